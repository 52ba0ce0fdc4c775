/**
 * Carries stored quantities from one composite grid to the next, keeping their amount in every cell.
 *
 * A node that both grids have keeps its density; a new node has that of the interpolated fields. Where a cell was split
 * or merged, the two grids then hold slightly different amounts in it, and the difference is spread over its nodes.
 */

import { cornerVolume } from '../grid/measure.js';
import type { Mesh, Patch } from '../grid/mesh.js';
import { RunSet, type Triple } from '../grid/run-set.js';
import { cornerOffsets, difference, intersection, union } from '../grid/set-algebra.js';

/** The nodes under a cell, each with the volume that the cell gives it. A node may come more than once. */
interface Corners {
  readonly nodes: number[];
  readonly volumes: number[];
}

function addCorners(
  mesh: Mesh,
  depth: number,
  i: number,
  j: number,
  k: number,
  offsets: readonly Triple[],
  found: Corners,
): Corners {
  const { level, first } = mesh.parts[depth];
  const isLeaf = level.cells.has(i, j, k);
  for (const offset of offsets) {
    if (isLeaf) {
      found.nodes.push(first + level.lattice.find(level.nodes, i + offset[0], j + offset[1], k + offset[2]));
      found.volumes.push(cornerVolume(level, i, offset[0]));
    } else addCorners(mesh, depth + 1, 2 * i + offset[0], 2 * j + offset[1], 2 * k + offset[2], offsets, found);
  }
  return found;
}

export class Remap {
  /** By depth, the nodes near any cell that has changed. */
  readonly remapped: RunSet[];
  /** Triples of first old node, first new node and count. */
  private readonly copies: number[] = [];
  private readonly changed: { readonly before: Corners; readonly after: Corners }[] = [];

  constructor(
    old: Mesh,
    private readonly mesh: Mesh,
  ) {
    const offsets = cornerOffsets(mesh.parts[0].level.lattice.dimension);
    this.remapped = mesh.parts.map(({ level, first }, depth) => {
      const before = old.parts.at(depth);
      const oldCells = before?.level.cells ?? RunSet.EMPTY;
      const different =
        before?.level === level
          ? RunSet.EMPTY
          : union(difference(level.cells, oldCells), difference(oldCells, level.cells));
      if (before) {
        intersection(level.nodes, before.level.nodes).eachRun((begin, end, j, k) => {
          this.copies.push(
            before.first + before.level.nodes.indexOf(begin, j, k),
            first + level.nodes.indexOf(begin, j, k),
            end - begin,
          );
        });
        // Cells that the level has both before and after; the others are part of a coarser cell that has changed.
        intersection(
          intersection(different, (level as Patch).whole.cells),
          (before.level as Patch).whole.cells,
        ).eachPoint((i, j, k) => {
          const [from, to] = [old, mesh].map((grid) =>
            addCorners(grid, depth, i, j, k, offsets, { nodes: [], volumes: [] }),
          );
          this.changed.push({ before: from, after: to });
        });
      }
      return level.lattice.widened(level.lattice.cornersOf(different), 2);
    });
  }

  /**
   * Corrects one component of `densities`, which holds those of the interpolated fields. Nothing is put on a node
   * that is `fixed`, if the cell has another, since a boundary condition would take it away at once.
   */
  apply(old: Float64Array, densities: Float64Array, width: number, component: number, fixed: Uint8Array): void {
    const { copies } = this;
    for (let copy = 0; copy < copies.length; copy += 3) {
      for (let n = 0; n < copies[copy + 2]; n++)
        densities[(copies[copy + 1] + n) * width + component] = old[(copies[copy] + n) * width + component];
    }
    const amount = ({ nodes, volumes }: Corners, values: Float64Array): number => {
      let total = 0;
      for (let n = 0; n < nodes.length; n++) total += volumes[n] * values[nodes[n] * width + component];
      return total;
    };
    const defects = this.changed.map(({ before, after }) => amount(before, old) - amount(after, densities));
    this.changed.forEach(({ after: { nodes, volumes } }, cell) => {
      const isAllFixed = nodes.every((node) => fixed[node]);
      const shares = volumes.map((volume, n) => (isAllFixed || !fixed[nodes[n]] ? volume : 0));
      const density = defects[cell] / shares.reduce((total, share) => total + share);
      for (let n = 0; n < nodes.length; n++)
        densities[nodes[n] * width + component] += (density * shares[n]) / this.mesh.volumes[nodes[n]];
    });
  }
}
