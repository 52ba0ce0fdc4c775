/** What a reader of the results must be told. */

import { ABSOLUTE_FLOOR, magnitudeOf, scalesOf } from '../../amr/scales.js';
import type { RunState, Tally } from '../../amr/state.js';
import { whenAndWhere } from '../../amr/state.js';
import { doubtsAbout, LARGE_MISMATCH } from '../../analysis/doubts.js';
import { MOST_PECLET } from '../../discretize/schemes/peclet.js';
import { formatNumber } from '../../model/errors.js';
import type { Model } from '../../model/model.js';
import type { Output } from '../../output/report.js';

/** A local error above this fraction of scale is worth a warning when no tolerance limits it. */
const LARGE_ERROR = 0.05;
/** So is a field whose range stays below this fraction of the scale that its tolerances refer to. */
const SMALL_RANGE = 1e-3;

/** And one that ends far above its scale, or its first size; and a budget that is off by this share. */
const EXPLOSION = { scale: 1e3, start: 1e12 };
const LARGE_IMBALANCE = 0.01;

/** `holdings` is the size of what each balance stores. */
export function warningsOfRun(
  model: Model,
  state: RunState,
  outputs: readonly Output[],
  until: number,
  holdings: readonly number[],
): string[] {
  const { settings, fields, output } = model;
  const { tally, extents } = state;
  const warnings: string[] = [];
  // A resumed run may have been given times that it had passed.
  const reached = new Set(outputs.map(({ t }) => t));
  const skipped = output.times
    .filter((time) => time > until || (time < state.time && !reached.has(time)))
    .map((time) => formatNumber(time));
  if (skipped.length > 0) {
    warnings.push(
      `Output times outside the run were skipped: ${skipped.slice(0, 8).join(', ')}${skipped.length > 8 ? ', ...' : ''}.`,
    );
  }
  if (tally.unresolved) {
    const last = tally.levels.at(settings.levels - 1);
    warnings.push(
      `The level limit (solve.levels: ${settings.levels}) kept spaceTolerance from being met in ${last?.unresolved} of the ${last?.steps} steps of that level. The monitor reached ` +
        `${formatNumber(tally.unresolved.ratio, 2)} times the tolerance at ${whenAndWhere(tally.unresolved)}. ` +
        'Add a level to see whether the results change.',
    );
  }
  if (tally.uncontrolled && tally.uncontrolled.ratio > LARGE_ERROR) {
    warnings.push(
      `The time error of one step reached about ${formatNumber(tally.uncontrolled.ratio, 1)} of the field's scale at ` +
        `${whenAndWhere(tally.uncontrolled)}. Use ${settings.step ? 'a smaller solve.step' : 'solve.timeTolerance too'}.`,
    );
  }
  if (tally.unstable) {
    warnings.push(
      `The fixed step was ${formatNumber(tally.unstable.ratio, tally.unstable.ratio < 1.1 ? 4 : 2)} times the longest with which ${settings.method} is sure to be stable and free of wiggles, at t = ${formatNumber(tally.unstable.time, 4)}. Use a smaller solve.step.`,
    );
  }
  if (tally.peclet) {
    const { ratio, field } = tally.peclet;
    const { name } = fields[field];
    const levels = Math.ceil(Math.log2(ratio / 2));
    warnings.push(
      `The cell Péclet number of ${name} on the finest level ${ratio < MOST_PECLET ? `reached ${formatNumber(ratio, 2)}` : 'is infinite'} at ${whenAndWhere(tally.peclet)}, where ${name} is steep. ` +
        `Above 2, central differences can make wiggles. Write the advection as div(upwind(V, ${name}))${levels <= 3 ? `, or refine by ${levels} more level${levels > 1 ? 's' : ''}` : ''}.`,
    );
  }
  if (tally.mismatch && tally.mismatch.ratio > LARGE_MISMATCH) {
    const { ratio, field } = tally.mismatch;
    warnings.push(
      `The coarser levels gave the finer ones wrong borders, which left an error of about ${formatNumber(100 * ratio, 2)}% of scale in ${fields[field].name} at ${whenAndWhere(tally.mismatch)}. ` +
        'More levels will not mend that; set solve.coupling: conservative, or use more base cells.',
    );
  }
  if (tally.counterflow) {
    const { name } = fields[tally.counterflow.field];
    warnings.push(
      `At ${whenAndWhere(tally.counterflow)}, waves of ${name} ran against the velocity of its upwind term, so that took the wrong side and may overshoot. ` +
        'Split the flux into a part that rises with the field and one that falls, each in its own upwind(V, s).',
    );
  }
  if (tally.backward) {
    const { ratio, field } = tally.backward;
    warnings.push(
      `The diffusivity of ${fields[field].name} was negative, ${formatNumber(ratio, 2)}, at ${whenAndWhere(tally.backward)}. The problem is ill-posed there; keep it positive, as with max(..., 0).`,
    );
  }
  scalesOf(model, extents).forEach((scale, field) => {
    const { low, high, startMagnitude } = extents[field];
    const [range, magnitude] = [high - low, magnitudeOf(extents[field])];
    const { name, scale: given, evolves } = fields[field];
    if (given ? range > EXPLOSION.scale * given : startMagnitude > 0 && magnitude > EXPLOSION.start * startMagnitude) {
      warnings.push(
        `${name} has grown to ${formatNumber(magnitude, 2)}, far beyond its ${given ? 'scale' : 'first values'}. If that is not meant, the problem may be ill-posed: check the signs of diffusion and source terms.`,
      );
    }
    const isFloored = !given && startMagnitude === 0 && magnitude < ABSOLUTE_FLOOR / 10;
    // A range at the level of rounding is no range at all, but a trace that the model starts with may be meant to grow.
    const isReal = range > 1e-12 * scale || (evolves && startMagnitude > 0);
    if (range > 1e-9 * magnitude && (isFloored || (range < SMALL_RANGE * scale && isReal))) {
      warnings.push(
        `${name} varies by only ${formatNumber(range, 2)}, but its tolerances refer to a scale of ${formatNumber(scale, 2)}, ` +
          `so they hardly act on it. If that variation matters, set fields.${name}.scale to its size.`,
      );
    }
  });
  const undefinedIn = (measures: (output: Output) => [string, number | undefined][], what: string): void => {
    const names = new Set(
      outputs
        .flatMap(measures)
        .filter(([, value]) => !Number.isFinite(value))
        .map(([name]) => name),
    );
    for (const name of names)
      warnings.push(
        `${what} ${name} is not finite at some outputs. Check its expression for divisions by zero and arguments out of range.`,
      );
  };
  undefinedIn(({ integrals }) => Object.entries(integrals), 'The integral');
  undefinedIn(({ error }) => Object.entries(error).map(([name, norms]) => [name, norms?.max]), 'The exact solution of');
  return [
    ...warnings,
    ...warningsOfEstimate(model, tally),
    ...warningsOfBudget(model, holdings, outputs[outputs.length - 1]),
  ];
}

