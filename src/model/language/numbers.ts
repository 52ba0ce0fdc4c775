/** Reading the model's numbers, with their bounds. */

import { formatNumber, ModelError, type Path } from '../errors.js';
import type { Range, Scalar } from '../schema/values.js';
import type { Scope } from './scope.js';

export function positive(scope: Scope, source: Scalar, path: Path): number {
  const value = scope.number(source, path);
  if (value <= 0) throw new ModelError(`must be greater than zero, and is ${formatNumber(value)}`, path);
  return value;
}

export function nonNegative(scope: Scope, source: Scalar, path: Path): number {
  const value = scope.number(source, path);
  if (value < 0) throw new ModelError(`must be zero or more, and is ${formatNumber(value)}`, path);
  return value;
}

export function whole(scope: Scope, source: Scalar, path: Path, most: number): number {
  const value = scope.number(source, path);
  const rounded = Math.round(value);
  if (Math.abs(value - rounded) > 1e-9 || rounded < 1 || rounded > most) {
    throw new ModelError(`must be a whole number from 1 to ${most}, and is ${formatNumber(value)}`, path);
  }
  return rounded;
}

/** A range; its ends may be equal only if `mayBePoint`. */
export function interval(scope: Scope, source: Range, path: Path, mayBePoint = false): [low: number, high: number] {
  if (source.length !== 2) throw new ModelError('expected two numbers, [low, high]', path);
  const [low, high] = source.map((end, index) => scope.number(end, [...path, index]));
  if (low > high || (low === high && !mayBePoint)) {
    throw new ModelError(`low must come before high, and this is [${formatNumber(low)}, ${formatNumber(high)}]`, path);
  }
  if (high - low === Infinity) throw new ModelError('this range is too wide to compute with; use larger units', path);
  return [low, high];
}

/** The items of a key that takes one item or a list, each with its path. */
export function itemsOf<T extends Scalar>(source: T | readonly T[] | undefined, path: Path): [item: T, path: Path][] {
  if (source === undefined) return [];
  return typeof source === 'object' ? source.map((item, index) => [item, [...path, index]]) : [[source, path]];
}
