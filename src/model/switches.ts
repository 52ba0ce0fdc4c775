/** The times at which a comparison on t switches. Steps end there. */
import { evaluate, type Lookup } from '../expr/evaluate.js';
import { type Expr, subtract } from '../expr/graph.js';
import { bound } from '../expr/interval.js';
import { COMPARISONS } from '../expr/operations.js';
import { holding, nodesUnder, replace } from '../expr/traverse.js';
import { isTime, MID_STEP, TIME } from './symbols.js';

/** Bounds that stay wide, as where two sides are equal throughout, end the search by halving after this many looks. */
const MOST_LOOKS = 20_000;

/** The expressions of time alone whose sign decides a comparison, or a kink of abs, min or max. */
export function switchingFunctions(roots: readonly Expr[]): Expr[] {
  const varies = holding((node) => node.operator === 'symbol' && node.kind !== 'parameter' && !isTime(node));
  const holdsTime = holding(isTime);
  const functions = nodesUnder(roots)
    .filter(({ operator }) => COMPARISONS.has(operator) || ['sign', 'abs', 'min', 'max'].includes(operator))
    .filter((node) => holdsTime(node) && !varies(node))
    .map(({ operands }) => replace(subtract(operands[0], operands[1] ?? 0), MID_STEP, TIME));
  return [...new Set(functions)];
}

/** The first time in (from, to] at which the function has left the sign that it has at `from`. */
function firstSignChange(root: Expr, from: number, to: number, lookup: Lookup): number | undefined {
  const signAt = (time: number): number => Math.sign(evaluate(root, (leaf) => (leaf === TIME ? time : lookup(leaf))));
  const sign = signAt(from);
  let looks = 0;
  const search = (low: number, high: number): number | undefined => {
    const [least, most] = bound(root, TIME, [low, high], lookup);
    if (Math.sign(least) === sign && Math.sign(most) === sign) return undefined;
    const middle = low + (high - low) / 2;
    const hasChanged = !Object.is(signAt(high) + 0, sign + 0);
    if (middle === low || middle === high) return hasChanged ? high : undefined;
    if (++looks > MOST_LOOKS && !hasChanged) return undefined;
    return search(low, middle) ?? search(middle, high);
  };
  return search(from, to);
}

/** The first switch after `from`, up to `to`. Those within `resolution` of `from` count as passed. */
export function nextSwitch(
  functions: readonly Expr[],
  from: number,
  to: number,
  resolution: number,
  lookup: Lookup,
): number | undefined {
  let first: number | undefined;
  if (from + resolution >= to) return undefined;
  for (const root of functions) first = firstSignChange(root, from + resolution, first ?? to, lookup) ?? first;
  return first;
}
