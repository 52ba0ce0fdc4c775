/**
 * Keeps steps from passing over a pulse in the data that error control could not see, since it looks only at the ends
 * of a step: a narrow peak in a function of time, or a bump or a comparison in time and place together.
 */
import { type Expr, subtract } from '../expr/graph.js';
import { type Bounds, bound, type Interval } from '../expr/interval.js';
import { COMPARISONS } from '../expr/operations.js';
import { contains, holding, memoized, nodesUnder } from '../expr/traverse.js';
import type { Domain } from '../grid/lattice.js';
import { dependsOnTimeAlone, holdsField, isLocal, MID_STEP, TIME } from './language/symbols.js';
import type { Model } from './model.js';
import { projectedResiduals } from './read/boundary.js';

/** A term may pass the values at a step's ends by this share of its range over the run. */
const MOST_OVERSHOOT = 0.05;
/** A term counts as constant over an interval if it varies by less than this share of the allowed overshoot. */
const QUIET = 1e-3;
/** Bounds over a step are taken in this many pieces, which makes them tighter. */
const PIECES = 4;
const MOST_HALVINGS = 30;

interface Watched {
  readonly term: Expr;
  /** The values or bounds of all its symbols but time. */
  readonly lookup: Bounds;
  /** How far it may leave the range of its values at the ends of a step. */
  readonly slack: number;
  /** Whether it is the difference of a comparison's two sides, of which only a change of sign matters. */
  readonly isMargin: boolean;
}

/** The largest subexpressions that depend on time alone. */
function termsOfTime(roots: readonly Expr[]): Expr[] {
  const [holdsTime, varies] = [holding((node) => node === TIME), holding(isLocal)];
  const terms: Expr[] = [];
  const collect = memoized<void>((node, recurse) => {
    if (varies(node)) node.operands.forEach(recurse);
    // Series and comparisons on t are left out, since steps end at their switches anyway.
    else if (
      holdsTime(node) &&
      node !== TIME &&
      !contains(node, (inner) => inner.external !== undefined || inner === MID_STEP)
    )
      terms.push(node);
  });
  roots.forEach(collect);
  return terms;
}

/** The corners and the centre of the domain's box. */
function landmarks({ dimension, low, high }: Domain): number[][] {
  const at = (fraction: (axis: number) => number): number[] =>
    low.map((value, axis) => value + fraction(axis) * (high[axis] - value));
  return [at(() => 0.5), ...Array.from({ length: 1 << dimension }, (_, corner) => at((axis) => (corner >> axis) & 1))];
}

export class Pulses {
  private readonly watched: Watched[];

  constructor({ fields, boundary, settings, parameterValue, domain }: Model) {
    const roots = projectedResiduals(fields, boundary);
    const run: Interval = [settings.from, settings.until];
    const smooth = termsOfTime(roots).map((term) => {
      const [low, high] = bound(term, TIME, run, parameterValue);
      return { term, slack: MOST_OVERSHOOT * (high - low), isMargin: false, lookup: parameterValue };
    });
    // A condition on time and place is watched whole, as 0 or 1, at a few places.
    const isMoving = (node: Expr): boolean =>
      !holdsField(node) && !dependsOnTimeAlone(node) && contains(node, (inner) => inner === TIME);
    const conditions = nodesUnder(roots).filter(
      (node) => (COMPARISONS.has(node.operator) || ['and', 'or'].includes(node.operator)) && isMoving(node),
    );
    const moving = conditions.flatMap((node) =>
      landmarks(domain).map((point) => ({
        term: COMPARISONS.has(node.operator) ? subtract(node.operands[0], node.operands[1]) : subtract(node, 0.5),
        slack: 0,
        isMargin: true,
        lookup: (leaf: Expr) => (leaf.kind === 'coordinate' ? point[leaf.indices[0]] : parameterValue(leaf)),
      })),
    );
    // A bump in time and place together, such as a spark, is watched by its greatest height anywhere.
    const anywhere: Bounds = (leaf) =>
      leaf.kind === 'coordinate' ? [domain.low[leaf.indices[0]], domain.high[leaf.indices[0]]] : parameterValue(leaf);
    const bumps = nodesUnder(roots)
      .filter((node) => node.operator === 'exp' && isMoving(node))
      .map((term) => ({
        term,
        slack: MOST_OVERSHOOT * bound(term, TIME, run, (leaf) => (leaf === MID_STEP ? run : anywhere(leaf)))[1],
        isMargin: false,
        lookup: anywhere,
      }));
    const peaks = [...smooth, ...bumps].filter(({ slack }) => slack > 0 && slack < Infinity);
    this.watched = settings.step ? [] : [...peaks, ...moving];
  }

  /** A shorter step than the one given, if that would hide a pulse between its ends. */
  safeStep(from: number, step: number): number | undefined {
    let safe = step;
    for (const watched of this.watched) {
      let halvings = 0;
      for (; halvings < MOST_HALVINGS && this.hidesPulse(watched, from, safe / 2 ** halvings); ) halvings++;
      // If no halving helps, the interval bounds are too loose to show a pulse, and the term is ignored.
      if (halvings < MOST_HALVINGS) safe /= 2 ** halvings;
    }
    return safe < step ? safe : undefined;
  }

  /** Whether each bounded function of time alone stays as it is between these times. */
  isQuiet(from: number, to: number): boolean {
    return this.watched.every(({ term, slack, lookup }) => {
      const [low, high] = dependsOnTimeAlone(term) ? bound(term, TIME, [from, to], lookup) : [0, 0];
      return high - low <= QUIET * slack;
    });
  }

  private hidesPulse({ term, slack, isMargin, lookup }: Watched, from: number, step: number): boolean {
    const over = (low: number, high: number): Interval =>
      bound(term, TIME, [low, high], (leaf) => (leaf === MID_STEP ? from + step / 2 : lookup(leaf)));
    const ends = [from, from + step].flatMap((time) => over(time, time));
    const [least, most] = [Math.min(...ends), Math.max(...ends)];
    const escapes = ([low, high]: Interval): boolean =>
      isMargin ? (least > 0 && low < 0) || (most < 0 && high > 0) : low < least - slack || high > most + slack;
    if (!escapes(over(from, from + step))) return false;
    return Array.from({ length: PIECES }, (_, piece) =>
      over(from + (piece * step) / PIECES, from + ((piece + 1) * step) / PIECES),
    ).some(escapes);
  }
}
