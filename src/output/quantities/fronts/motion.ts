/** What the normal speed of a level set, rate / slope, is made of at a node. */
import type { Level } from '../../../grid/level.js';
import type { Triple } from '../../../grid/run-set.js';
import { cornerOffsets } from '../../../grid/set-algebra.js';

export interface Motion {
  /** The derivative in time, and the size of the gradient. */
  readonly rate: number;
  readonly slope: number;
}

/**
 * Both are means of the multilinear interpolant under the node's hat function. Smoothed alike, they have the right ratio
 * for a travelling wave; the slope within one cell would make the speed swing as the front passes the nodes.
 */
export function motionAt(
  { lattice, nodes, cells }: Level,
  [i, j, k]: Triple,
  valueAt: (node: number) => number,
  rateAt: (node: number) => number,
): Motion {
  const { axes, dimension, spacing } = lattice;
  const corners = cornerOffsets(dimension);
  const gradient = [0, 0, 0];
  let [rate, count] = [0, 0];
  // `own` is the corner of the cell that the node is.
  for (const own of corners) {
    const [x, y, z] = [i - own[0], j - own[1], k - own[2]];
    if (lattice.find(cells, x, y, z) < 0) continue;
    const found = corners.map((corner) => lattice.find(nodes, x + corner[0], y + corner[1], z + corner[2]));
    if (!found.every((node) => Number.isFinite(valueAt(node)))) continue;
    count++;
    corners.forEach((corner, place) => {
      const share = (axis: number): number => (corner[axis] === own[axis] ? 2 / 3 : 1 / 3);
      const [weight, value] = [axes.reduce((product, axis) => product * share(axis), 1), valueAt(found[place])];
      rate += weight * rateAt(found[place]);
      for (const axis of axes)
        gradient[axis] += ((2 * corner[axis] - 1) * weight * value) / (share(axis) * spacing[axis]);
    });
  }
  return { rate: rate / count, slope: Math.hypot(...gradient) / count };
}
