/** The times at which a comparison on t switches, or a series jumps or bends. Steps end there. */
import { evaluate, type Lookup } from '../expr/evaluate.js';
import { apply, callExternal, type Expr, subtract } from '../expr/graph.js';
import { bound } from '../expr/interval.js';
import { COMPARISONS, JUMPS } from '../expr/operations.js';
import { holding, nodesUnder, replace } from '../expr/traverse.js';
import { dependsOnTimeAlone, isConstant, isJet, isTime, MID_STEP, TIME } from './language/symbols.js';

/** A function of time that is constant between switches. */
export interface Switch {
  readonly indicator: Expr;
  /** Whether a term jumps there, so that the method must start afresh. If not, it has only a kink. */
  readonly isJump: boolean;
}

/** The most bisections in the search for a switch. Interval bounds may never tighten, as where two sides are equal. */
const MOST_BISECTIONS = 20_000;

/** Whether a node can switch a term on and off: a comparison, `min`, `max`, or a series in time, such as a valve's. */
export function isChoice(node: Expr): boolean {
  const { operator, external } = node;
  const isSeries = external?.pieces !== undefined && dependsOnTimeAlone(node);
  return (COMPARISONS.has(operator) || operator === 'min' || operator === 'max' || isSeries) && !isConstant(node);
}

/** Whether a term can jump within a step: where a comparison looks at the fields, or at time and place together. */
export function canJumpUnforeseen(roots: readonly Expr[]): boolean {
  const moves = holding((leaf) => leaf === TIME || isJet(leaf));
  return nodesUnder(roots).some((node) => JUMPS.has(node.operator) && moves(node));
}

export function switchesIn(roots: readonly Expr[]): Switch[] {
  return nodesUnder(roots)
    .filter(holding(isTime))
    .flatMap(({ operator, operands, external }): Switch[] => {
      const isJump = JUMPS.has(operator);
      if (
        !(isJump || external?.pieces || ['abs', 'min', 'max'].includes(operator)) ||
        !operands.every(dependsOnTimeAlone)
      )
        return [];
      const [first, second = 0] = operands.map((operand) => replace(operand, MID_STEP, TIME));
      if (!external?.pieces) return [{ indicator: apply('sign', subtract(first, second)), isJump }];
      return [
        { indicator: callExternal(external.pieces.jumps, [first]), isJump: true },
        { indicator: callExternal(external.pieces.kinks, [first]), isJump: false },
      ];
    });
}

/** The first time in (from, to] at which the indicator has left the value that it has at `from`. */
function firstChange(indicator: Expr, from: number, to: number, lookup: Lookup): number | undefined {
  const valueAt = (time: number): number => evaluate(indicator, (leaf) => (leaf === TIME ? time : lookup(leaf))) + 0;
  const value = valueAt(from);
  let bisections = 0;
  const search = (low: number, high: number): number | undefined => {
    const [least, most] = bound(indicator, TIME, [low, high], lookup);
    if (least === value && most === value) return undefined;
    const middle = low + (high - low) / 2;
    const hasChanged = !Object.is(valueAt(high), value);
    if (middle === low || middle === high) return hasChanged ? high : undefined;
    if (++bisections > MOST_BISECTIONS && !hasChanged) return undefined;
    return search(low, middle) ?? search(middle, high);
  };
  return search(from, to);
}

/** The first switch after `from`, up to `to`. Switches that are `near` one another count as one. */
export function nextSwitch(
  switches: readonly Switch[],
  from: number,
  to: number,
  near: (time: number) => number,
  lookup: Lookup,
): { time: number; isJump: boolean } | undefined {
  const start = from + near(from);
  const found = switches.map(({ indicator, isJump }) => ({
    time: (start < to ? firstChange(indicator, start, to, lookup) : undefined) ?? Infinity,
    isJump,
  }));
  const time = Math.min(...found.map((candidate) => candidate.time));
  return time < Infinity
    ? { time, isJump: found.some((candidate) => candidate.isJump && candidate.time <= time + near(time)) }
    : undefined;
}
