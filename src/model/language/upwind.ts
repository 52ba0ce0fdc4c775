/** `upwind(V, s)` in the graph: each component is Vₐ times a marker for the value of s on the side that Vₐ comes from. */

import type { Expr } from '../../expr/graph.js';
import { constant, marker, ONE, ZERO } from '../../expr/graph.js';
import { contains, operandsUnder, substitution } from '../../expr/traverse.js';
import { byChainRule } from './differences.js';

export function upwindValue(carried: Expr, velocity: Expr, axis: number): Expr {
  return marker('upwind', [carried, velocity, constant(axis)]);
}

export function isUpwind(node: Expr): boolean {
  return node.operator === 'upwind';
}

/** Replaces each `upwind(V, s)` by the plain product V s. */
export function withoutUpwinding(root: Expr): Expr {
  return substitution((node) => (isUpwind(node) ? node.operands[0] : undefined))(root);
}

/** Removes the `upwind` and `difference` markers, which have a meaning of their own only on a face. */
export function withPlainFluxes(root: Expr): Expr {
  return byChainRule(withoutUpwinding(root));
}

export function withoutUpwindTerms(root: Expr): Expr {
  return substitution((node) => (isUpwind(node) ? ZERO : undefined))(root);
}

/** The distinct second arguments of `upwind`. */
export function carriedIn(roots: readonly Expr[]): Expr[] {
  return operandsUnder(roots, isUpwind, 0);
}

export function hasUpwindOutsideDiv(root: Expr): boolean {
  return contains(substitution((node) => (node.operator === 'div' ? marker('div', [ONE]) : undefined))(root), isUpwind);
}
