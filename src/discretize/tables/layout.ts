/** A level as the kernels walk it: tables of runs, in the form that `SweepPlan` describes. Each is made when first used. */

import type { Level } from '../../grid/level.js';
import { UncoveredPart } from '../../grid/mesh.js';
import { RunSet } from '../../grid/run-set.js';
import { cornerOffsets, difference } from '../../grid/set-algebra.js';
import type { Walls } from '../boundary/walls.js';
import { type EdgeTable, edgeTable } from './edge-table.js';
import type { Neighbourhood } from './neighbourhood.js';

/** The nodes that have their whole box of neighbours, with none across a periodic seam and none hanging. */
function streamedNodes(level: Level, radius: number): RunSet {
  const { lattice, interior } = level;
  const inner = radius === 1 ? interior : difference(interior, lattice.widened(level.edge, radius - 1));
  // A row of the Jacobian that reaches a hanging node has other columns than the rows beside it.
  return level instanceof UncoveredPart ? difference(inner, lattice.widened(level.hanging, radius)) : inner;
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
    readonly neighbourhood: Neighbourhood,
    private readonly walls: Walls,
  ) {
    this.streamed = streamedNodes(level, neighbourhood.radius);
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
    if (this.made.interior) return this.made.interior;
    const { nodes } = this.level;
    const { offsets, boxSize, side } = this.neighbourhood;
    const rowStarts = offsets.filter((_, slot) => slot < boxSize && slot % side === 0);
    this.made.interior = tabulate(this.streamed, (records, begin, j, k) => {
      records.push(nodes.indexOf(begin, j, k), 0);
      for (const start of rowStarts) records.push(nodes.indexOf(begin + start[0], j + start[1], k + start[2]));
    });
    return this.made.interior;
  }

  /** The other nodes that have equations: at the physical boundary, at a periodic seam, or where two levels meet. */
  get wall(): EdgeTable {
    if (this.made.wall) return this.made.wall;
    const { level, streamed } = this;
    const others = streamed === level.interior ? level.edge : difference(level.nodes, streamed);
    this.made.wall = edgeTable(level, difference(others, this.borderNodes), this.neighbourhood, this.walls, true);
    return this.made.wall;
  }

  /** The nodes whose values a coarser level gives. A part of the composite grid has none. */
  get border(): EdgeTable {
    this.made.border ??= edgeTable(this.level, this.borderNodes, this.neighbourhood, this.walls, false);
    return this.made.border;
  }

  private get borderNodes(): RunSet {
    return this.level instanceof UncoveredPart ? RunSet.EMPTY : this.level.border;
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
