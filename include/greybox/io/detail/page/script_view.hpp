#pragma once

namespace greybox::detail::page {

/// The stretch of time that all charts show, and the mouse and the keys that move it.
inline constexpr const char* script_view = R"js(
const gutter = 58, margin = 10;
const view = {first: 0, last: 1, from: 0, to: 1, cursor: null};
const painters = [], readers = [];

// Both wait for the next frame, so a burst of input draws once.
let pending = null;
function schedule(paint) {
  if (pending === null) {
    requestAnimationFrame(() => {
      const all = pending ? [...painters, ...readers] : readers;
      pending = null;
      for (const update of all) update();
    });
  }
  pending = pending || paint;
}
const repaint = () => schedule(true);

function show(from, to) {
  const extent = view.last - view.first;
  const least = Math.max(seconds(10), 1e-12 * Math.abs(from));
  const span = Math.min(Math.max(to - from, least), extent);
  view.from = clamp((from + to - span) / 2, view.first, view.last - span);
  view.to = span === extent ? view.last : view.from + span;
  repaint();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  show(around - (around - view.from) * factor, around + (view.to - around) * factor);
}

function pan(share) {
  const shift = share * (view.to - view.from);
  show(view.from + shift, view.to + shift);
}

function point(time) {
  view.cursor = time;
  schedule(false);
}

const reset = () => show(view.first, view.last);
const inView = time => time !== null && time >= view.from && time <= view.to;

function instant(time, step = (view.to - view.from) / 2000) {
  const [unit, size] = unitFor(view.to - view.from);
  return `${precise(time / size, step / size)} ${unit}`;
}

function timeScale(width) {
  const {from, to} = view, room = width - gutter - margin;
  return time => gutter + (time - from) / (to - from) * room;
}

function timeTicks(width) {
  const room = Math.max(80, 9 * instant(view.to).length), [, size] = unitFor(view.to - view.from);
  const {step, values} =
    ticksOf(view.from / size, view.to / size, Math.max((width - gutter) / room, 2));
  return {step: step * size, values: values.map(value => value * size)};
}

// One chart over time. `draw` gets a pen, the scale of time, and the right edge.
function timeRow(label, height, description, draw) {
  const canvas = el('canvas', {role: 'img', 'aria-label': description});
  const row = el('div', {class: 'row'}, el('div', {}, label), canvas);
  row.paint = () => {
    const [pen, width] = surface(canvas, height), x = timeScale(width);
    pen.fillStyle = colour('grid');
    for (const time of timeTicks(width).values) pen.fillRect(Math.round(x(time)), 0, 1, height);
    draw(pen, x, width - margin);
  };
  return row;
}

function clipToPlot(pen, right, slack = 0) {
  pen.beginPath();
  pen.rect(gutter - slack, 0, right - gutter + 2 * slack, 1000);
  pen.clip();
}

// Calls `draw(left, right)` for the spans in view, and once for those that share their pixels.
function eachSpan(spans, x, right, draw) {
  let drawn = -Infinity;
  for (let i = 0, end = rank(spans.start, view.to); i < end; ++i) {
    if (spans.end[i] < view.from) continue;
    const to = Math.min(x(spans.end[i]), right);
    if (to < drawn + 1) continue;
    draw(Math.max(x(spans.start[i]), gutter), to);
    drawn = to;
  }
}

function countInView(spans) {
  let count = 0;
  for (let i = 0, end = rank(spans.start, view.to); i < end; ++i) {
    if (spans.end[i] >= view.from) count += spans.count[i];
  }
  return count;
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const here = inView(view.cursor) ? view.cursor : (view.from + view.to) / 2;
  const nudge = share => point(clamp(here + share * (view.to - view.from), view.from, view.to));
  const action = {
    '+': () => zoom(0.5, here), '=': () => zoom(0.5, here), '-': () => zoom(2, here),
    '0': reset, 'Escape': reset,
    'ArrowLeft': () => event.shiftKey ? nudge(-0.01) : pan(-0.2),
    'ArrowRight': () => event.shiftKey ? nudge(0.01) : pan(0.2),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

// Charts above one axis of time. `rows` gives those that are shown.
function charts(name, rows) {
  const axis = el('canvas', {'aria-hidden': true}), stamp = el('span');
  const cursor = el('div', {class: 'cursor', hidden: ''}, stamp);
  const brush = el('div', {class: 'brush', hidden: ''});
  const foot = el('div', {class: 'row'}, el('div'), axis);
  const group = el('div', {
    class: 'charts', tabindex: 0, role: 'group', onkeydown: onKey, ondblclick: reset,
    'aria-label': `${name}. Plus and minus zoom, the arrows move, and zero shows all.`,
  }, foot, cursor, brush);

  const shareAt = event => {
    const {left, width} = axis.getBoundingClientRect();
    return (event.clientX - left - gutter) / (width - gutter - margin);
  };
  const timeAt = event => view.from + clamp(shareAt(event), 0, 1) * (view.to - view.from);
  const offset = time => axis.offsetLeft + timeScale(axis.clientWidth)(time);
  let drag = null;
  const release = () => { drag = null; brush.hidden = true; };
  fill(group, {
    onpointerdown(event) {
      if (event.button !== 0 || event.target.tagName !== 'CANVAS') return;
      drag = {time: timeAt(event), x: event.clientX, share: shareAt(event), pans: event.shiftKey};
      group.setPointerCapture(event.pointerId);
    },
    onpointermove(event) {
      if (drag?.pans) {
        pan(drag.share - shareAt(event));
        drag.share = shareAt(event);
      } else if (drag) {
        const ends = [offset(drag.time), offset(timeAt(event))];
        brush.hidden = false;
        brush.style.left = `${Math.min(...ends)}px`;
        brush.style.width = `${Math.abs(ends[0] - ends[1])}px`;
      }
      point(shareAt(event) < 0 || drag?.pans ? null : timeAt(event));
    },
    onpointerup(event) {
      if (drag && !drag.pans && Math.abs(event.clientX - drag.x) > 4)
        show(Math.min(drag.time, timeAt(event)), Math.max(drag.time, timeAt(event)));
      release();
    },
    onpointercancel: release,
    onpointerleave: () => point(null),
    // The plain wheel is left to scroll the page. A pinch on a touchpad comes with Ctrl.
    onwheel(event) {
      const unit = event.deltaMode === 0 ? 1 : 30;
      if (event.ctrlKey || event.metaKey) {
        zoom(2 ** clamp(event.deltaY * unit / 120, -1, 1), timeAt(event));
      } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
        pan(event.deltaX * unit / axis.clientWidth);
      } else {
        return;
      }
      event.preventDefault();
    },
  }, []);

  let shown = [];
  painters.push(() => {
    const wanted = rows();
    if (wanted.length !== shown.length || wanted.some((row, i) => row !== shown[i])) {
      for (const row of shown) row.remove();
      foot.before(...shown = wanted);
    }
    for (const row of shown) row.paint();
    const [pen, width] = surface(axis, 22), x = timeScale(width), {step, values} = timeTicks(width);
    pen.fillStyle = colour('soft');
    pen.textAlign = 'center';
    for (const time of values) {
      const text = instant(time, step / 2);
      pen.fillText(text, Math.min(x(time), width - pen.measureText(text).width / 2), 13);
    }
  });
  readers.push(() => {
    for (const row of shown) row.read?.();
    cursor.hidden = !inView(view.cursor);
    if (cursor.hidden) return;
    cursor.style.left = `${offset(view.cursor)}px`;
    stamp.textContent = instant(view.cursor);
  });
  return group;
}

function zoomControls() {
  const range = el('output', {id: 'range'});
  const button = (text, name, onclick) =>
    el('button', {title: name, 'aria-label': name, onclick}, text);
  const [earlier, later, out, all] = [
    button('‹', 'Earlier', () => pan(-0.5)), button('›', 'Later', () => pan(0.5)),
    button('−', 'Zoom out', () => zoom(2)), button('All', 'Show all', reset)];
  painters.push(() => {
    range.textContent = `${instant(view.from)} to ${instant(view.to)}`;
    earlier.disabled = view.from <= view.first;
    later.disabled = view.to >= view.last;
    out.disabled = all.disabled = earlier.disabled && later.disabled;
  });
  return el('div', {id: 'zoom'}, range, earlier, later,
            button('+', 'Zoom in', () => zoom(0.5)), out, all);
}
)js";

}  // namespace greybox::detail::page
