/** Where a function of the place may jump or bend: at the zeros of its margins, and at the edges of its tables. */
import { derivation } from '../../expr/differentiate.js';
import { type Expr, negate, ONE, rebuild, subtract, ZERO } from '../../expr/graph.js';
import { type Box, Tape } from '../../expr/tape.js';
import { contains, memoized, nodesUnder, remembered } from '../../expr/traverse.js';
import { rank } from '../../model/data/series.js';
import { coordinate } from '../../model/language/symbols.js';

/** A margin with more branches of `abs`, `min` and `max` than this is searched as it stands. */
const MOST_BRANCHES = 16;
/** The most bisections in the search for zeros on a line. Interval bounds may never tighten, as at a tangent. */
const MOST_BISECTIONS = 100;
/** A zero is found to this share of the line. */
const PRECISION = 1e-12;

export const axesIn = remembered((root): readonly number[] =>
  nodesUnder([root])
    .flatMap(({ kind, indices }) => (kind === 'coordinate' ? indices : []))
    .sort(),
);

/** Whether an expression is constant between its jumps. */
export function isPiecewiseConstant(root: Expr): boolean {
  const isSloped = memoized<boolean>(({ kind, operator, operands, external }, recurse) => {
    if (external?.hasJumps && external.slopes?.length === 0) return false;
    if (['less', 'lessOrEqual', 'equal', 'sign'].includes(operator)) return false;
    return kind === 'coordinate' || operands.slice(operator === 'select' ? 1 : 0).some(recurse);
  });
  return !isSloped(root);
}

/** The smooth expressions that an expression is pieced together from. A thin layer then has a margin for each side. */
function branchesOf(root: Expr): readonly Expr[] {
  return memoized<readonly Expr[]>((node, recurse) => {
    const [first = [], second] = node.operands.map(recurse);
    if (node.operands.length === 0 || node.operands.length > 2 || node.external) return [node];
    const branches =
      node.operator === 'abs'
        ? [...first, ...first.map(negate)]
        : node.operator === 'min' || node.operator === 'max'
          ? [...first, ...second]
          : first.flatMap((a) => second?.map((b) => rebuild(node, [a, b])) ?? rebuild(node, [a]));
    return branches.length > MOST_BRANCHES ? [node] : branches;
  })(root);
}

/** An expression whose passing through one of the `levels` makes a function jump or bend. */
export class Margin {
  readonly axes: readonly number[];
  readonly isLinear: boolean;
  readonly tape: Tape;

  constructor(
    readonly root: Expr,
    readonly levels: readonly number[],
  ) {
    const slopeAlong = (axis: number): Expr =>
      derivation((node) => (node === coordinate(axis) ? ONE : undefined))(root);
    this.axes = axesIn(root);
    this.isLinear =
      !contains(root, ({ operator }) => ['less', 'lessOrEqual', 'sign', 'external'].includes(operator)) &&
      this.axes.every((axis) => slopeAlong(axis).operator === 'constant');
    this.tape = new Tape([root]);
  }

  /** Whether it may pass a level within the box. */
  mayCross(box: Box): boolean {
    const [low, high] = this.tape.over(box);
    return this.levels[rank(this.levels, low)] < high;
  }

  /** Adds the places at which it passes a level, on the line through `point` along an axis. */
  addCrossings(point: readonly number[], axis: number, from: number, to: number, found: number[]): void {
    const moving = [...point];
    const at = (place: number): number => {
      moving[axis] = place;
      return this.tape.at(moving);
    };
    let bisections = 0;
    const search = (a: number, b: number, atA: number, atB: number): void => {
      const levels = this.levels.slice(rank(this.levels, Math.min(atA, atB)), rank(this.levels, Math.max(atA, atB)));
      if (this.isLinear) {
        for (const level of levels) found.push(a + ((b - a) * (level - atA)) / (atB - atA));
        return;
      }
      if (levels.length === 0 && !this.mayCross({ low: point.with(axis, a), high: point.with(axis, b) })) return;
      const middle = (a + b) / 2;
      const atMiddle = at(middle);
      // A parabola through the three values is monotone if this holds.
      const isMonotone = levels.length > 0 && Math.abs(atA + atB - 2 * atMiddle) < Math.abs(atB - atA) / 2;
      if (isMonotone || b - a < PRECISION * (to - from) || ++bisections > MOST_BISECTIONS) {
        for (const level of levels) found.push(zeroOf((place) => at(place) - level, a, b, atA - level, atB - level));
        return;
      }
      search(a, middle, atA, atMiddle);
      search(middle, b, atMiddle, atB);
    };
    search(from, to, at(from), at(to));
  }
}

/** A zero between two places at which the signs differ, by the Illinois form of regula falsi. */
function zeroOf(at: (place: number) => number, from: number, to: number, atFrom: number, atTo: number): number {
  let [a, b, atA, atB] = [from, to, atFrom, atTo];
  for (let step = 0; step < MOST_BISECTIONS && atB !== 0; step++) {
    const next = b - (atB * (b - a)) / (atB - atA);
    if (!(Math.abs(next - b) > PRECISION * (to - from))) break;
    const atNext = at(next);
    if (atNext > 0 === atB > 0) atA /= 2;
    else [a, atA] = [b, atB];
    [b, atB] = [next, atNext];
  }
  return b;
}

export function marginsOf(root: Expr): Margin[] {
  const nodes = nodesUnder([root]);
  const differences = nodes.flatMap(({ operator, operands: [a, b = ZERO] }) =>
    ['less', 'lessOrEqual', 'sign', 'abs', 'min', 'max'].includes(operator) ? branchesOf(subtract(a, b)) : [],
  );
  const ofTables = nodes.flatMap(
    ({ external, operands }) => external?.edges?.map((edges, n) => [operands[n], edges] as const) ?? [],
  );
  return [...[...new Set(differences)].map((margin) => [margin, [0]] as const), ...ofTables]
    .filter(([margin]) => !isPiecewiseConstant(margin))
    .map(([margin, levels]) => new Margin(margin, levels));
}
