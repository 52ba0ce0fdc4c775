/** Where a function on the composite grid passes through zero. See docs/fronts.md. */
import type { Lattice } from '../../../grid/lattice.js';
import type { Level } from '../../../grid/level.js';
import { meanMetric } from '../../../grid/measure.js';
import type { Triple } from '../../../grid/run-set.js';
import { cornerOffsets } from '../../../grid/set-algebra.js';
import { columnOf, type NodeValues } from '../../formats/export-contents.js';
import { uncoveredCells } from '../../formats/unstructured.js';
import { frontColumn, type SolutionCopy } from '../../snapshot.js';
import { Clipping } from './clipping.js';
import { Simplices } from './simplices.js';

/** A segment has the positive side on its left, and a triangle runs anticlockwise as seen from the other side. */
export type LevelSet = Readonly<Pick<Clipping, 'points' | 'facets' | 'length' | 'area' | 'growth'>>;

export interface Tracing {
  /** The derivative in time. Without it, `growth` is NaN. */
  readonly rateAt?: NodeValues;
  /** Which cells to look at; by default all. */
  readonly isWanted?: (lattice: Lattice, cell: Triple) => boolean;
}

const [ABOVE, NOT_ABOVE] = [1, 2];

/** The sides of zero that each node is on, with those of the finer nodes on the edges and faces that begin at it. */
function sidesOf(levels: readonly Level[], valueAt: NodeValues): Uint8Array[] {
  const sides = levels.map(({ nodes }) => new Uint8Array(nodes.size));
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const { nodes, border } = levels[depth];
    const own = sides[depth];
    for (let node = 0; node < own.length; node++) own[node] |= valueAt(depth, node) > 0 ? ABOVE : NOT_ABOVE;
    if (depth === 0) break;
    border.eachPoint((i, j, k) => {
      sides[depth - 1][levels[depth - 1].nodes.indexOf(i >> 1, j >> 1, k >> 1)] |= own[nodes.indexOf(i, j, k)];
    });
  }
  return sides;
}

export function levelSet(levels: readonly Level[], valueAt: NodeValues, { rateAt, isWanted }: Tracing = {}): LevelSet {
  const { domain, dimension, axes } = levels[0].lattice;
  const [simplices, clipping] = [new Simplices(levels, valueAt, rateAt), new Clipping(domain)];
  const [sides, corners] = [sidesOf(levels, valueAt), cornerOffsets(dimension)];
  levels.forEach(({ lattice, nodes }, depth) => {
    uncoveredCells(levels, depth).eachRun((begin, end, j, k) => {
      const shifts = corners.map(([x, y, z]) => lattice.find(nodes, begin + x, j + y, k + z) - begin);
      for (let i = begin; i < end; i++) {
        let met = 0;
        for (let corner = 0; corner < corners.length; corner++) {
          const offset = corners[corner];
          // The last corner may lie across a periodic seam.
          const node =
            i < end - 1 ? i + shifts[corner] : lattice.find(nodes, i + offset[0], j + offset[1], k + offset[2]);
          met |= sides[depth][node];
        }
        if (met === NOT_ABOVE || isWanted?.(lattice, [i, j, k]) === false) continue;
        if (met === ABOVE)
          clipping.area +=
            lattice.cellVolume * meanMetric(domain, lattice.coordinate(0, i), lattice.coordinate(0, i + 1));
        else for (const simplex of simplices.of(depth, [i, j, k], axes)) clipping.add(simplex);
      }
    });
  });
  const { points, facets, length, area, growth } = clipping;
  return { points, facets, length, area, growth };
}

/** One of `snapshot.fronts`. */
export function frontIn(snapshot: SolutionCopy, name: string, tracing?: Tracing): LevelSet {
  return levelSet(snapshot.levels, columnOf(snapshot, frontColumn(name)), tracing);
}
