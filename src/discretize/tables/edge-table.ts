/** The table of edge nodes: those whose neighbours do not all lie at constant distances in memory. */

import { RECORD_HEAD } from '../../backend/sweep-plan.js';
import { cellsJoining, type Level } from '../../grid/level.js';
import { UncoveredPart } from '../../grid/mesh.js';
import type { RunSet } from '../../grid/run-set.js';
import type { Walls } from '../boundary/walls.js';
import { reachDatum } from '../schemes/control-volume.js';
import { FIRST_NEIGHBOUR_COLUMN, type Neighbourhood, ROW_COLUMN, SELF_COLUMN } from './neighbourhood.js';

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

/** A table while it is being filled in. Each of the steps below is a short loop, which V8 optimizes early in a run. */
interface Draft extends Pick<EdgeTable, 'nodes' | 'records' | 'data'> {
  /** For each row, the cells that its node has, as `Level.cellsAt` gives them. */
  readonly present: Uint8Array;
  /** The numbers in a row of `records`, and in one of `data`. */
  readonly width: number;
  readonly dataCount: number;
}

/** The place of each node, its number, and which cells it has. */
function fillHeads(level: Level, set: RunSet, { nodes, records, data, present, width, dataCount }: Draft): void {
  const corners = 1 << level.lattice.dimension;
  set.eachRun((begin, end, j, k, firstRow) => {
    for (let i = begin, row = firstRow, node = level.nodes.indexOf(begin, j, k); i < end; i++, row++, node++) {
      nodes[row] = node;
      present[row] = level.cellsAt(i, j, k);
      for (let cell = 0; cell < corners; cell++) data[row * dataCount + cell] = (present[row] >> cell) & 1;
      const head = row * width;
      records[head] = 1;
      records[head + 1] = i;
      records[head + 2] = j;
      records[head + 3] = k;
      records[head + RECORD_HEAD + SELF_COLUMN] = node;
      records[head + RECORD_HEAD + ROW_COLUMN] = row;
    }
  });
}

/** The neighbours in each node's box, for a radius of one. `joining` has the cells that join a node to each of them. */
function fillBoxes(level: Level, { offsets, boxSize }: Neighbourhood, joining: readonly number[], draft: Draft): void {
  const { nodes, lattice } = level;
  const { records, width } = draft;
  for (let row = 0; row < draft.nodes.length; row++) {
    const head = row * width;
    const self = draft.nodes[row];
    const present = draft.present[row];
    const i = records[head + 1];
    let next = head + RECORD_HEAD + FIRST_NEIGHBOUR_COLUMN;
    // A node that follows one with the same cells has the neighbours that follow that one's.
    const follows = row > 0 && draft.nodes[row - 1] === self - 1 && draft.present[row - 1] === present;
    const isInRun =
      follows && records[head - width + 2] === records[head + 2] && records[head - width + 3] === records[head + 3];
    if (isInRun && records[head - width + 1] === i - 1 && !lattice.isPeriodic) {
      for (const end = next + boxSize; next < end; next++) records[next] = records[next - width] + 1;
      continue;
    }
    // One search serves a row of three, since a node that has an end of that row has its middle too.
    const isAtSeam = lattice.isPeriodic && (lattice.wrap(0, i - 1) !== i - 1 || lattice.wrap(0, i + 1) !== i + 1);
    for (let slot = 1; slot < boxSize; slot += 3) {
      const y = records[head + 2] + offsets[slot][1];
      const z = records[head + 3] + offsets[slot][2];
      const middle = present & joining[slot] ? lattice.find(nodes, i, y, z) : self;
      records[next++] = present & joining[slot - 1] ? (isAtSeam ? lattice.find(nodes, i - 1, y, z) : middle - 1) : self;
      records[next++] = middle;
      records[next++] = present & joining[slot + 1] ? (isAtSeam ? lattice.find(nodes, i + 1, y, z) : middle + 1) : self;
    }
  }
}

/** The same for any radius. */
function fillWideBoxes(level: Level, { offsets, boxSize }: Neighbourhood, { nodes, records, width }: Draft): void {
  for (let row = 0, head = 0; row < nodes.length; row++, head += width) {
    for (let slot = 0; slot < boxSize; slot++) {
      const found = level.neighbour(records[head + 1], records[head + 2], records[head + 3], offsets[slot]);
      records[head + RECORD_HEAD + FIRST_NEIGHBOUR_COLUMN + slot] = found < 0 ? nodes[row] : found;
    }
  }
}

/** A node beyond the box is looked up only for a one-sided difference: where a cell ahead has none opposite it. */
function fillReaches(
  level: Level,
  { offsets, boxSize }: Neighbourhood,
  joining: readonly number[],
  draft: Draft,
): void {
  const { nodes, records, data, width, dataCount } = draft;
  const { dimension } = level.lattice;
  for (let direction = 0; direction < 2 * dimension; direction++) {
    const [axis, sign, slot] = [direction >> 1, direction & 1 ? 1 : -1, boxSize + direction];
    const datum = reachDatum(dimension, axis, sign);
    for (let row = 0, head = 0; row < nodes.length; row++, head += width) {
      const present = draft.present[row];
      const ahead = present & joining[slot];
      const isNeeded = ((sign > 0 ? ahead >> (1 << axis) : ahead << (1 << axis)) & ~present) !== 0;
      const found = isNeeded
        ? level.neighbour(records[head + 1], records[head + 2], records[head + 3], offsets[slot], present)
        : -1;
      data[row * dataCount + datum] = found < 0 ? 0 : 1;
      records[head + RECORD_HEAD + FIRST_NEIGHBOUR_COLUMN + slot] = found < 0 ? nodes[row] : found;
    }
  }
}

/** Fills in each node's share of the physical boundary, and gives the rows that have one. */
function fillShares(level: Level, walls: Walls, { records, data, present, width, dataCount }: Draft): number[] {
  const { lattice } = level;
  const allCells = (1 << (1 << lattice.dimension)) - 1;
  const onBoundary: number[] = [];
  for (let row = 0, head = 0; row < present.length; row++, head += width) {
    const i = records[head + 1];
    const j = records[head + 2];
    const k = records[head + 3];
    if (present[row] === allCells || !walls.mayTouch(lattice, i, j, k)) continue;
    const isHanging = level instanceof UncoveredPart && level.hanging.has(i, j, k);
    const own = data.subarray(row * dataCount, (row + 1) * dataCount);
    if (walls.describe(lattice, [i, j, k], present[row], own, isHanging)) onBoundary.push(row);
  }
  return onBoundary;
}

/** Nodes that have no equations need no share of the boundary, and get none. */
export function edgeTable(
  level: Level,
  set: RunSet,
  neighbourhood: Neighbourhood,
  walls: Walls,
  hasEquations: boolean,
): EdgeTable {
  const [count, width, { dataCount }] = [set.size, RECORD_HEAD + neighbourhood.columns.edge, walls];
  const [nodes, records, data] = [
    new Int32Array(count),
    new Int32Array(count * width),
    new Float64Array(count * dataCount),
  ];
  const draft = { nodes, records, data, present: new Uint8Array(count), width, dataCount };
  const joining = neighbourhood.offsets.map((offset) => cellsJoining(...offset));
  fillHeads(level, set, draft);
  if (neighbourhood.radius === 1) fillBoxes(level, neighbourhood, joining, draft);
  else fillWideBoxes(level, neighbourhood, draft);
  fillReaches(level, neighbourhood, joining, draft);
  return { count, nodes, onBoundary: hasEquations ? fillShares(level, walls, draft) : [], records, data };
}
