/** Choices by a condition on the place, between expressions that depend on more than the place. */

import { apply, type Expr, ONE, select, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import { isZoned } from '../../model/language/symbols.js';
import type { Roughness } from './roughness.js';

/**
 * A choice by `a and b`, `a or b` or `not a`, as nested choices, so that a test of the place alone can be averaged.
 * It is undefined for any other node.
 */
export function splitCondition({ isStatic, holdsRough }: Roughness, node: Expr): Expr | undefined {
  const [test, yes, no] = node.operator === 'select' ? node.operands : [node, ONE, ZERO];
  if (isStatic(test) || !holdsRough(test)) return undefined;
  const [a, b] = test.operands;
  if (test.operator === 'and') return select(a, select(b, yes, no), no);
  if (test.operator === 'or') return select(a, yes, select(b, yes, no));
  return test.operator === 'not' ? select(a, no, yes) : undefined;
}

/**
 * A cell that a condition cuts takes both branches. One like if(x < 1, sqrt(1 - x) * u, 0) may have no value at the
 * node, and then the `blend` gives way to the choice at the node.
 */
export function whereDefined(choice: Expr, blend: Expr, atNode: () => Expr): Expr {
  const [test, ...branches] = choice.operands;
  const isPartial = (node: Expr): boolean =>
    ['sqrt', 'log', 'power', 'divide', 'external'].includes(node.operator) &&
    contains(node, ({ kind }) => kind === 'coordinate');
  if (contains(test, isZoned) || !branches.some((branch) => contains(branch, isPartial))) return blend;
  return select(apply('less', apply('abs', blend), Infinity), blend, atNode());
}
