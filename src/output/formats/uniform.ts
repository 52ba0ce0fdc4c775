/** The composite solution on the uniform grid of one level. */
import { type Lattice, triple } from '../../grid/lattice.js';
import type { Level } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { cornerOffsets } from '../../grid/set-algebra.js';
import type { NodeValues } from './export-contents.js';
import { uncoveredCells } from './unstructured.js';

/** Linear interpolation. At either end the other value is ignored, since 0 times NaN or infinity would be NaN. */
function between(low: number, high: number, fraction: number): number {
  return fraction === 0 ? low : fraction === 1 ? high : low * (1 - fraction) + high * fraction;
}

/** All nodes of the domain's box, with x running fastest. A periodic axis has both its ends. */
export class UniformGrid {
  readonly shape: Triple;
  readonly size: number;

  constructor(readonly lattice: Lattice) {
    this.shape = triple((axis) => (axis < lattice.dimension ? lattice.cells[axis] + 1 : 1));
    this.size = this.shape[0] * this.shape[1] * this.shape[2];
  }

  /** A level's own value where it has a node, multilinear within its cells, and NaN in holes. Finer levels prevail. */
  sample(levels: readonly Level[], valueAt: NodeValues): Float64Array {
    const result = new Float64Array(this.size).fill(Number.NaN);
    levels.forEach((level, depth) => {
      if (depth < this.lattice.depth) this.fillCells(result, levels, depth, valueAt);
      const ratio = 2 ** (this.lattice.depth - depth);
      level.nodes.eachPoint((i, j, k, node) => {
        if (ratio >= 1 || (i | j | k) % (1 / ratio) === 0)
          result[this.indexOf(i * ratio, j * ratio, k * ratio)] = valueAt(depth, node);
      });
    });
    this.closeSeams(result);
    return result;
  }

  private indexOf(i: number, j: number, k: number): number {
    const { lattice, shape } = this;
    return (lattice.wrap(2, k) * shape[1] + lattice.wrap(1, j)) * shape[0] + lattice.wrap(0, i);
  }

  private fillCells(result: Float64Array, levels: readonly Level[], depth: number, valueAt: NodeValues): void {
    const { lattice, nodes } = levels[depth];
    const ratio = 2 ** (this.lattice.depth - depth);
    const last = triple((axis) => (axis < lattice.dimension ? ratio : 0));
    const offsets = cornerOffsets(lattice.dimension);
    const corners = new Float64Array(8);
    uncoveredCells(levels, depth).eachPoint((i, j, k) => {
      offsets.forEach((offset, corner) => {
        corners[corner] = valueAt(depth, lattice.find(nodes, i + offset[0], j + offset[1], k + offset[2]));
      });
      for (let c = 0; c <= last[2]; c++) {
        const alongZ = (corner: number): number => between(corners[corner], corners[corner + 4], c / ratio);
        for (let b = 0; b <= last[1]; b++) {
          const [low, high] = [between(alongZ(0), alongZ(2), b / ratio), between(alongZ(1), alongZ(3), b / ratio)];
          for (let a = 0; a <= last[0]; a++)
            result[this.indexOf(i * ratio + a, j * ratio + b, k * ratio + c)] = between(low, high, a / ratio);
        }
      }
    });
  }

  /** Node n of a periodic axis is a copy of node 0. */
  private closeSeams(result: Float64Array): void {
    let stride = 1;
    for (const axis of this.lattice.axes) {
      const span = stride * this.shape[axis];
      if (this.lattice.domain.periodic[axis])
        for (let first = 0; first < result.length; first += span)
          result.copyWithin(first + span - stride, first, first + stride);
      stride = span;
    }
  }
}
