/** Intervals of values. */
import type { SolutionCopy } from '../output/snapshot.js';

export type Range = readonly [low: number, high: number];

export const NO_RANGE: Range = [Infinity, -Infinity];

export function joined(a: Range, b: Range): Range {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}

/** Of the finite ones among every `stride`th value from `first`. */
export function rangeOf(values: ArrayLike<number>, first = 0, stride = 1): Range {
  let [low, high] = NO_RANGE;
  for (let entry = first; entry < values.length; entry += stride) {
    const value = values[entry];
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** Of the finite values of a column, on all levels. */
export function columnRange({ columns, values }: Pick<SolutionCopy, 'columns' | 'values'>, column: string): Range {
  const first = columns.indexOf(column);
  return first < 0 ? NO_RANGE : values.map((level) => rangeOf(level, first, columns.length)).reduce(joined, NO_RANGE);
}

/** Makes the range of each column take in its values in this snapshot. */
export function widenRanges(ranges: Map<string, Range>, snapshot: Pick<SolutionCopy, 'columns' | 'values'>): void {
  for (const column of snapshot.columns)
    ranges.set(column, joined(ranges.get(column) ?? NO_RANGE, columnRange(snapshot, column)));
}

/** Below this share of their size, values differ by rounding only. */
const ROUNDING = 1e-12;

/** A range that an axis can have: one that is empty, or a single value, is given a width. */
export function drawable([low, high]: Range): Range {
  if (!(low <= high)) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1e-290) return [-1, 1];
  if (high - low <= ROUNDING * size) return [low - size / 10, high + size / 10];
  return [Math.max(low, -1e307), Math.min(high, 1e307)];
}

/** With a margin at both ends, so that a curve stays clear of the frame. */
export function padded(range: Range): Range {
  const [low, high] = drawable(range);
  return [low - (high - low) / 20, high + (high - low) / 20];
}

export function fractionOf([low, high]: Range, value: number): number {
  return (value - low) / (high - low);
}

/** The inverse of `fractionOf`. */
export function between([low, high]: Range, fraction: number): number {
  return low * (1 - fraction) + high * fraction;
}
