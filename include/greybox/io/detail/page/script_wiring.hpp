#pragma once

namespace greybox::detail::page {

/// The models in columns, from senders on the left to receivers on the right.
inline constexpr const char* script_wiring = R"js(
const mostDrawn = 64, portHeight = 17, headHeight = 44;

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : text;
}

// Gives each box a column after all that feed it. A wire that closes a loop does not count.
function assignColumns(boxes, wires) {
  const order = [], seen = new Set();
  const visit = box => {
    if (seen.has(box)) return;
    seen.add(box);
    for (const wire of wires) if (wire.source === box) visit(wire.sink);
    order.unshift(box);
  };
  boxes.forEach(visit);
  for (const box of order) {
    for (const {source, sink} of wires) {
      if (source === box && order.indexOf(sink) > order.indexOf(box))
        sink.column = Math.max(sink.column, box.column + 1);
    }
  }
}

function measure(box, pen) {
  const font = getComputedStyle(document.body).fontFamily;
  const widest = (style, texts) => {
    pen.font = `${style} ${font}`;
    return Math.max(0, ...texts.map(text => pen.measureText(shortened(text, 24)).width));
  };
  const {name, step} = box.model;
  box.about = `${boxOf(box.model)} box · ${Number.isFinite(step) ? duration(step) : 'on events'}`;
  box.width = 24 + Math.max(widest('600 14px', [name]), widest('11px', [box.about]),
                            widest('12px', box.inputs) + 16 + widest('12px', box.outputs));
  const ports = Math.max(box.inputs.length, box.outputs.length);
  box.height = headHeight + portHeight * ports + (ports > 0 ? 6 : 2);
}

// A line through the corners, which are rounded.
function rounded(corners) {
  let path = `M${corners[0]}`;
  for (let i = 1; i + 1 < corners.length; ++i) {
    const near = other => corners[i].map((own, k) =>
      own + clamp((other[k] - own) / 2, -7, 7));
    path += `L${near(corners[i - 1])}Q${corners[i]} ${near(corners[i + 1])}`;
  }
  return `${path}L${corners.at(-1)}`;
}

// In the order of their other ends, so that fewer wires cross. Those that go round come last.
function sortPorts(box, wires) {
  const sort = (names, leads, heightOf) => {
    const pulls = new Map(names.map(name => {
      const own = wires.filter(wire => leads(wire, name));
      return [name, sum(own, wire => wire.out ? 1e6 : heightOf(wire)) / own.length];
    }));
    names.sort((a, b) => pulls.get(a) - pulls.get(b));
  };
  sort(box.outputs, (wire, name) => wire.source === box && wire.output === name,
       ({sink}) => sink.y);
  sort(box.inputs, (wire, name) => wire.sink === box && wire.input === name,
       ({source, output}) => portY(source, source.outputs, output));
}

// A wire to the next column is a curve. Any other goes round below, on a track of its own.
function layOut(boxes, wires, room) {
  const wired = boxes.filter(box => box.inputs.length + box.outputs.length > 0), columns = [];
  assignColumns(wired, wires);
  for (const box of wired) (columns[box.column] ??= {boxes: [], out: 0, in: 0}).boxes.push(box);
  const round = wires.filter(wire => wire.sink.column !== wire.source.column + 1).reverse();
  const pitch = Math.min(7, 120 / round.length);
  for (const wire of round) {
    wire.out = 12 + pitch * columns[wire.source.column].out++;
    wire.in = 16 + pitch * columns[wire.sink.column].in++;
  }
  const heightOf = column => sum(column.boxes, box => box.height + 14) - 14;
  const tallest = Math.max(0, ...columns.map(heightOf));
  let x = 0;
  columns.forEach((column, i) => {
    const pull = box => {
      const feeding = wires.filter(wire => wire.sink === box && wire.source.column < i);
      return sum(feeding, wire => wire.source.y) / feeding.length || 0;
    };
    column.boxes.sort((a, b) => pull(a) - pull(b));
    column.width = Math.max(...column.boxes.map(box => box.width));
    x += (i > 0 ? 90 : column.in > 0 ? 16 : 0) + pitch * column.in;
    let y = (tallest - heightOf(column)) / 2;
    for (const box of column.boxes) {
      Object.assign(box, {x, y, width: column.width});
      y += box.height + 14;
    }
    x += column.width + pitch * column.out;
  });
  for (const box of columns.flatMap(column => column.boxes)) sortPorts(box, wires);
  round.forEach((wire, i) => wire.track = tallest + 14 + pitch * i);

  const size = {width: x + (round.length > 0 ? 12 : 0), height: round.at(-1)?.track ?? tallest};
  let left = 0, top = wired.length > 0 ? size.height + 18 : 0;
  for (const box of boxes.filter(one => !wired.includes(one))) {
    if (left > 0 && left + box.width > Math.max(room, x)) [left, top] = [0, size.height + 14];
    Object.assign(box, {x: left, y: top});
    size.width = Math.max(size.width, left + box.width);
    size.height = top + box.height;
    left += box.width + 14;
  }
  return size;
}

