/** Moving values between a grid and the next finer one. */

import type { Level } from '../grid/level.js';
import { inject as injectValues, Prolongation, Regridding } from '../interp/transfer.js';
import { oneOf, requireKeys } from './arguments.js';
import { type Grid, type GridFunction, levelOf } from './grid.js';
import { readFunction, requireDepth, requireNested, requireSameWidth } from './grid-arguments.js';

export interface Interpolation {
  /** Of the polynomials along each axis. The default is 3. It is lower where a grid is less than three cells wide. */
  readonly degree?: 1 | 3 | undefined;
  /** Whether each result is kept within the range of the values that it is made from. The default is false. */
  readonly bounded?: boolean | undefined;
}

/** @internal */
export function readInterpolation(options: Interpolation, ...otherKeys: string[]): [degree: 1 | 3, isBounded: boolean] {
  requireKeys(options, 'options', ['degree', 'bounded', ...otherKeys]);
  return [
    oneOf(options.degree ?? 3, 'options.degree', [1, 3] as const),
    oneOf(options.bounded ?? false, 'options.bounded', [true, false]),
  ];
}

/**
 * New values for all nodes of a finer grid. A node that `options.previous` has too, an earlier grid of the same depth
 * with its values, keeps its value. The others are interpolated.
 */
export function interpolate(
  coarse: GridFunction,
  fine: Grid,
  options: Interpolation & { readonly previous?: GridFunction | undefined } = {},
): Float64Array {
  const [from, to] = [readFunction(coarse, 'coarse'), levelOf(fine, 'fine')];
  requireNested(from.level, 'coarse', to, 'fine');
  const interpolation = readInterpolation(options, 'previous');
  const old = options.previous === undefined ? undefined : readFunction(options.previous, 'options.previous');
  if (old) {
    requireDepth(old.level, 'options.previous', to, to.lattice.depth);
    requireSameWidth('coarse', from.width, 'options.previous', old.width);
    if (old.level === to) return old.values.slice();
  }
  const values = new Float64Array(to.nodes.size * from.width);
  new Regridding(from.level, old?.level, to, ...interpolation).apply(from.values, old?.values, values, from.width);
  return values;
}

/** The weights for a level's border. They are kept, since a solver asks for the same ones at every step. */
const borders = new WeakMap<Level, { coarse: Level; key: string; prolongation: Prolongation }>();

/** Overwrites the values on the border of the finer grid with interpolated ones. */
export function interpolateBorder(coarse: GridFunction, fine: GridFunction, options: Interpolation = {}): void {
  const [from, to] = [readFunction(coarse, 'coarse'), readFunction(fine, 'fine')];
  requireNested(from.level, 'coarse', to.level, 'fine');
  requireSameWidth('coarse', from.width, 'fine', to.width);
  const interpolation = readInterpolation(options);
  let known = borders.get(to.level);
  if (known?.coarse !== from.level || known.key !== String(interpolation)) {
    const prolongation = new Prolongation(from.level, to.level, to.level.border, ...interpolation);
    known = { coarse: from.level, key: String(interpolation), prolongation };
    borders.set(to.level, known);
  }
  known.prolongation.apply(from.values, to.values, from.width);
}

/** Overwrites the coarse values with the fine ones, at every node that both grids have. */
export function inject(fine: GridFunction, coarse: GridFunction): void {
  const [from, to] = [readFunction(fine, 'fine'), readFunction(coarse, 'coarse')];
  requireNested(to.level, 'coarse', from.level, 'fine');
  requireSameWidth('fine', from.width, 'coarse', to.width);
  injectValues(from.level, from.values, to.level, to.values, from.width);
}
