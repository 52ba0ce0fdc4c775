/** A level as the kernels walk it: tables of runs, in the form that `compileSweep` reads. */

import { RECORD_HEAD } from '../../backend/sweep-plan.js';
import { cellsToward, indicesIn, type Level, moved } from '../../grid/level.js';
import { UncoveredPart } from '../../grid/mesh.js';
import { RunSet, type Triple } from '../../grid/run-set.js';
import { cornerOffsets, difference } from '../../grid/set-algebra.js';
import type { Walls } from '../boundary/walls.js';
import { CENTRE, reachDatum } from '../schemes/stencil.js';

/** The offsets that a node can read: the 3ᵈ around it in the order of their numbers, then two steps along each axis. */
export function neighbourOffsets(dimension: number): readonly Triple[] {
  return OFFSETS[dimension - 1];
}

const OFFSETS = [1, 2, 3].map((dimension): Triple[] => {
  const digit = (slot: number, axis: number): number => (axis < dimension ? (Math.floor(slot / 3 ** axis) % 3) - 1 : 0);
  const near = Array.from(
    { length: 3 ** dimension },
    (_, slot): Triple => [digit(slot, 0), digit(slot, 1), digit(slot, 2)],
  );
  const far = Array.from({ length: 2 * dimension }, (_, slot) => moved(CENTRE, slot >> 1, slot & 1 ? 2 : -2));
  return [...near, ...far];
});

/** Every table's first column is the node itself. */
export const SELF_COLUMN = 0;
/** For a run of interior nodes, its first block in the matrix; for another node, its place in its table. */
export const ROW_COLUMN = 1;
export const FIRST_NEIGHBOUR_COLUMN = 2;

/**
 * The columns of each kind of table. Interior runs have a column for each neighbouring row, which points one node
 * before the run; other nodes have one for each neighbour; runs of cells have one for each corner.
 */
export function columnCounts(dimension: number): Record<'points' | 'cells' | 'interior' | 'edge', number> {
  return {
    points: 1,
    cells: 1 << dimension,
    interior: FIRST_NEIGHBOUR_COLUMN + 3 ** (dimension - 1),
    edge: FIRST_NEIGHBOUR_COLUMN + 3 ** dimension + 2 * dimension,
  };
}

/** Nodes off the interior, each a run of its own. A neighbour that a node lacks points to the node itself. */
export interface EdgeTable {
  readonly count: number;
  /** The level's number for each. */
  readonly nodes: Int32Array;
  /** The rows of those that have a share of the physical boundary. */
  readonly onBoundary: readonly number[];
  readonly records: Int32Array;
  readonly data: Float64Array;
}

export class LevelTables {
  private readonly made: {
    points?: Int32Array;
    cells?: Int32Array;
    interior?: Int32Array;
    wall?: EdgeTable;
    border?: EdgeTable;
  } = {};

  /** The nodes of the table `interior`. */
  readonly streamed: RunSet;

  constructor(
    readonly level: Level,
    private readonly walls: Walls,
  ) {
    // A row that reaches a hanging node has other columns than its neighbours, so it is not written in a run.
    this.streamed =
      level instanceof UncoveredPart
        ? difference(level.interior, level.lattice.widened(level.hanging, 1))
        : level.interior;
  }

  /** All nodes, for expressions that read no neighbour. */
  get points(): Int32Array {
    this.made.points ??= tabulate(this.level.nodes, (records, _begin, _j, _k, first) => records.push(first));
    return this.made.points;
  }

  get cells(): Int32Array {
    this.made.cells ??= this.tabulateCells();
    return this.made.cells;
  }

  get interior(): Int32Array {
    const { nodes, lattice } = this.level;
    if (this.made.interior) return this.made.interior;
    const rows = neighbourOffsets(lattice.dimension).filter(([i], slot) => i === -1 && slot < 3 ** lattice.dimension);
    this.made.interior = tabulate(this.streamed, (records, begin, j, k) => {
      records.push(nodes.indexOf(begin, j, k), 0);
      for (const row of rows) records.push(nodes.indexOf(begin - 1, j + row[1], k + row[2]));
    });
    return this.made.interior;
  }

  /** The other nodes that have equations: on the physical boundary, at a periodic seam, or at the edge of a patch. */
  get wall(): EdgeTable {
    const { level } = this;
    this.made.wall ??= this.tabulateEdge(
      level instanceof UncoveredPart ? difference(level.nodes, this.streamed) : difference(level.edge, level.border),
      true,
    );
    return this.made.wall;
  }

