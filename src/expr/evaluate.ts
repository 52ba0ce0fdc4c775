/** The plain evaluator. It serves constants and diagnoses, and is the oracle that kernels are tested against. */
import { type Expr, isMarker } from './graph.js';
import { OPERATIONS, type Operation } from './operations.js';
import { memoized } from './traverse.js';

/** The value of a symbol or a marker. */
export type Lookup = (leaf: Expr) => number;

/** A function that gives the value of any expression, and remembers the values on the way. */
export function evaluator(lookup: Lookup): (root: Expr) => number {
  return memoized((node, recurse) => {
    if (node.operator === 'constant') return node.value;
    if (node.operator === 'symbol' || isMarker(node)) return lookup(node);
    const values = node.operands.map(recurse);
    if (node.external) return node.external.call(...values);
    return OPERATIONS[node.operator as Operation](values[0], values[1], values[2]);
  });
}

export function evaluate(root: Expr, lookup: Lookup): number {
  return evaluator(lookup)(root);
}
