/**
 * Conservative remapping: it transfers stored quantities from one composite grid to the next, and keeps their amount in
 * every cell.
 *
 * A node that both grids have keeps its density, and a new node has that of the interpolated fields. In a cell that was
 * split or merged, the two grids then hold slightly different amounts, and the difference is spread over its nodes.
 */

import { cornerVolume } from '../grid/measure.js';
import type { Mesh, UncoveredPart } from '../grid/mesh.js';
import { RunSet, type Triple } from '../grid/run-set.js';
import { cornerOffsets, difference, intersection, union } from '../grid/set-algebra.js';

/**
 * For each of some cells, the nodes of the mesh in it, with the volume that each has there. A node may be listed more
 * than once.
 */
class Corners {
  readonly nodes: number[] = [];
  readonly volumes: number[] = [];
  /** For each entry, which of its node's cells this is. */
  readonly parts: number[] = [];
  /** Cell n has the entries from starts[n] up to starts[n + 1]. */
  readonly starts = [0];
  private readonly offsets: readonly Triple[];

  constructor(private readonly mesh: Mesh) {
    this.offsets = cornerOffsets(mesh.parts[0].level.lattice.dimension);
  }

  addCell(depth: number, i: number, j: number, k: number): void {
    this.add(depth, i, j, k);
    this.starts.push(this.nodes.length);
  }

  amount(cell: number, densities: Float64Array, width: number, component: number, unevenness?: Float64Array): number {
    const { nodes, volumes, starts } = this;
    let total = 0;
    for (let n = starts[cell]; n < starts[cell + 1]; n++)
      total += volumes[n] * densities[nodes[n] * width + component] + (unevenness ? this.surplus(n, unevenness) : 0);
    return total;
  }

  /** For each node: the volume that it has in these cells, and what that holds beyond the node's mean density. */
  byNode(unevenness: Float64Array): { volumes: Float64Array; surpluses: Float64Array } {
    const [volumes, surpluses] = [new Float64Array(this.mesh.size), new Float64Array(this.mesh.size)];
    this.nodes.forEach((node, n) => {
      volumes[node] += this.volumes[n];
      surpluses[node] += this.surplus(n, unevenness);
    });
    return { volumes, surpluses };
  }

  private surplus(entry: number, unevenness: Float64Array): number {
    return this.volumes[entry] * unevenness[this.nodes[entry] * this.offsets.length + this.parts[entry]];
  }

  private add(depth: number, i: number, j: number, k: number): void {
    const { level, first } = this.mesh.parts[depth];
    const isLeaf = level.cells.has(i, j, k);
    for (let corner = 0; corner < this.offsets.length; corner++) {
      const offset = this.offsets[corner];
      if (isLeaf) {
        this.nodes.push(first + level.lattice.find(level.nodes, i + offset[0], j + offset[1], k + offset[2]));
        this.parts.push(this.offsets.length - 1 - corner);
        this.volumes.push(cornerVolume(level.lattice, i, j, k, offset));
      } else this.add(depth + 1, 2 * i + offset[0], 2 * j + offset[1], 2 * k + offset[2]);
    }
  }
}

/**
 * In cells. A correction is a jump in the history of its own nodes, and the next steps spread it to their neighbours.
 */
const NEAR_CHANGE = 2;

/**
 * Where a capacity differs from cell to cell, so does the density within a control volume. For each node and each of
 * its cells, these are the densities there less the node's mean, on the old mesh and on the new.
 */
export interface Unevenness {
  readonly before: Float64Array;
  readonly after: Float64Array;
}

/** A smaller share of a control volume is the rounding of zero. */
const LEAST_SHARE = 1e-9;

export class Remap {
  /** By depth, the nodes near any cell that has changed. */
  readonly remapped: RunSet[];
  /** Triples of first old node, first new node and count. */
  private readonly copies: number[] = [];
  /** The cells that were split or merged, on the old mesh and on the new one. */
  private readonly before: Corners;
  private readonly after: Corners;

  constructor(
    old: Mesh,
    private readonly mesh: Mesh,
  ) {
    [this.before, this.after] = [new Corners(old), new Corners(mesh)];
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
          intersection(different, (level as UncoveredPart).whole.cells),
          (before.level as UncoveredPart).whole.cells,
        ).eachPoint((i, j, k) => {
          this.before.addCell(depth, i, j, k);
          this.after.addCell(depth, i, j, k);
        });
      }
      return level.lattice.widened(level.lattice.cornersOf(different), NEAR_CHANGE);
    });
  }

  /**
   * Corrects one component of `densities`, which holds those of the interpolated fields. A cell's defect is spread by
   * volume, and with `roomAt` also by how far each value may still rise or fall. A `fixed` node gets none if the cell
   * has another node, since its boundary condition would remove it at once.
   */
  apply(
    old: Float64Array,
    densities: Float64Array,
    width: number,
    component: number,
    fixed: Uint8Array,
    roomAt?: (node: number, isRising: boolean) => number,
    unevenness?: Unevenness,
  ): void {
    const { copies } = this;
    for (let copy = 0; copy < copies.length; copy += 3) {
      for (let n = 0; n < copies[copy + 2]; n++)
        densities[(copies[copy + 1] + n) * width + component] = old[(copies[copy] + n) * width + component];
    }
    if (unevenness) this.keepOtherCells(densities, width, component, unevenness);
    const { before, after } = this;
    const [{ nodes, volumes, starts }, boxes] = [after, this.mesh.volumes];
    const shares: number[] = [];
    const defects = new Float64Array(starts.length - 1);
    for (let cell = 0; cell < defects.length; cell++)
      defects[cell] =
        before.amount(cell, old, width, component, unevenness?.before) -
        after.amount(cell, densities, width, component, unevenness?.after);
    for (let cell = 0; cell < defects.length; cell++) {
      let total = 0;
      // Shares by room, else by the volumes of the free nodes, else by all volumes: the first that are not all zero.
      for (let choice = roomAt ? 0 : 1; !(total > 0) && choice < 3; choice++) {
        total = 0;
        for (let n = starts[cell]; n < starts[cell + 1]; n++) {
          const share =
            choice < 2 && fixed[nodes[n]]
              ? 0
              : volumes[n] * (roomAt && choice === 0 ? roomAt(nodes[n], defects[cell] > 0) : 1);
          shares[n - starts[cell]] = share;
          total += share;
        }
      }
      for (let n = starts[cell]; n < starts[cell + 1]; n++)
        densities[nodes[n] * width + component] += (defects[cell] * shares[n - starts[cell]]) / total / boxes[nodes[n]];
    }
  }

  /** A node that gains or loses cells has another mean. It takes the one with which its other cells hold what they did. */
  private keepOtherCells(densities: Float64Array, width: number, component: number, unevenness: Unevenness): void {
    const { copies, mesh } = this;
    const [before, after] = [this.before.byNode(unevenness.before), this.after.byNode(unevenness.after)];
    for (let copy = 0; copy < copies.length; copy += 3) {
      for (let n = 0, from = copies[copy], to = copies[copy + 1]; n < copies[copy + 2]; n++, from++, to++) {
        const kept = mesh.volumes[to] - after.volumes[to];
        if (kept > LEAST_SHARE * mesh.volumes[to])
          densities[to * width + component] += (after.surpluses[to] - before.surpluses[from]) / kept;
      }
    }
  }
}
