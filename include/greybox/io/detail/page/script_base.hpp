#pragma once

namespace greybox::detail::page {

/// Reads the data, and makes elements, numbers and axes. Text goes in as text nodes only.
inline constexpr const char* script_base = R"js(
const data = JSON.parse(document.getElementById('data').textContent);
const seconds = ticks => ticks / data.ticks_per_second;
const sum = (list, of = x => x) => list.reduce((total, x) => total + of(x), 0);
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

function bytesOf(text) {
  const raw = atob(text), bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; ++i) bytes[i] = raw.charCodeAt(i);
  return bytes;
}

const reals = text => new Float64Array(bytesOf(text).buffer);

function integers(text, divisor = 1) {
  const bytes = bytesOf(text), all = new Float64Array(bytes.length);
  let count = 0, value = 0, difference = 0;
  for (let i = 0; i < bytes.length; ++i) {
    const first = bytes[i];
    if (first !== 0) {
      difference = (first & 127) >> 2;
      for (let weight = 32; bytes[i] & 128; weight *= 128)
        difference += (bytes[++i] & 127) * weight;
      if (first & 2) difference = -difference;
    }
    value += difference;
    all[count++] = value / divisor;
  }
  return all.slice(0, count);
}

const times = text => integers(text, data.ticks_per_second);

function spansOf({width, start, end, count}) {
  return {width: seconds(width), start: times(start), end: times(end), count: integers(count)};
}

// How many of the sorted values are at most x.
function rank(sorted, x) {
  let low = 0, high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= x) low = middle + 1; else high = middle;
  }
  return low;
}

// Elements

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else if (name === 'tint') node.style.setProperty('--tint', `var(--${value})`);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter(child => child || child === 0));
  return node;
}

const el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const clipped = (tag, kind, text, before) =>
  el(tag, {class: `clip ${kind}`, title: text}, before, text);
const swatch = (shape, tint = 'soft') => el('i', {class: shape, tint});
const key = (shape, tint, text) => el('span', {class: 'key'}, swatch(shape, tint), text);
const note = text => el('p', {class: 'note'}, text);
const card = (id, title, keys, ...body) =>
  el('section', {id}, el('div', {class: 'head'}, el('h2', {}, title), keys), ...body);
const table = (heads, body) =>
  el('table', {}, el('thead', {}, el('tr', {}, heads.map(head => el('th', {}, head)))), body);
const cells = (...texts) => texts.map(text => el('td', {}, text));
const bar = (share, tint) =>
  el('td', {class: 'bar'}, el('div', {style: `width: ${100 * clamp(share || 0, 0, 1)}%`, tint}));

const tintOf = model => model < 0 ? 'accent' : `c${model % 6}`;
const boxOf = model => model.white ? 'white' : 'black';
const qualified = ({model, name}) => model < 0 ? name : `${data.models[model].name}.${name}`;

// Numbers

const grouped = text => text.replace(/\d+/, whole => whole.replace(/\B(?=(\d{3})+$)/g, ','));
const whole = count => grouped(String(Math.round(count)));
const counted = (count, noun) => `${whole(count)} ${noun}${Math.round(count) === 1 ? '' : 's'}`;

function number(x, digits = 6) {
  if (x === null || Number.isNaN(x)) return 'NaN';
  if (!Number.isFinite(x)) return x > 0 ? '∞' : '-∞';
  const size = Math.abs(x);
  if (size !== 0 && (size < 1e-4 || size >= 1e9))
    return x.toExponential(digits - 1).replace(/\.?0*e\+?/, 'e');
  return grouped(String(Number(x.toPrecision(digits))));
}

const unitFor = span => span >= 4 * 86400 ? ['d', 86400] : span >= 7200 ? ['h', 3600] : ['s', 1];

function duration(span, digits = 3) {
  const [unit, size] = span >= 0.9995 || span === 0 ? unitFor(span) :
    span >= 0.9995e-3 ? ['ms', 1e-3] : span >= 0.9995e-6 ? ['µs', 1e-6] : ['ns', 1e-9];
  return `${number(span / size, digits)} ${unit}`;
}

// With the digits that tell it from a number `step` away.
function precise(x, step) {
  const digits = Math.floor(Math.log10(Math.abs(x) || step)) - Math.floor(Math.log10(step)) + 1;
  return number(x, clamp(digits || 1, 1, 16));
}

// Drawing

const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

// A cleared context in CSS pixels, with the canvas's width.
function surface(canvas, height) {
  canvas.style.height = `${height}px`;
  const width = canvas.clientWidth, ratio = devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext('2d');
  pen.scale(ratio, ratio);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = 'middle';
  pen.lineJoin = 'round';
  return [pen, width];
}

// At most about `count` round numbers from low to high.
function ticksOf(low, high, count) {
  const rough = high / count - low / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find(factor => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step), values = [];
  for (let i = 0; i <= count && (first + i) * step <= high; ++i)
    values.push((first + i) * step + 0);
  return {step, values};
}

// Maps values to pixels. It works in halves, so that no difference of two doubles overflows.
function scale(low, high, from, to) {
  if (low > high) [low, high] = [0, 0];
  const least = Math.max(Math.abs(low) * 1e-13, 1e-300);
  if (high - low < least) {
    const room = low === high ? Math.abs(low) / 10 || 1 : least;
    [low, high] = [low - room, high + room].map(x => clamp(x, -Number.MAX_VALUE, Number.MAX_VALUE));
  }
  const map = x => from + (x / 2 - low / 2) / (high / 2 - low / 2) * (to - from);
  return Object.assign(map, {low, high});
}

function valueAxis(pen, y, count, left, right) {
  let {step, values} = ticksOf(y.low, y.high, count);
  if (values.length < 2) ({step, values} = ticksOf(y.low, y.high, 1.7 * count));
  pen.textAlign = 'right';
  for (const value of values) {
    pen.fillStyle = colour('grid');
    pen.fillRect(left, Math.round(y(value)), right - left, 1);
    pen.fillStyle = colour('soft');
    pen.fillText(precise(value, step), left - 8, Math.round(y(value)) + 1, left - 10);
  }
}

// Points up for 1, and down for -1.
function triangle(pen, x, y, direction, size = 4.5) {
  pen.beginPath();
  pen.moveTo(x, y - direction * size);
  pen.lineTo(x + size, y + direction * size);
  pen.lineTo(x - size, y + direction * size);
  pen.fill();
}

function dot(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}
)js";

}  // namespace greybox::detail::page
