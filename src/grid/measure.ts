/** The volumes of control volumes. A node's control volume takes one part, up to the centre, from each cell around it. */
import type { Domain, Lattice } from './lattice.js';
import type { Level } from './level.js';
import type { Triple } from './run-set.js';
import { cornerOffsets } from './set-algebra.js';

/** The coordinates of two corners of a box. They are reused, since this runs for every corner of every cell. */
const [from, to] = [new Float64Array(3), new Float64Array(3)];

/** The mean of the volume element between two values of x: of 1, 2πr or 4πr². */
export function meanMetric({ geometry }: Domain, low: number, high: number): number {
  from[0] = low;
  to[0] = high;
  return geometry.volumeFactor(from, to);
}

/** The share of a node's control volume that lies at lower x than the node. */
export function innerShare(lattice: Lattice, i: number): number {
  const { domain } = lattice;
  if (domain.geometry.isUniform) return 0.5;
  const inner = meanMetric(domain, lattice.coordinate(0, i - 0.5), lattice.coordinate(0, i));
  return inner / (inner + meanMetric(domain, lattice.coordinate(0, i), lattice.coordinate(0, i + 0.5)));
}

/** Sets the box along one axis, from a corner of a cell to its centre. */
function span(lattice: Lattice, axis: number, cell: number, corner: Triple): void {
  from[axis] = lattice.coordinate(axis, cell + corner[axis]);
  to[axis] = lattice.coordinate(axis, cell + 0.5);
}

/** The volume that cell (i, j, k) gives to one of its corners, which is one of `cornerOffsets`. */
export function cornerVolume(lattice: Lattice, i: number, j: number, k: number, corner: Triple): number {
  const { geometry } = lattice.domain;
  const share = lattice.cellVolume / (1 << lattice.dimension);
  if (geometry.isUniform) return share;
  span(lattice, 0, i, corner);
  if (lattice.dimension > 1) span(lattice, 1, j, corner);
  if (lattice.dimension > 2) span(lattice, 2, k, corner);
  return share * geometry.volumeFactor(from, to);
}

/** Adds to each node's entry the size of its control volume within the level: the weights of the trapezoidal rule. */
export function addVolumes({ lattice, nodes, cells }: Level, volumes: Float64Array): void {
  const corners = cornerOffsets(lattice.dimension);
  const { geometry } = lattice.domain;
  const share = lattice.cellVolume / corners.length;
  cells.eachRun((begin, end, j, k) => {
    for (const corner of corners) {
      // The last corner may lie across a periodic seam. Its volume sets the box along y and z for the whole run.
      const last = lattice.find(nodes, end - 1 + corner[0], j + corner[1], k + corner[2]);
      volumes[last] += cornerVolume(lattice, end - 1, j, k, corner);
      const shift = lattice.find(nodes, begin + corner[0], j + corner[1], k + corner[2]) - begin;
      if (geometry.isUniform) for (let i = begin; i < end - 1; i++) volumes[i + shift] += share;
      else {
        for (let i = begin; i < end - 1; i++) {
          span(lattice, 0, i, corner);
          volumes[i + shift] += share * geometry.volumeFactor(from, to);
        }
      }
    }
  });
}
