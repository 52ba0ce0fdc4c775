/** Cartesian coordinates, in one to three dimensions. */

import { ONE, ZERO } from '../../expr/graph.js';
import type { Extent, Geometry } from './geometry.js';
import { coordinateAt } from './lattice-symbols.js';

export function cartesian(extent: Extent): Geometry {
  return {
    isUniform: true,
    volumeFactor: () => 1,
    areaFactor: () => 1,
    position: (axis, at) => coordinateAt(extent, axis, at[axis]),
    volume: () => ONE,
    area: () => ONE,
    isAtPole: () => ZERO,
    timesVolumeGrowth: () => ZERO,
  };
}