/** Balances that are off by a good part of all that has moved, and by more than a trace of what is stored. */
function warningsOfBudget(
  { fields, balances, settings }: Model,
  holdings: readonly number[],
  { budget }: Output,
): string[] {
  return balances.flatMap(({ field }, balance) => {
    const { name } = fields[field];
    const { stored = 0, inflow = 0, outflow = 0, source = 0, sink = 0, imbalance = 0 } = budget[name] ?? {};
    const moved = inflow + outflow + source + 2 * sink + holdings[balance] + Math.abs(stored);
    if (!(Math.abs(imbalance) > LARGE_IMBALANCE * moved)) return [];
    const remedy =
      settings.coupling === 'conservative'
        ? `If no condition fixes the value of ${name}, check that its sources and boundary flows add up to zero.`
        : 'Only solve.coupling: conservative keeps it across levels.';
    return `The budget of ${name} is off by ${formatNumber((100 * Math.abs(imbalance)) / moved, 2)}% of its terms. ${remedy}`;
  });
}

function warningsOfEstimate(model: Model, tally: Tally): string[] {
  const doubts = model.settings.estimateError ? doubtsAbout(model, tally) : [];
  const remedy = 'Compare with a finer run, as lugr converge does.';
  if (model.settings.estimateError && tally.shadowsLost !== undefined)
    return [
      `The error estimate broke down at t = ${formatNumber(tally.shadowsLost, 4)}, so the error may be large. ${remedy}`,
    ];
  return doubts.length > 0 ? [`The error estimate cannot be trusted: ${doubts.join('; ')}. ${remedy}`] : [];
}
