/** A level: a set of cells of one lattice, of any shape, and its nodes by kind. */
import type { Lattice } from './lattice.js';
import type { RunSet, Triple } from './run-set.js';
import { coarsenCells, difference, erode, intersection, refineCells, slab } from './set-algebra.js';

/** In cells. A new level reaches this far past its tags: two cells of buffer and one to spare. */
const NEAR_BORDER = 3;

export class Level {
  /** The corners of the cells. Values on the level are numbered as this set numbers them. */
  readonly nodes: RunSet;
  private interiorNodes: RunSet | undefined;
  private edgeNodes: RunSet | undefined;
  private borderNodes: RunSet | undefined;
  private coarsened: RunSet | undefined;
  private nodesNearBorder: RunSet | undefined;

  constructor(
    readonly lattice: Lattice,
    readonly cells: RunSet,
  ) {
    this.nodes = lattice.cornersOf(cells);
  }

  /** Nodes with all their cells, and none of their neighbours across a periodic seam. */
  get interior(): RunSet {
    const { lattice } = this;
    this.interiorNodes ??= lattice.axes.reduce((set, axis) => {
      const eroded = erode(set, axis);
      return lattice.domain.periodic[axis] ? slab(eroded, axis, 1, lattice.cells[axis] - 1) : eroded;
    }, this.cells);
    return this.interiorNodes;
  }

  /** All other nodes. */
  get edge(): RunSet {
    this.edgeNodes ??= difference(this.nodes, this.interior);
    return this.edgeNodes;
  }

  /** The edge nodes next to a cell that the domain has and the level lacks. A coarser level gives their values. */
  get border(): RunSet {
    const { lattice, cells, nodes } = this;
    this.borderNodes ??= intersection(
      nodes,
      lattice.cornersOf(difference(lattice.clipToDomain(lattice.cellsAround(nodes)), cells)),
    );
    return this.borderNodes;
  }

  /** The level that splits these cells of this one. */
  refined(cells: RunSet): Level {
    const finer = new Level(this.lattice.finer(), refineCells(cells, this.lattice.dimension));
    finer.coarsened = cells;
    return finer;
  }

  /** The cells of the next coarser level that this one covers. */
  get footprint(): RunSet {
    this.coarsened ??= coarsenCells(this.cells, this.lattice.dimension);
    return this.coarsened;
  }

  /** The lattice points within `NEAR_BORDER` cells of the border. */
  get nearBorder(): RunSet {
    this.nodesNearBorder ??= this.lattice.widened(this.border, NEAR_BORDER);
    return this.nodesNearBorder;
  }

  /**
   * Which of the 2ᵈ cells around a node the level has, as a bit mask. Bit a of a cell's number is 1 if it lies on the
   * high side of axis a.
   */
  cellsAt(i: number, j: number, k: number): number {
    const { lattice, cells } = this;
    const y = lattice.dimension > 1 ? 1 : 0;
    const z = lattice.dimension > 2 ? 1 : 0;
    let present = 0;
    if (!lattice.isPeriodic) {
      for (let row = 0; row < 1 << (y + z); row++)
        present |= cells.pairAt(i, j - y + (row & 1), k - z + (row >> 1)) << (2 * row);
      return present;
    }
    for (let cell = 0; cell < 1 << lattice.dimension; cell++) {
      const found = lattice.find(cells, i - 1 + (cell & 1), j - y + ((cell >> 1) & 1), k - z + (cell >> 2));
      if (found >= 0) present |= 1 << cell;
    }
    return present;
  }

  /** Whether a cell of the level joins the node to the next one along an axis, in the direction of `sign`. */
  isLinked(point: Triple, axis: number, sign: number): boolean {
    return (this.cellsAt(point[0], point[1], point[2]) & cellsToward(axis, sign)) !== 0;
  }

  /**
   * The number of the node at an offset from a point, or -1 if the level's cells do not lead there. The way goes by
   * steps to adjacent nodes, diagonally first, so it never crosses a gap. `present` is `cellsAt` of the point.
   */
  neighbour(i: number, j: number, k: number, offset: Triple, present = this.cellsAt(i, j, k)): number {
    const { lattice } = this;
    let x = i;
    let y = j;
    let z = k;
    const steps = Math.max(Math.abs(offset[0]), Math.abs(offset[1]), Math.abs(offset[2]));
    for (let step = 0; step < steps; step++) {
      const alongX = step < Math.abs(offset[0]) ? Math.sign(offset[0]) : 0;
      const alongY = step < Math.abs(offset[1]) ? Math.sign(offset[1]) : 0;
      const alongZ = step < Math.abs(offset[2]) ? Math.sign(offset[2]) : 0;
      if (((step === 0 ? present : this.cellsAt(x, y, z)) & cellsJoining(alongX, alongY, alongZ)) === 0) return -1;
      x = lattice.wrap(0, x + alongX);
      y = lattice.wrap(1, y + alongY);
      z = lattice.wrap(2, z + alongZ);
    }
    return this.nodes.indexOf(x, y, z);
  }

  coordinatesOf(node: number): number[] {
    return this.lattice.coordinates(this.nodes.pointAt(node));
  }
}

const HIGH_SIDE = [0b10101010, 0b11001100, 0b11110000];

/** The bits of `cellsAt` for the cells on one side of a node. */
export function cellsToward(axis: number, sign: number): number {
  return sign > 0 ? HIGH_SIDE[axis] : ~HIGH_SIDE[axis] & 0xff;
}

/** The bits of `cellsAt` for the cells that have both a node and its neighbour in this direction as corners. */
export function cellsJoining(x: number, y: number, z: number): number {
  return (x ? cellsToward(0, x) : 0xff) & (y ? cellsToward(1, y) : 0xff) & (z ? cellsToward(2, z) : 0xff);
}

export function moved(point: Triple, axis: number, distance: number): Triple {
  return [
    point[0] + (axis === 0 ? distance : 0),
    point[1] + (axis === 1 ? distance : 0),
    point[2] + (axis === 2 ? distance : 0),
  ];
}

/** Calls `visit` for each run of `subset`, with the number that `nodes` gives to its first point. */
export function eachRunIn(nodes: RunSet, subset: RunSet, visit: (first: number, count: number) => void): void {
  subset.eachRun((begin, end, j, k) => visit(nodes.indexOf(begin, j, k), end - begin));
}

/** The numbers that `nodes` gives to the points of `subset`. */
export function indicesIn(nodes: RunSet, subset: RunSet): Int32Array {
  const indices = new Int32Array(subset.size);
  let next = 0;
  eachRunIn(nodes, subset, (first, count) => {
    for (let node = first; node < first + count; node++) indices[next++] = node;
  });
  return indices;
}

/** Pairs of first number and count, for the runs of `subset`. */
export function runsIn(nodes: RunSet, subset: RunSet): number[] {
  const runs: number[] = [];
  eachRunIn(nodes, subset, (first, count) => runs.push(first, count));
  return runs;
}
