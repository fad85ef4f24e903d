#pragma once

namespace greybox::detail::page {

/// Puts the page together. A part with nothing to show is left out.
inline constexpr const char* script_main = R"js(
function themeButton() {
  const dark = matchMedia('(prefers-color-scheme: dark)'), root = document.documentElement;
  const button = el('button', {id: 'theme', onclick: () => set(root.dataset.theme !== 'dark')});
  const set = on => {
    root.dataset.theme = on ? 'dark' : 'light';
    button.textContent = on ? 'Light' : 'Dark';
    repaint();
  };
  dark.addEventListener('change', () => set(dark.matches));
  set(dark.matches);
  return button;
}

function tiles() {
  const total = name => sum(data.models, model => model[name]);
  const tile = (name, text, kind = '') =>
    el('div', {}, el('dt', {}, name), el('dd', {class: kind}, text));
  return el('dl', {class: 'tiles'},
    tile('Simulated', duration(seconds(data.end - data.start), 6)),
    tile('Wall time', duration(data.seconds)),
    tile('Strategy', data.strategy + (data.threads > 1 ? `, ${data.threads} threads` : '')),
    tile('Models', whole(data.models.length)),
    tile('Steps tried', whole(total('steps'))),
    tile('Events', whole(total('events'))),
    watches.length > 0 && tile('Crossings', whole(sum(watches, crossingsOf))),
    tile('Rollbacks', whole(total('rollbacks'))),
    tile('Late events', whole(total('late')), total('late') > 0 ? 'bad' : ''));
}

function banners() {
  const banner = (text, kind = '') => el('p', {class: `banner ${kind}`}, text);
  const at = ticks => `${number(seconds(ticks), 10)} s`;
  return [
    'failure' in data ? banner(['The run failed. ', data.failure], 'bad') :
      data.goal > data.end && banner(`The run got to ${at(data.end)} of ${at(data.goal)}.`),
    data.notes.map(text => banner(text))];
}

function build() {
  const ran = data.models.length > 0, timed = ran || signals.length > 0;
  const [first, last] = extremes([
    ...ran ? [seconds(data.start), seconds(data.end)] : [],
    ...lanes.map(lane => lane.steps.end.at(-1)).filter(() => 'failure' in data),
    ...signals.flatMap(({time}) => [time[0], time.at(-1)])]);
  view.from = view.first = timed ? first : 0;
  view.to = view.last = last > first ? last : view.first + 1;

  const main = el('main', {}, banners(), ran && tiles(),
    ran && el('div', {class: 'pair'}, wiringCard(), timeCard()),
    signals.length > 0 && signalsCard(), ran && stepsCard(),
    watches.length > 0 && crossingsCard(), data.learned.map(learnedCard),
    !timed && data.learned.length === 0 && note('This report is empty.'));
  const links = [['wiring', 'Wiring'], ['signals', 'Signals'], ['steps', 'Steps'],
                 ['crossings', 'Crossings'], ['learned-0', 'Smart Entities']]
    .filter(([id]) => main.querySelector(`#${id}`))
    .map(([id, name]) => el('a', {href: `#${id}`}, name));
  document.title = `${data.title} · greybox report`;
  document.body.append(
    el('header', {}, el('div', {}, el('span', {class: 'logo'}), clipped('h1', '', data.title),
                        el('nav', {}, links), timed && zoomControls(), themeButton())),
    main);
  new ResizeObserver(repaint).observe(main);
}

build();
)js";

}  // namespace greybox::detail::page
