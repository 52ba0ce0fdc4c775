/** Numbers that belong to the cells of a level. They are computed block by block, and kept for later levels. */
import type { Box } from '../../expr/tape.js';
import type { Lattice } from '../../grid/lattice.js';
import type { Level } from '../../grid/level.js';
import { between } from './boxes.js';

/** How the record of a cell is found. */
export interface CellRule {
  /** The numbers in a record. */
  readonly width: number;
  /** For a block of cells: the one number that all their records hold, or else what gives the record of each. */
  forBlock(block: Box, lattice: Lattice): number | ((cell: Box) => readonly number[]);
}

/** By dimension, the cells along each side of a block. */
const BLOCK_SIDES = [32, 8, 4];

/** The numbers that are kept for one depth. Past that they are computed anew, so a moving level cannot fill the memory. */
const MOST_KEPT = 2 ** 24;

/** A block whose cells differ. Each record is computed when a level first has its cell. */
interface Block {
  readonly recordOf: (cell: Box) => readonly number[];
  readonly records: Float64Array;
  readonly isKnown: Uint8Array;
}

export class CellTable {
  private readonly blocks: Map<string, Block | number>[] = [];
  private readonly tables = new WeakMap<Level, Float64Array>();

  constructor(readonly rule: CellRule) {}

  /** A record for each node: that of the cell which has it as its lowest corner. */
  on(level: Level): Float64Array {
    const known = this.tables.get(level);
    if (known) return known;
    const { nodes, cells, lattice } = level;
    const [{ width }, side] = [this.rule, BLOCK_SIDES[lattice.dimension - 1]];
    const table = new Float64Array(nodes.size * width);
    cells.eachRun((begin, end, j, k) => {
      const shift = nodes.indexOf(begin, j, k) - begin;
      for (let from = begin, to = 0; from < end; from = to) {
        to = Math.min(end, from - (from % side) + side);
        const block = this.blockAt(lattice, [from - (from % side), j - (j % side), k - (k % side)], side);
        if (typeof block === 'number') {
          table.fill(block, (from + shift) * width, (to + shift) * width);
          continue;
        }
        const first = ((k % side) * side + (j % side)) * side + (from % side);
        for (let i = from, place = first; i < to; i++, place++) {
          if (block.isKnown[place]) continue;
          block.records.set(block.recordOf(boxOfCells(lattice, [i, j, k], 1)), place * width);
          block.isKnown[place] = 1;
        }
        table.set(block.records.subarray(first * width, (first + to - from) * width), (from + shift) * width);
      }
    });
    this.tables.set(level, table);
    return table;
  }

  private blockAt(lattice: Lattice, corner: readonly number[], side: number): Block | number {
    this.blocks[lattice.depth] ??= new Map();
    const [blocks, key] = [this.blocks[lattice.depth], corner.join()];
    let block = blocks.get(key);
    if (block !== undefined) return block;
    const [found, size] = [this.rule.forBlock(boxOfCells(lattice, corner, side), lattice), side ** lattice.dimension];
    block =
      typeof found === 'number'
        ? found
        : { recordOf: found, records: new Float64Array(size * this.rule.width), isKnown: new Uint8Array(size) };
    if (blocks.size * size * this.rule.width > MOST_KEPT) blocks.clear();
    blocks.set(key, block);
    return block;
  }
}

function boxOfCells(lattice: Lattice, corner: readonly number[], side: number): Box {
  return between(
    lattice,
    (axis) => corner[axis],
    (axis) => Math.min(corner[axis] + side, lattice.cells[axis]),
  );
}
