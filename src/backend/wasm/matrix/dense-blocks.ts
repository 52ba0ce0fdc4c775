/** Code for small dense blocks whose columns fill SIMD vectors. */

import { inverse, Matrix } from 'ml-matrix';
import { upTo } from '../../../expr/counting.js';
import { LARGEST_SMALL_BLOCK } from '../../block-matrix.js';
import { callImport, type Import } from '../../machine.js';
import { type Code, type FloatLanes, f64, type Integer, i32, type Lanes, type Routine } from '../code.js';

/** Adding and subtracting this rounds a single below about 1e-28 to zero. */
const FLUSH = 2 ** -70;

/** A column of a block, or a node's part of a vector. */
export type Column = Lanes[];

export class DenseBlocks {
  readonly columnBytes: number;
  readonly bytes: number;
  /** The lanes in use in each vector of a column, and how many vectors it has. */
  private readonly width: number;
  private readonly vectors: number;

  constructor(
    readonly size: number,
    readonly lanes: FloatLanes,
  ) {
    this.width = size <= 2 ? size : lanes.count;
    this.vectors = Math.ceil(size / this.width);
    this.columnBytes = this.vectors * this.width * lanes.bytes;
    this.bytes = size * this.columnBytes;
  }

  load(address: Integer, column = 0): Column {
    return upTo(this.vectors).map((part) =>
      this.lanes.load(address, column * this.columnBytes + 16 * part, this.width),
    );
  }

  store(routine: Routine, address: Integer, value: Column, column = 0): void {
    const kept = this.keep(routine, value);
    kept.forEach((vector, part) => {
      routine.emit(this.lanes.store(address, column * this.columnBytes + 16 * part, vector, this.width));
    });
  }

  keep(routine: Routine, value: Column): Column {
    return value.map((vector) => routine.variable('v128', vector));
  }

  /** The column with these entries; undefined is zero. */
  gather(entries: readonly (Code<'f64'> | undefined)[]): Column {
    return upTo(this.vectors).map((part) =>
      entries
        .slice(part * this.width, (part + 1) * this.width)
        .reduce<Lanes>(
          (vector, entry, lane) => (entry ? this.lanes.withLane(vector, lane, entry) : vector),
          this.lanes.splat(f64.constant(0)),
        ),
    );
  }

  entry(value: Column, row: number): Code<'f64'> {
    return this.lanes.lane(value[Math.floor(row / this.width)], row % this.width);
  }

  subtract(a: Column, b: Column): Column {
    return a.map((vector, part) => this.lanes.subtract(vector, b[part]));
  }

  /** Rounds what is below 1e-28 to zero, since arithmetic on subnormal singles is slow on many processors. */
  flushed(value: Column): Column {
    if (this.lanes.bits === 64) return value;
    const shift = this.lanes.splat(f64.constant(FLUSH));
    return value.map((vector) => this.lanes.subtract(this.lanes.add(vector, shift), shift));
  }

  /** The block at `block` times the column whose entry n, in every lane, is `factor(n)`. */
  times(block: Integer, factor: (row: number) => Lanes): Column {
    return upTo(this.size)
      .map((column) => this.load(block, column).map((vector) => this.lanes.multiply(vector, factor(column))))
      .reduce((total, term) => total.map((vector, part) => this.lanes.add(vector, term[part])));
  }

  /** The block at `block` times the column in memory at `column`. */
  timesStored(block: Integer, column: Integer): Column {
    return this.times(block, (row) => this.lanes.loadSplat(column, row * this.lanes.bytes));
  }

  /** Calls `visit` with the offset in bytes of each column. */
  eachColumn(routine: Routine, visit: (offset: Integer) => void): void {
    if (this.size > LARGEST_SMALL_BLOCK) routine.count(0, this.bytes, this.columnBytes, visit);
    else for (const column of upTo(this.size)) visit(i32.constant(column * this.columnBytes));
  }

  /** Inverts the block in place. A singular one gives entries that are not finite. */
  invert(routine: Routine, block: Integer): void {
    const { size, lanes } = this;
    if (size > LARGEST_SMALL_BLOCK) {
      routine.emit(['drop', callImport(0, [['f64.convert_i32_u', block]])]);
      return;
    }
    this.storeInverse(routine, block, (row, column) =>
      lanes.loadScalar(block, column * this.columnBytes + row * lanes.bytes),
    );
  }

  /** Stores the inverse of a small block with these entries, by cofactors. */
  storeInverse(routine: Routine, block: Integer, entry: (row: number, column: number) => Code<'f64'>): void {
    const all = upTo(this.size);
    const entries = all.map((row) => all.map((column) => routine.variable('f64', entry(row, column))));
    const without = (list: number[], item: number): number[] => list.filter((other) => other !== item);
    const signed = (value: Code<'f64'>, parity: number): Code<'f64'> => (parity % 2 ? f64.negate(value) : value);
    const minor = ([row, ...rows]: number[], columns: number[]): Code<'f64'> =>
      columns.length === 0
        ? f64.constant(1)
        : columns
            .map((column, place) =>
              signed(f64.multiply(entries[row][column], minor(rows, without(columns, column))), place),
            )
            .reduce((a, b) => f64.add(a, b));
    const reciprocal = routine.variable('f64', f64.divide(f64.constant(1), minor(all, all)));
    for (const column of all) {
      const cofactor = (row: number): Code<'f64'> =>
        signed(minor(without(all, column), without(all, row)), row + column);
      this.store(routine, block, this.gather(all.map((row) => f64.multiply(cofactor(row), reciprocal))), column);
    }
  }

  /** The JavaScript function that `invert` calls for a large block. */
  imports(memory: WebAssembly.Memory): Import[] {
    const { size, lanes } = this;
    const stride = this.columnBytes / lanes.bytes;
    const call = (address: number): number => {
      const view = new (lanes.bits === 32 ? Float32Array : Float64Array)(memory.buffer, address, size * stride);
      const transposed = new Matrix(upTo(size).map((column) => view.subarray(column * stride, column * stride + size)));
      try {
        const inverted = inverse(transposed);
        for (const column of upTo(size)) view.set(inverted.getRow(column), column * stride);
      } catch {
        view.fill(Number.NaN);
      }
      return 0;
    };
    return size > LARGEST_SMALL_BLOCK ? [{ arity: 1, call }] : [];
  }
}