  get border(): EdgeTable {
    this.made.border ??= this.tabulateEdge(
      this.level instanceof UncoveredPart ? RunSet.EMPTY : this.level.border,
      false,
    );
    return this.made.border;
  }

  private tabulateCells(): Int32Array {
    const { cells, nodes, lattice } = this.level;
    const corners = cornerOffsets(lattice.dimension);
    const records: number[] = [];
    const add = (begin: number, end: number, j: number, k: number): void => {
      if (begin === end) return;
      records.push(end - begin, begin, j, k);
      for (const corner of corners) records.push(lattice.find(nodes, begin + corner[0], j + corner[1], k + corner[2]));
    };
    cells.eachRun((begin, end, j, k) => {
      // The last cell before a periodic seam has its high corners at the start of the row.
      const seam = lattice.wrap(0, end) === end ? end : end - 1;
      add(begin, seam, j, k);
      add(seam, end, j, k);
    });
    return new Int32Array(records);
  }

  private tabulateEdge(set: RunSet, isWall: boolean): EdgeTable {
    const { level, walls } = this;
    const { nodes, lattice } = level;
    const { dimension } = lattice;
    const offsets = neighbourOffsets(dimension);
    // The cells that have both the node and a neighbour as corners.
    const joining = offsets.map((offset) =>
      lattice.axes.reduce((cells, axis) => cells & (offset[axis] ? cellsToward(axis, offset[axis]) : 0xff), 0xff),
    );
    const width = RECORD_HEAD + columnCounts(dimension).edge;
    const records = new Int32Array(set.size * width);
    const data = new Float64Array(set.size * walls.dataCount);
    const near = 3 ** dimension;
    const whole = (1 << (1 << dimension)) - 1;
    const onBoundary: number[] = [];

    set.eachPoint((i, j, k, row) => {
      const self = nodes.indexOf(i, j, k);
      const present = level.cellsAt(i, j, k);
      const own = row * walls.dataCount;
      for (let cell = 0; cell < 1 << dimension; cell++) data[own + cell] = (present >> cell) & 1;
      let next = row * width;
      records[next++] = 1;
      records[next++] = i;
      records[next++] = j;
      records[next++] = k;
      records[next++] = self;
      records[next++] = row;

      // A node that has a corner neighbour has the one in the middle of that row too.
      const isAtSeam = lattice.isPeriodic && (lattice.wrap(0, i - 1) !== i - 1 || lattice.wrap(0, i + 1) !== i + 1);
      for (let slot = 1; slot < near; slot += 3) {
        const y = j + offsets[slot][1];
        const z = k + offsets[slot][2];
        const middle = present & joining[slot] ? lattice.find(nodes, i, y, z) : self;
        records[next++] =
          present & joining[slot - 1] ? (isAtSeam ? lattice.find(nodes, i - 1, y, z) : middle - 1) : self;
        records[next++] = middle;
        records[next++] =
          present & joining[slot + 1] ? (isAtSeam ? lattice.find(nodes, i + 1, y, z) : middle + 1) : self;
      }
      // A second neighbour serves only a one-sided difference, away from a cell that is lacking.
      for (let far = 0; far < 2 * dimension; far++) {
        const axis = far >> 1;
        const sign = far & 1 ? 1 : -1;
        const offset = offsets[near + far];
        const ahead = present & joining[near + far];
        const isNeeded = ((sign > 0 ? ahead >> (1 << axis) : ahead << (1 << axis)) & ~present) !== 0;
        const reaches =
          isNeeded &&
          (level.cellsAt(i + (offset[0] >> 1), j + (offset[1] >> 1), k + (offset[2] >> 1)) & joining[near + far]) !== 0;
        data[own + reachDatum(dimension, axis, sign)] = reaches ? 1 : 0;
        records[next++] = reaches ? lattice.find(nodes, i + offset[0], j + offset[1], k + offset[2]) : self;
      }
      if (!isWall || present === whole || !walls.mayTouch(lattice, i, j, k)) return;
      const isHanging = level instanceof UncoveredPart && level.hanging.has(i, j, k);
      if (walls.describe(lattice, [i, j, k], present, data.subarray(own, own + walls.dataCount), isHanging))
        onBoundary.push(row);
    });
    return { count: set.size, nodes: indicesIn(nodes, set), onBoundary, records, data };
  }
}

function tabulate(
  set: RunSet,
  addColumns: (records: number[], begin: number, j: number, k: number, first: number) => void,
): Int32Array {
  const records: number[] = [];
  set.eachRun((begin, end, j, k, first) => {
    records.push(end - begin, begin, j, k);
    addColumns(records, begin, j, k, first);
  });
  return new Int32Array(records);
}
