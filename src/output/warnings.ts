/** What a reader of the results must be told. */
import { instant } from '../discretize/scheme.js';
import type { Expr } from '../expr/graph.js';
import { holding, memoized } from '../expr/traverse.js';
import { formatNumber, formatPath, formatPoint } from '../model/errors.js';
import type { Model } from '../model/model.js';
import { isJet } from '../model/symbols.js';
import { ABSOLUTE_FLOOR, rangeOf, scalesOf } from '../solve/scales.js';
import type { Solver } from '../solve/solver.js';
import type { Excess, RunState } from '../solve/state.js';
import type { Output } from './report.js';

/** A local error above this fraction of scale is worth a warning when no tolerance limits it. */
const LARGE_ERROR = 0.05;
/** So is a field whose range stays below this fraction of the scale that its tolerances refer to. */
const SMALL_RANGE = 1e-3;

function whenAndWhere({ time, point }: Excess): string {
  return `t = ${formatNumber(time, 4)}, ${formatPoint(point)}`;
}

export function warningsOfRun(
  model: Model,
  { tally, extents }: RunState,
  outputs: readonly Output[],
  until: number,
): string[] {
  const { settings, fields, output } = model;
  const warnings: string[] = [];
  const skipped = output.times.filter((time) => time > until || time < settings.from).map((time) => formatNumber(time));
  if (skipped.length > 0) {
    warnings.push(
      `Output times outside the run were skipped: ${skipped.slice(0, 8).join(', ')}${skipped.length > 8 ? ', ...' : ''}.`,
    );
  }
  if (tally.unresolved) {
    warnings.push(
      `The level limit (solve.levels: ${settings.levels}) kept spaceTolerance from being met: the curvature reached ` +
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
  scalesOf(model, extents).forEach((scale, field) => {
    const { range, magnitude, startedAtZero } = extents[field];
    const { name, scale: given } = fields[field];
    const isFloored = !given && startedAtZero && magnitude < ABSOLUTE_FLOOR / 10;
    // A range at the level of rounding is no range at all.
    if (range > 1e-9 * magnitude && (isFloored || (range < SMALL_RANGE * scale && range > 1e-12 * scale))) {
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
  return warnings;
}

/** Refinement follows the solution, so it cannot find a source or a coefficient that falls between the base nodes. */
export function warningsOfHiddenTerms({ model, scheme, hierarchy }: Solver): string[] {
  const varies = holding((node) => node.kind === 'coordinate');
  const needsFields = holding(isJet);
  const terms: Expr[] = [];
  const collect = memoized<void>((node, recurse) => {
    if (needsFields(node)) node.operands.forEach(recurse);
    else if (varies(node)) terms.push(node);
  });
  for (const { equation } of model.fields) collect(equation);
  if (terms.length === 0 || model.settings.refine.length > 0) return [];

  const sampler = scheme.sampler(terms);
  const levels = hierarchy.wholeLevels();
  const finest = levels[levels.length - 1];
  return scheme.machine.heap.scoped(() => {
    const [coarse, fine] = [levels[0], finest]
      .map((level) => sampler(level, instant(model.settings.from)))
      .map(({ values }) => values);
    return terms.flatMap((term, index) => {
      const [[seenLow, seenHigh], [low, high]] = [coarse, fine].map((values) => rangeOf(values, terms.length, index));
      if (!(seenHigh - seenLow < 0.25 * (high - low) && high - low > 1e-9 * Math.max(high, -low))) return [];
      const peak = high - seenHigh > seenLow - low ? high : low;
      const point = finest.coordinatesOf(
        Math.floor(fine.findIndex((value, entry) => value === peak && entry % terms.length === index) / terms.length),
      );
      const origin = model.origins.get(term);
      return (
        `A term of ${origin ? formatPath(origin.path) : 'the equations'} has a feature near ${formatPoint(point)} that falls between ` +
        'the nodes of the base grid, so refinement may miss it. Force it there with solve.refine, or use more domain.cells.'
      );
    });
  });
}
