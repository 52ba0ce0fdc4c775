/** The uniform lattice of one level: where its points lie, and how cells and nodes touch across periodic seams. */
import type { Geometry } from './geometry/geometry.js';
import { RunSet, type Triple } from './run-set.js';
import { slab, smear, union } from './set-algebra.js';

/** A box of base cells, low ≤ cell < high. */
export interface CellBox {
  readonly low: Triple;
  readonly high: Triple;
}

/** What defines a domain, as plain data. */
export interface DomainShape {
  readonly dimension: number;
  readonly low: Triple;
  readonly high: Triple;
  /** The number of base cells along each axis; 1 along the axes past the dimension. */
  readonly cells: Triple;
  readonly periodic: readonly boolean[];
  /** The power of the radius x in the volume element: 0 if Cartesian, 1 if axisymmetric, 2 if spherical. */
  readonly metric: number;
  readonly removed: readonly CellBox[];
}

export interface Domain extends DomainShape {
  /** The base cells that are not removed. */
  readonly baseCells: RunSet;
  readonly geometry: Geometry;
}

export function triple(entry: (axis: number) => number): Triple {
  return [entry(0), entry(1), entry(2)];
}

/** Cell (i, j, k) has node (i, j, k) as its lowest corner. On a periodic axis of n cells, node n is node 0. */
export class Lattice {
  readonly dimension: number;
  readonly axes: readonly number[];
  readonly cells: Triple;
  readonly spacing: Triple;
  readonly isPeriodic: boolean;

  constructor(
    readonly domain: Domain,
    /** How many times the base cells have been halved. */
    readonly depth: number,
  ) {
    this.dimension = domain.dimension;
    this.isPeriodic = domain.periodic.includes(true);
    this.axes = [0, 1, 2].slice(0, domain.dimension);
    this.cells = triple((axis) => (axis < domain.dimension ? domain.cells[axis] << depth : 1));
    this.spacing = triple((axis) =>
      axis < domain.dimension ? (domain.high[axis] - domain.low[axis]) / this.cells[axis] : 1,
    );
  }

  finer(): Lattice {
    return new Lattice(this.domain, this.depth + 1);
  }

  get cellVolume(): number {
    return this.spacing[0] * this.spacing[1] * this.spacing[2];
  }

  /** In this form the two ends are exact, and a node has the same coordinate on every level. */
  coordinate(axis: number, position: number): number {
    const fraction = position / this.cells[axis];
    return this.domain.low[axis] * (1 - fraction) + this.domain.high[axis] * fraction;
  }

  coordinates(point: Triple): number[] {
    return this.axes.map((axis) => this.coordinate(axis, point[axis]));
  }

  /** The inverse of `coordinate`. */
  position(axis: number, coordinate: number): number {
    return (coordinate - this.domain.low[axis]) / this.spacing[axis];
  }

  wrap(axis: number, position: number): number {
    if (!this.domain.periodic[axis]) return position;
    const count = this.cells[axis];
    return (position + 4 * count) % count;
  }

  /** Like `set.indexOf`, for a point that may lie across a seam. */
  find(set: RunSet, i: number, j: number, k: number): number {
    return this.isPeriodic ? set.indexOf(this.wrap(0, i), this.wrap(1, j), this.wrap(2, k)) : set.indexOf(i, j, k);
  }

  isInDomain(i: number, j: number, k: number): boolean {
    const { depth } = this;
    return this.domain.baseCells.has(this.wrap(0, i) >> depth, this.wrap(1, j) >> depth, this.wrap(2, k) >> depth);
  }

  /** The nodes at the corners of these cells. */
  cornersOf(cells: RunSet): RunSet {
    return this.smeared(cells, 0, 1);
  }

  /** The cells with any of these nodes as a corner, whether they lie in the domain or not. */
  cellsAround(nodes: RunSet): RunSet {
    return this.smeared(nodes, -1, 0);
  }

  /** The nodes within this many cells of the given ones. */
  widened(nodes: RunSet, cells: number): RunSet {
    return this.smeared(nodes, -cells, cells);
  }

  /** Those of the cells that lie in the domain. */
  clipToDomain(cells: RunSet): RunSet {
    const { depth } = this;
    const base = this.domain.baseCells;
    return RunSet.build(cells.rows, (writer, j, k) => {
      const row = cells.row(j, k);
      const baseRow = base.row(j >> depth, k >> depth);
      for (let run = cells.rowRuns[row]; run < cells.rowRuns[row + 1]; run++) {
        for (let baseRun = base.rowRuns[baseRow]; baseRun < base.rowRuns[baseRow + 1]; baseRun++) {
          const begin = Math.max(cells.bounds[2 * run], base.bounds[2 * baseRun] << depth);
          writer.add(begin, Math.min(cells.bounds[2 * run + 1], base.bounds[2 * baseRun + 1] << depth));
        }
      }
    });
  }

  private smeared(set: RunSet, low: number, high: number): RunSet {
    let result = set;
    for (let axis = 0; axis < this.dimension; axis++) {
      const straight = smear(result, axis, low, high);
      const count = this.cells[axis];
      result = this.domain.periodic[axis] ? RunSet.EMPTY : straight;
      for (let lap = Math.floor(low / count); this.domain.periodic[axis] && lap <= Math.ceil(high / count); lap++)
        result = union(result, slab(straight, axis, lap * count, (lap + 1) * count, 0 - lap * count));
    }
    return result;
  }
}
