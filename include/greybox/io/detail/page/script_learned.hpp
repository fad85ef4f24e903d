#pragma once

namespace greybox::detail::page {

/// A Smart Entity's leaderboard, and its predictions against what was observed.
inline constexpr const char* script_learned = R"js(
function leaderboard({scores, selected, persistence}) {
  const ran = scores.filter(score => !score.failure).sort((a, b) => a.validation - b.validation);
  const timed = ran.some(score => score.seconds > 0);
  // One learner that is far off would leave the others no length.
  const full = Math.min(ran.at(-1)?.validation, 3 * ran[ran.length >> 1]?.validation);
  const heads = ['Learner', '', 'Validation MSE', 'Test MSE', ...timed ? ['Fit'] : []];
  return table(heads, el('tbody', {},
    ran.map(score => el('tr', {class: score.name === selected ? 'selected' : ''},
      clipped('td', '', score.name),
      bar(score.validation / full, score.name === selected ? 'accent' : 'line'),
      cells(number(score.validation, 4), number(score.test, 4)),
      timed && cells(duration(score.seconds, 2)))),
    persistence !== undefined && el('tr', {class: 'soft'},
      cells('no change', '', '', number(persistence, 4)), timed && cells('')),
    scores.filter(score => score.failure).map(score => el('tr', {},
      clipped('td', '', score.name),
      el('td', {class: 'why bad', colspan: heads.length - 1}, score.failure)))));
}

function scatter(observed, predicted, [low, high], height) {
  const canvas = el('canvas', {class: 'scatter', role: 'img',
                               'aria-label': 'Predicted against observed'});
  return plotted(canvas, height, (pen, width) => {
    const [bottom, right] = [height - 36, width - margin];
    const x = scale(low, high, gutter + 8, right - 8), y = scale(low, high, bottom - 8, 26);
    valueAxis(pen, y, 6, gutter, right);
    const {step, values} = ticksOf(x.low, x.high, width / 90);
    pen.textAlign = 'center';
    for (const value of values) {
      pen.fillStyle = colour('grid');
      pen.fillRect(Math.round(x(value)), 18, 1, bottom - 18);
      pen.fillStyle = colour('soft');
      pen.fillText(precise(value, step), x(value), bottom + 10);
    }
    pen.fillText('observed', (gutter + right) / 2, bottom + 27);
    pen.textAlign = 'left';
    pen.fillText('predicted', 4, 8);
    pen.strokeStyle = colour('soft');
    pen.setLineDash([4, 4]);
    pen.beginPath();
    pen.moveTo(x(x.low), y(y.low));
    pen.lineTo(x(x.high), y(y.high));
    pen.stroke();
    pen.fillStyle = colour('accent');
    pen.globalAlpha = clamp(10 / Math.sqrt(observed.length), 0.25, 0.85);
    observed.forEach((value, i) => dot(pen, x(value), y(predicted[i]), 2.4));
  });
}

function sequence(time, observed, predicted, [low, high]) {
  const canvas = el('canvas', {class: 'sequence', role: 'img',
                               'aria-label': 'Predicted and observed, by test sample'});
  return plotted(canvas, 140, (pen, width) => {
    const x = scale(time[0], time.at(-1), gutter, width - margin), y = scale(low, high, 114, 8);
    valueAxis(pen, y, 4, gutter, width - margin);
    pen.textAlign = 'center';
    pen.fillText('test samples, in order', (gutter + width) / 2, 132);
    for (const [value, tint, lineWidth, globalAlpha] of
         [[observed, 'soft', 3.5, 0.4], [predicted, 'accent', 1.25, 1]]) {
      Object.assign(pen, {strokeStyle: colour(tint), lineWidth, globalAlpha});
      trace(pen, {time, value}, 0, time.length, x, y, 122);
    }
  });
}

// A chart that does not depend on the time in view.
function plotted(canvas, height, draw) {
  let drawn = '';
  painters.push(() => {
    const wanted = `${canvas.clientWidth} ${devicePixelRatio} ${colour('card')}`;
    if (drawn !== wanted) draw(...surface(canvas, height));
    drawn = wanted;
  });
  return canvas;
}

function learnedCard(learned, index) {
  const [observed, predicted] = [learned.observed, learned.predicted].map(reals);
  const range = extremes([...extremes(observed), ...extremes(predicted)]);
  const any = observed.length > 0;
  return card(`learned-${index}`, `${learned.entity}: ${learned.output}`,
    any && [key('wire bus', 'soft', 'observed'), key('wire', 'accent', 'predicted')],
    el('div', {class: 'learned'},
      el('div', {}, el('div', {class: 'scroll'}, leaderboard(learned)),
        note(`${learned.selected} is selected, by its validation error. It was fitted on ` +
             `${counted(learned.training_samples, 'sample')} and tested on ` +
             `${counted(learned.test_samples, 'other')}.`),
        learned.notes.map(note)),
      any && scatter(observed, predicted, range, clamp(25 * learned.scores.length + 60, 240, 520))),
    any && sequence(integers(learned.sample), observed, predicted, range),
    any && observed.length < learned.test_samples &&
      note(`Reduced: ${whole(observed.length)} of the test samples are drawn, with the extremes ` +
           'and the largest errors among them.'));
}
)js";

}  // namespace greybox::detail::page