const portY = (box, names, name) => box.y + headHeight + portHeight * (names.indexOf(name) + 0.5);

function drawWire(wire) {
  const {source, sink} = wire;
  const [x0, y0] = [source.x + source.width, portY(source, source.outputs, wire.output)];
  const [x1, y1] = [sink.x - (wire.kind === 'bus' ? 0 : 6), portY(sink, sink.inputs, wire.input)];
  const middle = (x0 + x1) / 2;
  const d = wire.track === undefined ? `M${x0},${y0}C${middle},${y0} ${middle},${y1} ${x1},${y1}` :
    rounded([[x0, y0], [x0 + wire.out, y0], [x0 + wire.out, wire.track],
             [sink.x - wire.in, wire.track], [sink.x - wire.in, y1], [x1, y1]]);
  return svg('g', {tint: tintOf(wire.from)},
    svg('title', {}, `${source.model.name}.${wire.output} → ${sink.model.name}.${wire.input}`),
    svg('path', {class: `wire ${wire.kind}`, d}),
    wire.kind !== 'bus' &&
      svg('path', {class: 'tip', d: `M${x1 - 1},${y1 - 3.5}l7,3.5l-7,3.5z`}));
}

function drawBox(box, wires) {
  const {x, y, width, height, model} = box;
  const text = (words, attributes) => svg('text', attributes, shortened(words, 24));
  const ports = (names, attributes) =>
    names.map(name => text(name, {...attributes, y: portY(box, names, name) + 4}));
  const single = on => () => {
    for (const wire of wires)
      wire.node.classList.toggle('dim', on && wire.source !== box && wire.sink !== box);
  };
  return svg('g', {
    class: `box ${boxOf(model)}`, tabindex: 0, onpointerenter: single(true), onfocus: single(true),
    onpointerleave: single(false), onblur: single(false),
  }, svg('title', {}, `${model.name}: ${counted(model.steps, 'step')}, ` +
                      `${counted(model.events, 'event')}, ${counted(model.rollbacks, 'rollback')}`),
     svg('rect', {x, y, width, height, rx: 7}),
     text(model.name, {class: 'title', x: x + 12, y: y + 20}),
     text(box.about, {class: 'sub', x: x + 12, y: y + 35}),
     ports(box.inputs, {x: x + 12}), ports(box.outputs, {x: x + width - 12, 'text-anchor': 'end'}));
}

function wiringCard() {
  const boxes = data.models.slice(0, mostDrawn)
    .map(model => ({model, inputs: [], outputs: [], column: 0}));
  const wires = data.wires.filter(({from, to}) => from < boxes.length && to < boxes.length)
    .map(wire => ({...wire, source: boxes[wire.from], sink: boxes[wire.to]}));
  for (const {source, output, sink, input} of wires) {
    if (!source.outputs.includes(output)) source.outputs.push(output);
    if (!sink.inputs.includes(input)) sink.inputs.push(input);
  }
  const pen = el('canvas').getContext('2d');
  for (const box of boxes) measure(box, pen);
  const size = layOut(boxes, wires, 720), [width, height] = [size.width + 8, size.height + 8];
  // It shrinks to fit until the text would be too small, and then scrolls.
  const picture = svg('svg', {
    viewBox: `-4 -4 ${width} ${height}`, role: 'group', 'aria-label': 'The models and their wires',
    style: `width: clamp(${0.7 * width}px, 100%, ${width}px)`,
  }, wires.map(wire => wire.node = drawWire(wire)), boxes.map(box => drawBox(box, wires)));
  return card('wiring', 'Wiring', [
    key('white', 'soft', 'white box'), key('black', 'soft', 'black box'),
    key('wire', 'soft', 'sampled'), key('event', 'soft', 'events'),
    wires.some(wire => wire.kind === 'bus') && key('wire bus', 'soft', 'bus')],
    el('div', {class: width > 1000 ? 'scroll broad' : 'scroll'}, picture),
    boxes.length < data.models.length &&
      note(`Only the first ${boxes.length} of ${whole(data.models.length)} models are drawn.`));
}
)js";

}  // namespace greybox::detail::page
