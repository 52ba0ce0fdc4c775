/** Whether a factor can be exactly zero: through a parameter of zero, or a branch of if, min or max. */
import { evaluate, type Lookup } from '../../expr/evaluate.js';
import { constant, type Expr, rebuild } from '../../expr/graph.js';
import { memoized, nodesUnder } from '../../expr/traverse.js';
import { isChoice } from '../switches.js';

/** All combinations of branches are tried for this many choices. Further choices repeat the branches of the first. */
const MOST_CHOICES = 8;

export function canBeSwitchedOff(factor: Expr, parameterValue: Lookup): boolean {
  const nodes = nodesUnder([factor]);
  const choices = nodes.filter(isChoice);
  // Fields, coordinates and time get unrelated irrational values, so that the factor is not zero by chance.
  const lookup: Lookup = (leaf) =>
    leaf.kind === 'parameter' ? parameterValue(leaf) : 0.5 + (((nodes.indexOf(leaf) + 1) * Math.SQRT2) % 1);
  for (let bits = 0; bits < 1 << Math.min(choices.length, MOST_CHOICES); bits++) {
    const decided = memoized<Expr>((node, recurse) => {
      const place = choices.indexOf(node);
      if (place < 0) return rebuild(node, node.operands.map(recurse));
      const way = (bits >> (place % MOST_CHOICES)) & 1;
      return node.operator === 'min' || node.operator === 'max' ? recurse(node.operands[way]) : constant(way);
    })(factor);
    if (evaluate(decided, lookup) === 0) return true;
  }
  return false;
}
