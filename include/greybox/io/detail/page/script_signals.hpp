#pragma once

namespace greybox::detail::page {

/// Each column of pixels spans its least and greatest sample, so no peak is lost.
inline constexpr const char* script_signals = R"js(
// Whole numbers, and the outputs of a model that acts on events only, are drawn as stairs. The last
// stair of an output holds to the end of the run.
const signals = data.signals.map(signal => {
  const model = data.models[signal.model], end = seconds(data.end);
  let time = times(signal.time), value = reals(signal.value);
  const kept = time.length, stairs = model?.step === Infinity || kept === 1 ||
    value.every(level => Number.isInteger(level) || !Number.isFinite(level));
  if (model && stairs && time.at(-1) < end) {
    const extended = (list, last) => {
      const longer = new Float64Array(kept + 1).fill(last, kept);
      longer.set(list);
      return longer;
    };
    [time, value] = [extended(time, end), extended(value, value.at(-1))];
  }
  return {...signal, time, value, kept, stairs};
});

function extremes(values, first = 0, end = values.length) {
  let low = Infinity, high = -Infinity;
  for (let i = first; i < end; ++i) {
    const value = values[i];
    if (value < low && value !== -Infinity) low = value;
    if (value > high && value !== Infinity) high = value;
  }
  return [low, high];
}

// Strokes the samples from `first` to `end`. A value that is not finite leaves a gap and a mark.
function trace(pen, {time, value, stairs}, first, end, x, y, height) {
  const odd = new Map(), lone = [];
  let column = NaN, low = 0, high = 0, last = 0, lastX = 0, inColumn = 0, joined = 0;
  const flush = () => {
    if (inColumn > 1) for (const level of [low, high, last]) pen.lineTo(lastX, y(level));
    inColumn = 0;
  };
  const lift = () => {
    flush();
    if (joined === 1) lone.push([lastX, y(last)]);
    joined = 0;
    column = NaN;
  };
  pen.beginPath();
  for (let i = first; i < end; ++i) {
    const at = x(time[i]), level = value[i];
    if (!Number.isFinite(level)) {
      lift();
      odd.set(`${Math.floor(at)} ${level}`, [at, level]);
      continue;
    }
    if (Math.floor(at) === column) {
      if (level < low) low = level;
      if (level > high) high = level;
    } else {
      flush();
      if (joined === 0) pen.moveTo(at, y(level));
      else if (stairs) pen.lineTo(at, y(last));
      pen.lineTo(at, y(level));
      column = Math.floor(at);
      low = high = level;
      lastX = at;
      ++joined;
    }
    last = level;
    ++inColumn;
  }
  lift();
  pen.stroke();
  pen.fillStyle = pen.strokeStyle;
  for (const [at, level] of lone) dot(pen, at, level, 2);
  if (!stairs && (x(time[end - 1]) - x(time[first])) / (end - first) > 12) {
    for (let i = first; i < end; ++i) dot(pen, x(time[i]), y(value[i]), 2.2);
  }
  pen.fillStyle = colour('bad');
  for (const [at, level] of odd.values()) {
    if (Number.isNaN(level)) pen.fillRect(at - 1, height - 5, 2, 5);
    else triangle(pen, at, level > 0 ? 4 : height - 4, Math.sign(level), 3.5);
  }
}

// The samples in view, and one more on each side. Those two are moved to the edges of the view, so
// that they neither stretch the scale nor lie millions of pixels away.
function visiblePart({time, value, stairs}, use) {
  const first = Math.max(rank(time, view.from) - 1, 0);
  const end = Math.min(rank(time, view.to) + 1, time.length);
  if (end === first || time[first] > view.to || time[end - 1] < view.from) return use(0, 0);
  const saved = [first, end - 1].map(i => [i, time[i], value[i]]);
  const move = (i, other, edge, held) => {
    const share = (edge - time[i]) / (time[other] - time[i]);
    const between = value[i] * (1 - share) + value[other] * share;
    if (stairs || value[i] === value[other]) value[i] = value[held];
    else if (Number.isFinite(between)) value[i] = between;
    time[i] = edge;
  };
  const pad = (view.to - view.from) / 100;
  if (time[first] < view.from - pad) move(first, first + 1, view.from - pad, first);
  if (time[end - 1] > view.to + pad) move(end - 1, end - 2, view.to + pad, end - 2);
  use(first, end);
  for (const [i, when, level] of saved) [time[i], value[i]] = [when, level];
}

function signalRow(signal, index) {
  const {time, value} = signal, name = qualified(signal);
  const height = clamp(Math.round(330 / signals.length), 88, 180);
  const own = watches.filter(watch => watch.signal === index);
  const reading = el('div', {class: 'value clip'}), range = el('div', {class: 'soft clip range'});
  const label = [
    clipped('div', 'name', name), reading, range,
    signal.width > 0 && clipped('div', 'soft reduced',
      `reduced: peaks of each ${duration(seconds(signal.width))}`)];
  const row = timeRow(label, height, `The signal ${name}`, (pen, x, right) => {
    let first = rank(time, view.from);
    while (first > 0 && time[first - 1] === view.from) --first;
    const [low, high] = extremes(value, first, rank(time, view.to));
    range.textContent = low > high ? '' :
      low === high ? 'constant' : `${number(low, 5)} to ${number(high, 5)}`;
    visiblePart(signal, (from, end) => {
      const y = scale(...extremes(value, from, end), height - 11, 11);
      valueAxis(pen, y, height / 25, gutter, right);
      clipToPlot(pen, right, 4);
      pen.strokeStyle = colour(tintOf(signal.model));
      pen.lineWidth = 1.5;
      trace(pen, signal, from, end, x, y, height);
      for (const watch of own) drawCrossings(pen, watch, x, right, y(watch.level));
    });
  });
  row.read = () => {
    const i = rank(time, inView(view.cursor) ? view.cursor : view.to) - 1;
    reading.textContent = i < 0 ? '–' : number(value[i]);
  };
  return row;
}

function signalsCard() {
  const atFirst = 6;
  const interest = signals.map((signal, i) => {
    const [low, high] = extremes(signal.value);
    return watches.some(watch => watch.signal === i) ? 2 : low < high ? 1 : 0;
  });
  const chosen = new Set([...signals.keys()].sort((a, b) => interest[b] - interest[a])
    .slice(0, atFirst));
  const rows = [];
  const chips = signals.map((signal, i) => fill(
    clipped('button', '', qualified(signal), swatch('', tintOf(signal.model))), {
      'aria-pressed': chosen.has(i),
      onclick() {
        if (!chosen.delete(i)) chosen.add(i);
        chips[i].setAttribute('aria-pressed', chosen.has(i));
        repaint();
      },
    }, []));
  const filter = signals.length > 2 * atFirst && el('input', {
    type: 'search', placeholder: 'Find a signal', 'aria-label': 'Find a signal',
    oninput() {
      const wanted = filter.value.toLowerCase();
      for (const chip of chips) chip.hidden = !chip.textContent.toLowerCase().includes(wanted);
    },
  });
  const reduced = signals.filter(signal => signal.width > 0);
  const odd = signals.some(signal => !signal.value.every(Number.isFinite));
  return card('signals', 'Signals', [
    odd && [key('tick', 'bad', 'NaN'), key('up', 'bad', 'infinite')],
    watches.some(watch => watch.signal >= 0) && key('up', 'cross', 'crossing'),
    el('span', {class: 'key'}, 'Drag to zoom, Shift+drag to move, double-click for all'), filter],
    el('div', {class: 'chips'}, chips),
    charts('Signals', () =>
      [...chosen].sort((a, b) => a - b).map(i => rows[i] ??= signalRow(signals[i], i))),
    reduced.length > 0 && note(
      `Reduced: ${whole(sum(reduced, signal => signal.kept))} of ` +
      `${whole(sum(reduced, signal => signal.samples))} samples are kept, in ` +
      `${counted(reduced.length, 'signal')}. Each stretch of time keeps its first, last, ` +
      'least and greatest value.'),
    data.signals_left_out && note('There were more signals than a report holds. ' +
                                  'Name the outputs that you want when you make it.'));
}
)js";

}  // namespace greybox::detail::page
