/** Checks that grids and their values fit together. Each takes the names by which a message calls the arguments. */

import type { Level } from '../grid/level.js';
import { isSubset } from '../grid/set-algebra.js';
import { shown } from './arguments.js';
import { type Grid, type GridFunction, levelOf } from './grid.js';

/** The level of a grid that is given alone, or with values that are not needed. */
export function readGrid(given: Grid | GridFunction, name: string): Level {
  return typeof given === 'object' && given !== null && 'grid' in given
    ? levelOf(given.grid, `${name}.grid`)
    : levelOf(given, name);
}

/** The level of a grid function, and how many numbers it has for each node. */
export function readFunction(given: GridFunction, name: string): { level: Level; values: Float64Array; width: number } {
  if (typeof given !== 'object' || given === null || !('grid' in given))
    throw new TypeError(`${name} must be a grid with its values, as { grid, values }`);
  const [level, { values }] = [levelOf(given.grid, `${name}.grid`), given];
  if (!(values instanceof Float64Array))
    throw new TypeError(`${name}.values must be a Float64Array, and is ${shown(values)}`);
  const width = values.length / level.nodes.size;
  if (!Number.isInteger(width) || width === 0) {
    throw new RangeError(
      `${name}.values has ${values.length} numbers, and needs the same count for each of the grid's ${level.nodes.size} nodes`,
    );
  }
  return { level, values, width };
}

/** Refuses a level that comes from another base grid than `other`, or has another depth than this. */
export function requireDepth(level: Level, name: string, other: Level, depth: number): void {
  if (level.lattice.domain !== other.lattice.domain) throw new RangeError(`${name} comes from another base grid`);
  if (level.lattice.depth !== depth)
    throw new RangeError(`${name} must have depth ${depth}, and has ${level.lattice.depth}`);
}

/** For each level, the last coarser one that it was found to lie within. A solver asks the same at every step. */
const nestedIn = new WeakMap<Level, Level>();

export function requireNested(coarse: Level, coarseName: string, fine: Level, fineName: string): void {
  if (nestedIn.get(fine) === coarse) return;
  const depths = [coarse, fine].map(({ lattice }) => lattice.depth);
  if (depths[1] !== depths[0] + 1)
    throw new RangeError(
      `${coarseName} and ${fineName} must have consecutive depths, and have ${depths.join(' and ')}`,
    );
  requireDepth(fine, fineName, coarse, coarse.lattice.depth + 1);
  if (!isSubset(fine.footprint, coarse.cells))
    throw new RangeError(
      `${fineName} does not lie within ${coarseName}; after a grid changes, refine the finer ones again`,
    );
  nestedIn.set(fine, coarse);
}

export function requireSameWidth(name: string, width: number, otherName: string, otherWidth: number): void {
  if (width !== otherWidth)
    throw new RangeError(
      `${name} and ${otherName} must have as many numbers for each node, and have ${width} and ${otherWidth}`,
    );
}
