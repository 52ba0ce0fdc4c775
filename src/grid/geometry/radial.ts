/** Axisymmetric and spherical coordinates. In both, x is the radius r, and the volume element depends on it alone. */

import { add, apply, divide, type Expr, multiply, select, ZERO } from '../../expr/graph.js';
import type { Triple } from '../run-set.js';
import type { Extent, Geometry } from './geometry.js';
import { coordinateAt } from './lattice-symbols.js';

interface VolumeElement {
  /** The power of r in it. */
  readonly power: number;
  /** Its mean between two radii, as a number and as an expression. */
  mean(a: number, b: number): number;
  meanExpression(a: Expr, b: Expr): Expr;
}

/** 2πr, whose mean is π(a + b). */
const RING: VolumeElement = {
  power: 1,
  mean: (a, b) => Math.PI * (a + b),
  meanExpression: (a, b) => multiply(Math.PI, add(a, b)),
};

/** 4πr², whose mean is 4π/3 (a² + ab + b²). */
const SHELL: VolumeElement = {
  power: 2,
  mean: (a, b) => ((4 * Math.PI) / 3) * (a * a + a * b + b * b),
  meanExpression: (a, b) => multiply((4 * Math.PI) / 3, add(multiply(a, add(a, b)), multiply(b, b))),
};

function radial(extent: Extent, element: VolumeElement): Geometry {
  const radius = (offset: number): Expr => coordinateAt(extent, 0, offset);
  const mean = (from: Triple, to: Triple): Expr => element.meanExpression(radius(from[0]), radius(to[0]));
  // Each coordinate is a length, so a face has the factor of a flat box.
  return {
    isUniform: false,
    volumeFactor: (from, to) => element.mean(from[0], to[0]),
    areaFactor: (_axis, from, to) => element.mean(from[0], to[0]),
    position: (axis, at) => coordinateAt(extent, axis, at[axis]),
    volume: mean,
    area: (_axis, from, to) => mean(from, to),
    isAtPole: (axis) => (axis === 0 && extent.low[0] === 0 ? apply('equal', radius(0), 0) : ZERO),
    timesVolumeGrowth: (axis, value) =>
      axis === 0 ? select(radius(0), divide(multiply(element.power, value), radius(0)), 0) : ZERO,
  };
}

export function axisymmetric(extent: Extent): Geometry {
  return radial(extent, RING);
}

export function spherical(extent: Extent): Geometry {
  return radial(extent, SHELL);
}
