/**
 * The weight of a fluid beside a pressure's derivative along a face, as in the ∂p/∂y + ρg that a flux in x holds through
 * |q| or a full tensor. That derivative is taken half a cell off the edge, so the weight must be taken there too, or a
 * fluid at rest would seem to move (Voss and Souza, 1987).
 */
import { add, type Expr, isMarker, multiply, rebuild, symbol } from '../../expr/graph.js';
import { contains, memoized, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { axesOf, coordinate, fieldOf, isDerivativeJet, isJet, jet } from '../../model/language/symbols.js';

/** 1 or -1: the side of its edge, along another axis, on which a part of a face lies. */
export function sideOfEdge(axis: number): Expr {
  return symbol('sideOfEdge', axis);
}

function offTheEdge(weight: Expr, axis: number): Expr {
  const distance = multiply(0.5, sideOfEdge(axis), spacing(axis));
  return substitution((node) => {
    if (node === coordinate(axis)) return add(node, distance);
    return isJet(node) ? add(node, multiply(distance, jet(fieldOf(node), axis))) : undefined;
  })(weight);
}

export function withConsistentWeights(flux: Expr, axis: number): Expr {
  const isWeight = (node: Expr): boolean =>
    !contains(
      node,
      (leaf) => isMarker(leaf) || isDerivativeJet(leaf) || leaf.kind === 'crossSlope' || leaf.kind === 'auxiliary',
    );
  return memoized<Expr>((node, recurse) => {
    if (isMarker(node)) return node;
    const isSum = node.operator === 'add' || node.operator === 'subtract';
    const slope = isSum
      ? node.operands.find((operand) => isDerivativeJet(operand) && axesOf(operand)[0] !== axis)
      : undefined;
    return rebuild(
      node,
      node.operands.map((operand) =>
        slope && isWeight(operand) ? offTheEdge(operand, axesOf(slope)[0]) : recurse(operand),
      ),
    );
  })(flux);
}
