#pragma once

namespace greybox::detail::page {

/// The timeline of each model's steps, and where the wall time went.
inline constexpr const char* script_steps = R"js(
const lanes = data.lanes.map(lane =>
  Object.fromEntries(Object.entries(lane).map(([kind, spans]) => [kind, spansOf(spans)])));

// Draws a band with a line where a step ends. Where lines merge, more steps give a deeper colour.
function drawSteps(pen, steps, x, right, top, height) {
  const ends = new Float64Array(Math.ceil(right) + 1);
  let total = 0;
  for (let i = 0, last = rank(steps.start, view.to); i < last; ++i) {
    const start = steps.start[i], count = steps.count[i], length = (steps.end[i] - start) / count;
    const before = time => clamp(Math.floor((time - start) / length + 1e-6), 0, count);
    const [from, to] = [before(view.from), before(view.to)];
    total += to - from;
    const [left, end] = [x(start + (from + 1) * length), x(start + to * length)].map(Math.round);
    if (to - from > end - left + 1) {
      for (let at = left; at <= end; ++at) ends[at] += (to - from) / (end - left + 1);
    } else {
      for (let k = from + 1; k <= to; ++k) ++ends[Math.round(x(start + k * length))];
    }
  }
  pen.globalAlpha = 0.14;
  if (steps.start.length > 0) {
    const left = Math.max(x(steps.start[0]), gutter);
    pen.fillRect(left, top, Math.max(Math.min(x(steps.end.at(-1)), right) - left, 0), height);
  }
  const crowded = total > (right - gutter) / 3;
  for (let at = gutter; at < ends.length; ++at) {
    let count = ends[at];
    // Lines closer than three pixels would show a pattern that the steps do not have.
    if (crowded) count = sum(ends.subarray(at - 3, at + 4)) / 7;
    if (count === 0) continue;
    pen.globalAlpha = crowded ? clamp(0.36 + 0.1 * Math.log2(count), 0.08, 0.9) : 0.9;
    pen.fillRect(at, top, 1, height);
  }
  pen.globalAlpha = 1;
  return total;
}

function laneRow(lane, index) {
  const model = data.models[index], reading = el('div', {class: 'soft clip counts'});
  const label = [clipped('div', 'name', model.name, swatch(boxOf(model))), reading];
  let summary = '';
  const row = timeRow(label, 44, `The steps of ${model.name}`, (pen, x, right) => {
    const marks = (spans, tint, draw) => {
      pen.fillStyle = colour(tint);
      eachSpan(spans, x, right, draw);
    };
    pen.fillStyle = colour(tintOf(index));
    const steps = drawSteps(pen, lane.steps, x, right, 14, 17);
    marks(lane.rollbacks, 'undo', (from, to) => pen.fillRect(from, 7, Math.max(to - from, 2), 4));
    marks(lane.retries, 'undo', (from, to) => triangle(pen, to, 8, -1, 3.5));
    marks(lane.events, 'soft', (from, to) => pen.fillRect(Math.round(from), 33, to - from + 1, 5));
    marks(lane.late, 'bad', (from, to) => {
      pen.fillRect(from, 38, to - from, 2);
      triangle(pen, from, 36, 1, 4);
    });
    const undone = countInView(lane.rollbacks) + countInView(lane.retries);
    const late = countInView(lane.late);
    summary = [counted(steps, 'step'), undone && counted(undone, 'rollback'),
               late && `${whole(late)} late`].filter(Boolean).join(' · ');
  });
  row.read = () => {
    const {start, end, count, width} = lane.steps, i = rank(start, view.cursor) - 1;
    const step = inView(view.cursor) && view.cursor <= end[i] && (end[i] - start[i]) / count[i];
    reading.title = reading.textContent =
      step ? `${width > 0 ? 'steps of about' : 'a step of'} ${duration(step)}` : summary;
  };
  return row;
}

// Gives the part of a long list that is shown, and the buttons that turn it.
function pager(size, noun) {
  let first = 0;
  const text = el('span', {class: 'soft'});
  const turn = (label, by) => el('button', {onclick() { first += by; repaint(); }}, label);
  const [back, on] = [turn('Previous', -size), turn('Next', size)];
  const node = el('div', {class: 'pager'}, text, back, on);
  node.pageOf = list => {
    if (first >= list.length) first = 0;
    node.hidden = list.length <= size;
    back.disabled = first === 0;
    on.disabled = first + size >= list.length;
    text.textContent = `${whole(first + 1)} to ${whole(Math.min(first + size, list.length))} of ` +
                       counted(list.length, noun);
    return list.slice(first, first + size);
  };
  return node;
}

function stepsCard() {
  const rows = lanes.map(laneRow), pages = pager(16, 'model');
  const width = Math.max(...lanes.flatMap(lane => Object.values(lane).map(spans => spans.width)));
  return card('steps', 'Steps', [
    key('tick', 'accent', 'end of a step'), key('flat', 'undo', 'rolled back'),
    key('down', 'undo', 'retried within a step'), key('tick', 'soft', 'event received'),
    key('up', 'bad', 'late event')],
    charts('Steps', () => pages.pageOf(rows)), pages,
    width > 0 && note(`Reduced: steps and marks within up to ${duration(width)} are merged, ` +
                      'and their counts added.'),
    lanes.length < data.models.length &&
      note(`Only the first ${lanes.length} of ${whole(data.models.length)} models are traced.`));
}

function timeCard() {
  const most = 10;
  const parts = data.models.map((model, i) => ({...model, tint: tintOf(i), box: boxOf(model)}))
    .sort((a, b) => b.seconds - a.seconds);
  const inModels = sum(parts, part => part.seconds), total = Math.max(inModels, data.seconds);
  const others = parts.length > most + 1 ? parts.splice(most) : [];
  if (others.length > 0) {
    parts.push({name: counted(others.length, 'other model'),
                seconds: sum(others, part => part.seconds)});
  }
  if (total > inModels) parts.push({name: 'outside the models', seconds: total - inModels});
  const longest = Math.max(...parts.map(part => part.seconds));
  return card('time', 'Where the time went', [],
    el('div', {class: 'scroll'}, table(['Model', '', 'Time', 'Share'], el('tbody', {},
      parts.map(part => el('tr', {},
        clipped('td', part.box ? '' : 'soft', part.name, part.box && swatch(part.box)),
        bar(part.seconds / longest, part.tint ?? 'line'),
        cells(duration(part.seconds), `${(100 * part.seconds / total || 0).toFixed(0)}%`)))))),
    note('Wall time, with work that was rolled back. Outside the models are the observers, ' +
         'the files and this report.' +
         (data.threads > 1 ? ' Steps on different threads overlap.' : '')));
}
)js";

}  // namespace greybox::detail::page
