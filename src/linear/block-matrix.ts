/** Sparse matrices of small blocks: a row and a column of blocks for each node, and one entry in a block for each pair of fields. */
import { type Code, doubles, f64, type Integer, i32, type Lanes, load, type Routine, store } from '../wasm/code.js';
import type { Buffer } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';

export interface BlockShape {
  readonly size: number;
  /** The entries that a block off the diagonal can have, as column · size + row, ascending. */
  readonly entries: readonly number[];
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

export function shapeKey({ size, entries }: BlockShape): string {
  return `${size}:${entries.join()}`;
}

export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function blockCount(matrix: BlockMatrix): number {
  return matrix.starts.integers[2 * matrix.rows];
}

/** Puts a value into the ascending stretch from `first` to `end`, unless it is there. It gives the new end. */
export function insertSorted(list: Int32Array, first: number, end: number, value: number): number {
  let place = end;
  while (place > first && list[place - 1] > value) place--;
  if (place > first && list[place - 1] === value) return end;
  for (let later = end; later > place; later--) list[later] = list[later - 1];
  list[place] = value;
  return end + 1;
}

/** A longer copy. */
export function grown<List extends Int32Array | Float64Array>(list: List, length: number): List {
  const larger = new (list.constructor as new (length: number) => List)(length);
  larger.set(list);
  return larger;
}

/** The parameters through which a kernel takes a matrix, in the order of `matrixArguments`. */
export class MatrixParameters {
  readonly rows: Integer;
  readonly diagonal: Integer;
  readonly offDiagonal: Integer;
  private readonly starts: Integer;
  private readonly columns: Integer;

  constructor(routine: Routine) {
    [this.rows, this.starts, this.columns, this.diagonal, this.offDiagonal] = routine.integers();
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

  column(block: Integer): Integer {
    return load('i32', i32.item(this.columns, block, 4));
  }
}

export function matrixArguments({ rows, starts, columns, diagonal, offDiagonal }: BlockMatrix): number[] {
  return [rows, starts.address, columns.address, diagonal.address, offDiagonal.address];
}

function productRoutine(routine: Routine, { size, entries }: BlockShape, fields: readonly number[]): void {
  const matrix = new MatrixParameters(routine);
  const [vector, result] = routine.integers();
  routine.count(0, matrix.rows, 1, (row) => {
    // Two entries above one another are multiplied as a pair; a lone one goes to a scalar sum.
    const pairs = upTo(size >> 1).map(() => routine.variable('v128', doubles.splat(f64.constant(0))));
    const lone = upTo(size).map(() => routine.variable('f64', f64.constant(0)));
    const accumulate = (block: Integer, present: readonly number[], column: Integer): void => {
      const values = routine.variable('i32', i32.item(vector, column, 8 * size));
      const address = routine.variable('i32', block);
      const [pairTerms, loneTerms] = [pairs.map((): Lanes[] => []), lone.map((): Code<'f64'>[] => [])];
      for (let slot = 0; slot < present.length; slot++) {
        const [to, from] = [present[slot] % size, Math.floor(present[slot] / size)];
        if (!fields.includes(from)) continue;
        if (to % 2 === 0 && to + 1 < size && present[slot + 1] === present[slot] + 1) {
          pairTerms[to / 2].push(
            doubles.multiply(doubles.load(address, 8 * slot++), doubles.loadSplat(values, 8 * from)),
          );
        } else loneTerms[to].push(f64.multiply(load('f64', address, 8 * slot), load('f64', values, 8 * from)));
      }
      // A block's terms are summed first, which keeps the chain of additions through the row short.
      for (const [n, terms] of pairTerms.entries())
        routine.assign(
          pairs[n],
          [...terms, pairs[n]].reduce((a, b) => doubles.add(a, b)),
        );
      for (const [n, terms] of loneTerms.entries())
        routine.assign(
          lone[n],
          [...terms, lone[n]].reduce((a, b) => f64.add(a, b)),
        );
    };
    accumulate(i32.item(matrix.diagonal, row, 8 * size * size), upTo(size * size), row);
    routine.count(matrix.first(row), matrix.end(row), 1, (block) =>
      accumulate(i32.item(matrix.offDiagonal, block, 8 * entries.length), entries, matrix.column(block)),
    );
    for (const to of upTo(size)) {
      const total = pairs[to >> 1] ? f64.add(lone[to], doubles.lane(pairs[to >> 1], to & 1)) : lone[to];
      routine.emit(store('f64', i32.item(result, row, 8 * size), 8 * to, total));
    }
  });
}

/** A linear map; `result` must not be `vector`. */
export type Operator = (vector: Buffer, result: Buffer) => void;

/** With `fields`, for vectors that are zero in all others. */
export function multiplication(machine: Machine, matrix: BlockMatrix, fields = upTo(matrix.shape.size)): Operator {
  const kernel = machine.shared(`product ${shapeKey(matrix.shape)} ${fields}`, (routine) =>
    productRoutine(routine, matrix.shape, fields),
  );
  const given = matrixArguments(matrix);
  return (vector, result) => void kernel(...given, vector.address, result.address);
}
