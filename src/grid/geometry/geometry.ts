/**
 * The coordinate system: where the points of a lattice lie, and how large its boxes and faces are.
 *
 * A size is given as a factor on that of the same box or face in Cartesian coordinates, so it is 1 there and about 2πr
 * for a ring. Each comes in two forms: as a number, for tables, and as an expression, for kernels. An expression is
 * about the node that a kernel is at, and takes offsets from it in cells, which may be fractions.
 */

import type { Expr } from '../../expr/graph.js';
import type { Triple } from '../run-set.js';

/** The box that the coordinates span. */
export interface Extent {
  readonly low: Triple;
  readonly high: Triple;
}

export interface Geometry {
  /** Whether all factors are 1. */
  readonly isUniform: boolean;

  /** The factor of the volume of a box, which is given by the coordinates of two opposite corners. */
  volumeFactor(from: ArrayLike<number>, to: ArrayLike<number>): number;
  /** The factor of the area of a face across `axis`. The two corners have the same coordinate along that axis. */
  areaFactor(axis: number, from: ArrayLike<number>, to: ArrayLike<number>): number;

  /** One coordinate of the point at an offset from the node. */
  position(axis: number, at: Triple): Expr;
  /** `volumeFactor`, for corners that are given as offsets. */
  volume(from: Triple, to: Triple): Expr;
  /** `areaFactor`, for corners that are given as offsets. */
  area(axis: number, from: Triple, to: Triple): Expr;

  /** Whether the node lies where this coordinate is a radius of zero. A smooth field is even in the radius there. */
  isAtPole(axis: number): Expr;
  /** value · ∂(log J)/∂x along an axis, where J is the volume element. It is taken as zero at a pole. */
  timesVolumeGrowth(axis: number, value: Expr): Expr;
}
