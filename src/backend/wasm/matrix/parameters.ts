/** How a kernel receives a block matrix, and how it finds the blocks of a row. */

import type { BlockMatrix, BlockShape } from '../../block-matrix.js';
import type { Machine } from '../../machine.js';
import { type Integer, i32, load, type Routine } from '../code.js';

/** The loop over a row's blocks is unrolled up to this many entries. Longer code takes more time to compile than it saves. */
export const MOST_UNROLLED = 200;

/** A rough time for one entry of the matrix in a product. It decides only how many threads are used. */
const NANOSECONDS_PER_ENTRY = 0.5;

const keys = new WeakMap<BlockShape, string>();

/** A text that identifies the shape, for the keys under which kernels are cached. */
export function shapeKey(shape: BlockShape): string {
  if (!keys.has(shape)) keys.set(shape, `${shape.size}:${shape.entries.join()}:${shape.usual}`);
  return keys.get(shape) as string;
}

/** The first parameters of a matrix kernel: a range of rows, and then the `matrixArguments`. */
export class MatrixParameters {
  /** The kernel works on the rows with from ≤ row < to. */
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

  /** The column of the block that lies `later` places after this one. */
  column(block: Integer, later = 0): Integer {
    return load('i32', i32.item(this.columns, block, 4), 4 * later);
  }
}

export function matrixArguments({ starts, columns, diagonal, offDiagonal }: BlockMatrix): number[] {
  return [starts.address, columns.address, diagonal.address, offDiagonal.address];
}

/** The number of threads that share a pass over the matrix. */
export function partsOf(machine: Machine, { rows, shape, offDiagonal }: BlockMatrix): number {
  return machine.partsFor(rows * shape.size, NANOSECONDS_PER_ENTRY * offDiagonal.length);
}
