/** Where the blocks of a level's Jacobian lie in compressed rows. */
import { RECORD_HEAD } from '../wasm/sweep.js';
import { columnCounts, FIRST_NEIGHBOUR_COLUMN, type Layout, ROW_COLUMN, SELF_COLUMN } from './layout.js';

/** The neighbours, as places in `neighbourOffsets`, on which the equations of a node depend. */
export interface Couplings {
  readonly interior: readonly number[];
  readonly edge: readonly number[];
}

export interface Sparsity {
  /** As in `BlockMatrix`. */
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** The layout's table of interior runs, with each run's first block. Its kernel writes straight into the matrix. */
  readonly interior: Int32Array;
  /** For each wall node and each of its couplings, the block that it adds to; or -1 - node for the diagonal. */
  readonly targets: Int32Array;
}

/** Puts a value into the ascending stretch from `first` to `end`, unless it is there. It gives the new end. */
function insertSorted(list: Int32Array, first: number, end: number, value: number): number {
  let place = end;
  while (place > first && list[place - 1] > value) place--;
  if (place > first && list[place - 1] === value) return end;
  for (let later = end; later > place; later--) list[later] = list[later - 1];
  list[place] = value;
  return end + 1;
}

export function findSparsity(layout: Layout, couplings: Couplings): Sparsity {
  const { nodes, lattice } = layout.level;
  const widths = columnCounts(lattice.dimension);
  const interior = layout.interior.slice();
  const { records, count } = layout.wall;
  const lowerCount = couplings.interior.filter((slot) => slot < (3 ** lattice.dimension) >> 1).length;

  const starts = new Int32Array(2 * nodes.size + 1);
  const columns = new Int32Array(
    layout.level.interior.size * couplings.interior.length + count * couplings.edge.length,
  );
  const targets = new Int32Array(count * couplings.edge.length);
  const distances = new Int32Array(couplings.interior.length);
  let [block, run, wall] = [0, 0, 0];
  for (let node = 0; node < nodes.size; ) {
    const wallRecord = wall * (RECORD_HEAD + widths.edge) + RECORD_HEAD;
    if (run < interior.length && interior[run + RECORD_HEAD + SELF_COLUMN] === node) {
      interior[run + RECORD_HEAD + ROW_COLUMN] = block;
      for (let n = 0; n < distances.length; n++) {
        const slot = couplings.interior[n];
        distances[n] = interior[run + RECORD_HEAD + FIRST_NEIGHBOUR_COLUMN + Math.floor(slot / 3)] + (slot % 3) - node;
      }
      for (const end = node + interior[run]; node < end; node++) {
        starts[2 * node] = block;
        starts[2 * node + 1] = block + lowerCount;
        for (let n = 0; n < distances.length; n++) columns[block++] = node + distances[n];
      }
      run += RECORD_HEAD + widths.interior;
      continue;
    }
    starts[2 * node] = block;
    starts[2 * node + 1] = block;
    if (wall < count && records[wallRecord + SELF_COLUMN] === node) {
      const first = block;
      const neighbours = wallRecord + FIRST_NEIGHBOUR_COLUMN;
      for (const slot of couplings.edge) {
        if (records[neighbours + slot] !== node)
          block = insertSorted(columns, first, block, records[neighbours + slot]);
      }
      for (let n = 0; n < couplings.edge.length; n++) {
        const neighbour = records[neighbours + couplings.edge[n]];
        targets[wall * couplings.edge.length + n] = neighbour === node ? -1 - node : columns.indexOf(neighbour, first);
      }
      for (let other = first; other < block && columns[other] < node; other++) starts[2 * node + 1]++;
      wall++;
    }
    node++;
  }
  starts[2 * nodes.size] = block;
  return { starts, columns: columns.subarray(0, block), interior, targets };
}
