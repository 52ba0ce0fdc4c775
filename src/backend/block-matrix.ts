/**
 * Sparse matrices of small blocks, in compressed rows. Each node has one row and one column of blocks, and a block has
 * one entry for each pair of fields.
 */

import type { Buffer } from './heap.js';

export type Precision = 'double' | 'single';

/** Blocks of up to this many fields are inverted by cofactors inside a kernel. Larger ones are inverted by LU. */
export const LARGEST_SMALL_BLOCK = 4;

export interface BlockShape {
  /** The number of fields. */
  readonly size: number;
  /** The entries that a block off the diagonal can have, as column · size + row, ascending. */
  readonly entries: readonly number[];
  /** How many blocks an interior row has left and right of the diagonal. Kernels have unrolled code for such rows. */
  readonly usual?: readonly [lower: number, upper: number];
}

/** The diagonal blocks are stored apart from the others. */
export interface BlockMatrix {
  readonly shape: BlockShape;
  readonly rows: number;
  /** Integers: row r has its lower blocks from starts[2r], and its upper ones from starts[2r + 1] up to starts[2r + 2]. */
  readonly starts: Buffer;
  /** Integers: the column of each block, ascending within a row. */
  readonly columns: Buffer;
  /** Full blocks, stored by columns. */
  readonly diagonal: Buffer;
  /** For each block, the entries that the shape lists. */
  readonly offDiagonal: Buffer;
}

/** The number of blocks off the diagonal. */
export function blockCount(matrix: BlockMatrix): number {
  return matrix.starts.integers[2 * matrix.rows];
}

/** An addition of a weighted block to the matrix is `length` integers, with these meanings. */
export const ADDITION = {
  length: 3,
  /** The block to add: its number in a list of loose blocks, or -1 - row for a diagonal block of the matrix. */
  source: 0,
  /** The block that it is added to: the number of one off the diagonal, or -1 - row for a diagonal one. */
  target: 1,
  /** A bit for each field whose row of the block is left out. */
  skipped: 2,
} as const;
