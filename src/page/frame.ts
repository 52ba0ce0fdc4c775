/** One frame as the report page stores it: exact, or rounded to 16 bits. */

import type { Frame } from '../output/recording.js';
import type { PlainCopy } from '../output/snapshot.js';
import { columnRange, type Range } from '../picture/range.js';
import { packText, unpackText } from './bytes.js';

export interface StoredFrame extends Frame {
  /** For each column, the spacing of the values that it has been rounded to. Exact frames have none. */
  readonly resolutions?: readonly number[];
}

interface Header extends Omit<Frame, 'snapshot'> {
  readonly snapshot: Omit<PlainCopy, 'splits' | 'values'>;
  readonly splits: readonly number[][];
  /** How many values each level has. */
  readonly lengths: readonly number[];
  /** Of each column, if the values are rounded. */
  readonly ranges?: readonly Range[];
}

/** Codes up to this one span a column's range. The three after it are for the values that are not finite. */
const TOP_CODE = 0xfffc;
const NON_FINITE = [Number.NaN, Infinity, -Infinity];

/** Divided first, since high - low may overflow. */
function resolutionOf([low, high]: Range): number {
  return low < high ? high / TOP_CODE - low / TOP_CODE : 0;
}

function codeOf(value: number, low: number, resolution: number): number {
  if (!Number.isFinite(value)) return TOP_CODE + 1 + NON_FINITE.findIndex((other) => Object.is(other, value));
  return resolution > 0 ? Math.min(TOP_CODE, Math.round(2 * ((value / 2 - low / 2) / resolution))) : 0;
}

function decoded(code: number, [low, high]: Range): number {
  if (code > TOP_CODE) return NON_FINITE[code - TOP_CODE - 1];
  return low === high ? low : low * (1 - code / TOP_CODE) + high * (code / TOP_CODE);
}

/**
 * Column by column, the second differences of the codes, which are small where a field is smooth. The sign goes in the
 * lowest bit, and all low bytes come before all high bytes, so that the latter are long runs of zeros.
 */
function roundedBytes(values: Float64Array, ranges: readonly Range[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(2 * values.length);
  let next = 0;
  ranges.forEach((range, column) => {
    const resolution = resolutionOf(range);
    let [last, slope] = [0, 0];
    for (let entry = column; entry < values.length; entry += ranges.length, next++) {
      const code = codeOf(values[entry], range[0], resolution);
      const bend = ((code - last - slope) << 16) >> 16;
      const folded = (bend << 1) ^ (bend >> 15);
      bytes[next] = folded;
      bytes[values.length + next] = folded >> 8;
      slope = code - last;
      last = code;
    }
  });
  return bytes;
}

function roundedValues(bytes: Uint8Array, ranges: readonly Range[]): Float64Array {
  const values = new Float64Array(bytes.length / 2);
  let next = 0;
  ranges.forEach((range, column) => {
    let [code, slope] = [0, 0];
    for (let entry = column; entry < values.length; entry += ranges.length, next++) {
      const folded = bytes[next] | (bytes[values.length + next] << 8);
      slope = (slope + ((folded >> 1) ^ -(folded & 1))) & 0xffff;
      code = (code + slope) & 0xffff;
      values[entry] = decoded(code, range);
    }
  });
  return values;
}

/** With the bytes of each row as its columns. It brings together the exponents of numbers, which are much alike. */
function transposed(bytes: Uint8Array, width: number): Uint8Array<ArrayBuffer> {
  const [turned, height] = [new Uint8Array(bytes.length), bytes.length / width];
  for (let row = 0; row < height; row++)
    for (let column = 0; column < width; column++) turned[column * height + row] = bytes[row * width + column];
  return turned;
}

export function packFrame({ snapshot: { splits, values, ...snapshot }, ...rest }: Frame, isExact: boolean): string {
  const { columns } = snapshot;
  const lengths = values.map(({ length }) => length);
  const all = new Float64Array(lengths.reduce((total, length) => total + length));
  let next = 0;
  for (const level of values) {
    all.set(level, next);
    next += level.length;
  }
  const ranges = isExact ? undefined : columns.map((column) => columnRange({ columns, values }, column));
  const header: Header = { ...rest, snapshot, splits: splits.map((runs) => [...runs]), lengths, ranges };
  const bytes = ranges ? roundedBytes(all, ranges) : transposed(new Uint8Array(all.buffer), 8 * columns.length);
  return packText(header, bytes);
}

export function unpackFrame(text: string): StoredFrame {
  const { data, bytes } = unpackText<Header>(text);
  const { snapshot, splits, lengths, ranges, ...rest } = data;
  const all = ranges
    ? roundedValues(bytes, ranges)
    : new Float64Array(transposed(bytes, bytes.length / (8 * snapshot.columns.length)).buffer);
  let end = 0;
  const values = lengths.map((length) => {
    end += length;
    return all.subarray(end - length, end);
  });
  return {
    ...rest,
    snapshot: { ...snapshot, splits: splits.map((runs) => Int32Array.from(runs)), values },
    resolutions: ranges?.map(resolutionOf),
  };
}
