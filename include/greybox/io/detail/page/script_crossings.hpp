#pragma once

namespace greybox::detail::page {

/// The located crossings, as marks and as a list.
inline constexpr const char* script_crossings = R"js(
const watches = data.watches.map(watch => ({
  ...watch, rising: spansOf(watch.rising), falling: spansOf(watch.falling),
  missed: spansOf(watch.missed),
}));
const crossingsOf = watch => sum(watch.rising.count) + sum(watch.falling.count);

function drawCrossings(pen, watch, x, right, y) {
  pen.fillStyle = colour('cross');
  pen.globalAlpha = 0.5;
  for (let at = gutter; at < right; at += 7) pen.fillRect(at, Math.round(y), 3, 1);
  pen.globalAlpha = 1;
  eachSpan(watch.rising, x, right, at => triangle(pen, at, y, 1));
  eachSpan(watch.falling, x, right, at => triangle(pen, at, y, -1));
  pen.strokeStyle = colour('bad');
  pen.lineWidth = 1.5;
  eachSpan(watch.missed, x, right, at => {
    pen.beginPath();
    pen.arc(at, y, 8, 0, 2 * Math.PI);
    pen.stroke();
  });
}

function watchRow(watch) {
  const name = qualified(watch), count = crossingsOf(watch), missed = sum(watch.missed.count);
  const summary = count === 0 ? 'no crossing' :
    `${whole(count)} at level ${number(watch.level)}` +
    (missed ? ` · ${whole(missed)} missed` : '');
  return timeRow([clipped('div', 'name', name), clipped('div', 'soft counts', summary)], 42,
                 `The crossings of ${name}`,
                 (pen, x, right) => drawCrossings(pen, watch, x, right, 21));
}

function crossingsCard() {
  const listed = watches.flatMap(watch => {
    const [value, error] = [watch.listed.value, watch.listed.error].map(reals);
    const [rising, missed] = [watch.listed.rising, watch.listed.missed].map(text => integers(text));
    return Array.from(times(watch.listed.time), (time, i) =>
      ({watch, time, value: value[i], error: error[i], rising: rising[i], missed: missed[i]}));
  }).sort((a, b) => a.time - b.time);
  const total = sum(watches, crossingsOf), rows = watches.map(watchRow);
  const body = el('tbody'), watchPages = pager(12, 'signal'), pages = pager(8, 'crossing');

  const approach = ({time, watch}) => {
    const reach = Math.min(2 * data.models[watch.model].step, (view.to - view.from) / 8);
    show(time - reach, time + reach);
    point(time);
  };
  const line = crossing => crossing.line ??= el('tr', {},
    clipped('td', '', qualified(crossing.watch), swatch(crossing.rising ? 'up' : 'down', 'cross')),
    cells(el('button', {title: 'Zoom to it', onclick: () => approach(crossing)},
             `${precise(crossing.time, seconds(1))} s`),
          crossing.rising ? 'rising' : 'falling', number(crossing.value, 10),
          number(crossing.error, 2),
          crossing.missed ? el('span', {class: 'bad'}, 'missed') : 'located'));
  painters.push(() => {
    const focused = body.contains(document.activeElement) && document.activeElement;
    body.replaceChildren(...pages.pageOf(listed.filter(({time}) => inView(time))).map(line));
    if (focused) focused.focus({preventScroll: true});
  });

  const width = Math.max(...watches.flatMap(({rising, falling}) => [rising.width, falling.width]));
  return card('crossings', 'Crossings', [
    key('up', 'cross', 'rising'), key('down', 'cross', 'falling'),
    watches.some(watch => watch.missed.count.length > 0) && key('ring', 'bad', 'missed'),
    total > 0 && el('span', {class: 'key'},
      `largest error ${number(Math.max(...watches.map(watch => watch.worst)), 2)}`)],
    charts('Crossings', () => watchPages.pageOf(rows)), watchPages,
    total > 0 && el('div', {class: 'scroll'},
      table(['Signal', 'Time', 'Direction', 'Value', 'Error', 'Outcome'], body)), pages,
    listed.length < total &&
      note(`Reduced: the list has the first ${whole(listed.length)} of ${whole(total)} crossings.` +
           (width > 0 ? ` Marks within up to ${duration(width)} are merged.` : '')),
    data.watches_left_out && note(`Only the first ${watches.length} watched signals are shown.`));
}
)js";

}  // namespace greybox::detail::page
