/** The table of edge nodes: those whose neighbours do not all lie at constant distances in memory. */

import { RECORD_HEAD } from '../../backend/sweep-plan.js';
import { cellsJoining, type Level } from '../../grid/level.js';
import { UncoveredPart } from '../../grid/mesh.js';
import type { RunSet } from '../../grid/run-set.js';
import type { Walls } from '../boundary/walls.js';
import { reachDatum } from '../schemes/control-volume.js';
import type { Neighbourhood } from './neighbourhood.js';

/** Each node is a run of its own, and has one row. A neighbour that a node lacks points to the node itself. */
export interface EdgeTable {
  readonly count: number;
  /** For each row, the number of its node in the level. */
  readonly nodes: Int32Array;
  /** The rows whose nodes have a share of the physical boundary. */
  readonly onBoundary: readonly number[];
  readonly records: Int32Array;
  /** For each row, the `Walls.dataCount` numbers that the symbols `datum` read. */
  readonly data: Float64Array;
}

/** Nodes that have no equations need no share of the boundary, and get none. */
export function edgeTable(
  level: Level,
  set: RunSet,
  { offsets, boxSize, radius, columns }: Neighbourhood,
  walls: Walls,
  hasEquations: boolean,
): EdgeTable {
  const { nodes, lattice } = level;
  const { dimension } = lattice;
  const joining = offsets.map((offset) => cellsJoining(...offset));
  const width = RECORD_HEAD + columns.edge;
  const records = new Int32Array(set.size * width);
  const data = new Float64Array(set.size * walls.dataCount);
  const allCells = (1 << (1 << dimension)) - 1;
  const onBoundary: number[] = [];

  /** `continues` says that the row before is that of the node's neighbour along x, and has the same cells. */
  const fillRow = (
    i: number,
    j: number,
    k: number,
    row: number,
    self: number,
    present: number,
    continues: boolean,
  ): void => {
    const own = row * walls.dataCount;
    for (let cell = 0; cell < 1 << dimension; cell++) data[own + cell] = (present >> cell) & 1;
    let next = row * width;
    records[next++] = 1;
    records[next++] = i;
    records[next++] = j;
    records[next++] = k;
    records[next++] = self;
    records[next++] = row;

    if (radius === 1 && continues) {
      // Each neighbour then follows that of the row before, in the same run.
      for (const end = next + boxSize; next < end; next++) records[next] = records[next - width] + 1;
    } else if (radius === 1) {
      // One search serves a row of three, since a node that has an end of that row has its middle too.
      const isAtSeam = lattice.isPeriodic && (lattice.wrap(0, i - 1) !== i - 1 || lattice.wrap(0, i + 1) !== i + 1);
      for (let slot = 1; slot < boxSize; slot += 3) {
        const y = j + offsets[slot][1];
        const z = k + offsets[slot][2];
        const middle = present & joining[slot] ? lattice.find(nodes, i, y, z) : self;
        records[next++] =
          present & joining[slot - 1] ? (isAtSeam ? lattice.find(nodes, i - 1, y, z) : middle - 1) : self;
        records[next++] = middle;
        records[next++] =
          present & joining[slot + 1] ? (isAtSeam ? lattice.find(nodes, i + 1, y, z) : middle + 1) : self;
      }
    } else {
      for (let slot = 0; slot < boxSize; slot++) {
        const found = level.neighbour(i, j, k, offsets[slot]);
        records[next++] = found < 0 ? self : found;
      }
    }

    // A node beyond the box is looked up only for a one-sided difference: where a cell ahead has none opposite it.
    for (let direction = 0; direction < 2 * dimension; direction++) {
      const axis = direction >> 1;
      const sign = direction & 1 ? 1 : -1;
      const ahead = present & joining[boxSize + direction];
      const isNeeded = ((sign > 0 ? ahead >> (1 << axis) : ahead << (1 << axis)) & ~present) !== 0;
      const found = isNeeded ? level.neighbour(i, j, k, offsets[boxSize + direction], present) : -1;
      data[own + reachDatum(dimension, axis, sign)] = found < 0 ? 0 : 1;
      records[next++] = found < 0 ? self : found;
    }

    if (!hasEquations || present === allCells || !walls.mayTouch(lattice, i, j, k)) return;
    const isHanging = level instanceof UncoveredPart && level.hanging.has(i, j, k);
    if (walls.describe(lattice, [i, j, k], present, data.subarray(own, own + walls.dataCount), isHanging))
      onBoundary.push(row);
  };

  const numbers = new Int32Array(set.size);
  set.eachRun((begin, end, j, k, firstRow) => {
    const first = nodes.indexOf(begin, j, k);
    for (let n = 0, last = -1; n < end - begin; n++) {
      const present = level.cellsAt(begin + n, j, k);
      numbers[firstRow + n] = first + n;
      fillRow(begin + n, j, k, firstRow + n, first + n, present, present === last && !lattice.isPeriodic);
      last = present;
    }
  });
  return { count: set.size, nodes: numbers, onBoundary, records, data };
}
