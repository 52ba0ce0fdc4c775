/** Sparse matrices of small blocks: a row and a column of blocks for each node, and one entry in a block for each pair of fields. */

import type { Buffer } from '../backend/heap.js';
import type { Machine } from '../backend/machine.js';
import { type Integer, i32, load, type Routine } from '../backend/wasm/code.js';

export interface BlockShape {
  readonly size: number;
  /** The entries that a block off the diagonal can have, as column · size + row, ascending. */
  readonly entries: readonly number[];
  /** How many blocks most rows have below and above the diagonal, if there are such numbers. Their loops are unrolled. */
  readonly usual?: readonly [lower: number, upper: number];
}

/** Compressed rows, with the diagonal kept apart. */
export interface BlockMatrix {
  readonly shape: BlockShape;
  readonly rows: number;
  /** Integers: row r has its lower blocks from starts[2r], and its upper ones from starts[2r + 1] up to starts[2r + 2]. */
  readonly starts: Buffer;
  /** Integers: the column of each block, ascending within a row. */
  readonly columns: Buffer;
  /** Full blocks, stored by columns. */
  readonly diagonal: Buffer;
  readonly offDiagonal: Buffer;
}

const keys = new WeakMap<BlockShape, string>();

export function shapeKey(shape: BlockShape): string {
  if (!keys.has(shape)) keys.set(shape, `${shape.size}:${shape.entries.join()}:${shape.usual}`);
  return keys.get(shape) as string;
}

export function blockCount(matrix: BlockMatrix): number {
  return matrix.starts.integers[2 * matrix.rows];
}

/** The parameters through which a kernel takes a matrix, a range of rows, and then `matrixArguments`. */
export class MatrixParameters {
  /** The rows to work on. */
  readonly from: Integer;
  readonly to: Integer;
  readonly diagonal: Integer;
  readonly offDiagonal: Integer;
  private readonly starts: Integer;
  private readonly columns: Integer;

  constructor(routine: Routine) {
    [this.from, this.to, this.starts, this.columns, this.diagonal, this.offDiagonal] = routine.integers();
  }

  first(row: Integer): Integer {
    return load('i32', i32.item(this.starts, row, 8));
  }

  firstUpper(row: Integer): Integer {
    return load('i32', i32.item(this.starts, row, 8), 4);
  }

  end(row: Integer): Integer {
    return load('i32', i32.item(this.starts, row, 8), 8);
  }

  column(block: Integer, later = 0): Integer {
    return load('i32', i32.item(this.columns, block, 4), 4 * later);
  }
}

export function matrixArguments({ starts, columns, diagonal, offDiagonal }: BlockMatrix): number[] {
  return [starts.address, columns.address, diagonal.address, offDiagonal.address];
}

/** Into how many parts a pass over the matrix is split. */
export function partsOf(machine: Machine, { rows, shape, offDiagonal }: BlockMatrix): number {
  return machine.partsFor(rows * shape.size, 0.5 * offDiagonal.length);
}

/** A linear map; `result` must not be `vector`. */
export type Operator = (vector: Buffer, result: Buffer) => void;
