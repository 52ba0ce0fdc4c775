/** From a monitor to tagged nodes, and from those to a finer grid, by the rules that the solver itself uses. */

import type { Level } from '../grid/level.js';
import { indicesIn } from '../grid/level.js';
import { flagNodes, withNeighbours } from '../refine/flags.js';
import { finerLevel } from '../refine/regrid.js';
import { requireKeys, shown, wholeNumber } from './arguments.js';
import { type Grid, type GridFunction, gridOf } from './grid.js';
import { readGrid, requireDepth } from './grid-arguments.js';

export interface TagOptions {
  /** The finer grid that there has been until now. With one, the threshold is 0.9, so that it does not come and go. */
  readonly previous?: Grid | GridFunction | undefined;
}

export interface RefineOptions {
  /**
   * The finer grid that there has been until now. It is given back if it still covers what it must and is not much
   * too large. Otherwise the new grid gets one layer of cells to spare, so that it will stand for a while.
   */
  readonly previous?: Grid | GridFunction | undefined;
  /** Layers of cells to cover around the tags, beyond the usual two. The default is 0. */
  readonly margin?: number | undefined;
}

/** Positions on a lattice are 32-bit integers, and wrapping one around a periodic axis needs room for five times this. */
const MOST_CELLS_ALONG_AXIS = 2 ** 28;
/** Each layer takes a pass over the tags. */
const MOST_MARGIN = 1000;

function previousLevel(level: Level, previous: Grid | GridFunction | undefined): Level | undefined {
  if (previous === undefined) return undefined;
  const old = readGrid(previous, 'options.previous');
  requireDepth(old, 'options.previous', level, level.lattice.depth + 1);
  return old;
}

/**
 * The nodes that a finer grid should cover, for a monitor with one number for each node, in units of its tolerance.
 * There are none unless it exceeds 1 somewhere, and then all where it exceeds 1/4.
 */
export function tag(grid: Grid | GridFunction, monitor: Float64Array, options: TagOptions = {}): Int32Array {
  const level = readGrid(grid, 'grid');
  if (!(monitor instanceof Float64Array))
    throw new TypeError(`monitor must be a Float64Array, and is ${shown(monitor)}`);
  if (monitor.length !== level.nodes.size)
    throw new RangeError(
      `monitor has ${monitor.length} numbers, and needs one for each of the grid's ${level.nodes.size} nodes`,
    );
  requireKeys(options, 'options', ['previous']);
  const hasFiner = previousLevel(level, options.previous) !== undefined;
  let peak = 0;
  for (let node = 0; node < monitor.length; node++) {
    if (!(monitor[node] >= 0))
      throw new RangeError(
        `monitor must be zero or more, and is ${monitor[node]} at ${shown(level.coordinatesOf(node))}`,
      );
    peak = Math.max(peak, monitor[node]);
  }
  return indicesIn(level.nodes, flagNodes(level, monitor, peak, hasFiner));
}

/**
 * The grid that halves all cells within two cells of the tagged nodes; undefined if there are none.
 * `tags` lists numbers of nodes, in any order.
 */
export function refine(
  grid: Grid | GridFunction,
  tags: Int32Array | readonly number[],
  options: RefineOptions = {},
): Grid | undefined {
  const level = readGrid(grid, 'grid');
  if (!(tags instanceof Int32Array || Array.isArray(tags)))
    throw new TypeError(`tags must list numbers of nodes, in an array or an Int32Array, and is ${shown(tags)}`);
  requireKeys(options, 'options', ['previous', 'margin']);
  const old = previousLevel(level, options.previous);
  const margin = wholeNumber(options.margin ?? 0, 'options.margin', 0, MOST_MARGIN);
  if (tags.length === 0) return undefined;
  if (2 * Math.max(...level.lattice.cells) > MOST_CELLS_ALONG_AXIS)
    throw new RangeError(`a finer grid would divide an axis into more than ${MOST_CELLS_ALONG_AXIS} cells`);

  const isTagged = new Float64Array(level.nodes.size);
  for (const node of tags) isTagged[wholeNumber(node, 'each tag', 0, level.nodes.size - 1)] = 1;
  const finer = finerLevel(level, withNeighbours(level, level.nodes.above(isTagged, 0), margin), old);
  return finer && gridOf(finer);
}
