/** Difference formulas of second order: central where the node has both neighbours, and else one-sided. */

import { add, apply, divide, type Expr, multiply, select, subtract, sum } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { moved } from '../../grid/level.js';
import { CENTRE, unknown } from '../symbols.js';
import type { ControlVolume } from './control-volume.js';

/** uₙ - u₀ */
function rise(field: number, axis: number, distance: number): Expr {
  return subtract(unknown(field, moved(CENTRE, axis, distance)), unknown(field));
}

function centralOrElse(node: ControlVolume, axis: number, central: Expr, from: (sign: number) => Expr): Expr {
  const [above, below] = [1, -1].map((sign) => node.hasCellToward(axis, sign));
  return select(apply('and', above, below), central, select(above, from(1), from(-1)));
}

/** u' ≈ ±(4(u₁ - u₀) - (u₂ - u₀))/2h from the side of `sign`. It is of first order where the level is one cell wide. */
export function oneSidedDerivative(node: ControlVolume, field: number, axis: number, sign: number): Expr {
  const [near, far] = [sign, 2 * sign].map((distance) => rise(field, axis, distance));
  const difference = select(node.reaches(axis, sign), subtract(multiply(2, near), multiply(0.5, far)), near);
  return divide(multiply(sign, difference), spacing(axis));
}

/** u' ≈ (u₁ - u₋₁)/2h */
export function firstDerivative(node: ControlVolume, field: number, axis: number): Expr {
  const span = subtract(unknown(field, moved(CENTRE, axis, 1)), unknown(field, moved(CENTRE, axis, -1)));
  return centralOrElse(node, axis, divide(span, multiply(2, spacing(axis))), (sign) =>
    oneSidedDerivative(node, field, axis, sign),
  );
}

/** u₋₁ - 2u₀ + u₁. A node at an edge takes that of the next node inwards, except at a pole, where u₋₁ = u₁. */
export function secondDifference(node: ControlVolume, field: number, axis: number): Expr {
  const to = (distance: number): Expr => rise(field, axis, distance);
  return centralOrElse(node, axis, add(to(1), to(-1)), (sign) => {
    const inwards = select(node.reaches(axis, sign), subtract(to(2 * sign), multiply(2, to(sign))), 0);
    return sign > 0 ? select(node.geometry.isAtPole(axis), multiply(2, to(1)), inwards) : inwards;
  });
}

/** ∂²u/∂a∂b, as the mean of the cross differences in the node's cells. In the interior that leaves the four corners. */
export function mixedDerivative({ cells }: ControlVolume, field: number, a: number, b: number): Expr {
  const at = (alongA: number, alongB: number): Expr => unknown(field, moved(moved(CENTRE, a, alongA), b, alongB));
  const crosses = cells.map(({ corner, present }) => {
    const [signA, signB] = [a, b].map((axis) => 2 * corner[axis] + 1);
    const cross = subtract(subtract(at(signA, signB), at(signA, 0)), subtract(at(0, signB), at(0, 0)));
    return select(present, multiply(signA * signB, cross), 0);
  });
  return divide(sum(crosses), multiply(sum(cells.map(({ present }) => present)), spacing(a), spacing(b)));
}
