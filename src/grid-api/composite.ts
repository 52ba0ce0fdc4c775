/** The composite grid of some levels: the cells that no finer grid covers, so that each place counts once. */

import { indicesIn, type Level } from '../grid/level.js';
import { locate } from '../grid/locate.js';
import { cornerVolume } from '../grid/measure.js';
import { compositeOf, type UncoveredPart } from '../grid/mesh.js';
import { runsOf } from '../grid/plain.js';
import { cornerOffsets } from '../grid/set-algebra.js';
import { Weights } from '../interp/weights.js';
import { perAxis, shown } from './arguments.js';
import type { Grid, GridFunction } from './grid.js';
import { readFunction, readGrid, requireDepth, requireNested, requireSameWidth } from './grid-arguments.js';
import { type Interpolation, readInterpolation } from './transfer.js';

export interface Cell {
  /** The depth of its grid. */
  readonly depth: number;
  /** Its 2, 4 or 8 corners, as numbers of nodes of that grid, with x running fastest. */
  readonly nodes: readonly number[];
  /** The coordinates of its lowest and its highest corner. */
  readonly low: readonly number[];
  readonly high: readonly number[];
  readonly volume: number;
}

function requireList(levels: readonly unknown[]): void {
  if (!Array.isArray(levels) || levels.length === 0)
    throw new TypeError(`levels must be an array that begins with a base grid, and is ${shown(levels)}`);
}

function requireHierarchy(levels: readonly Level[]): void {
  requireDepth(levels[0], 'levels[0]', levels[0], 0);
  for (let depth = 1; depth < levels.length; depth++)
    requireNested(levels[depth - 1], `levels[${depth - 1}]`, levels[depth], `levels[${depth}]`);
}

function hierarchyOf(given: readonly (Grid | GridFunction)[]): Level[] {
  requireList(given);
  const levels = Array.from(given, (item, depth) => readGrid(item, `levels[${depth}]`));
  requireHierarchy(levels);
  return levels;
}

function* cellsOf(parts: readonly UncoveredPart[]): Generator<Cell> {
  for (const { cells, lattice, whole } of parts) {
    const [runs, corners] = [runsOf(cells), cornerOffsets(lattice.dimension)];
    for (let run = 0; run < runs.length; run += 4) {
      const [begin, end, j, k] = runs.subarray(run, run + 4);
      for (let i = begin; i < end; i++) {
        yield {
          depth: lattice.depth,
          nodes: corners.map(([x, y, z]) => lattice.find(whole.nodes, i + x, j + y, k + z)),
          low: lattice.coordinates([i, j, k]),
          high: lattice.coordinates([i + 1, j + 1, k + 1]),
          volume: corners.reduce((total, corner) => total + cornerVolume(lattice, i, j, k, corner), 0),
        };
      }
    }
  }
}

/** The cells of the composite grid, from the coarsest to the finest. `levels[depth]` is the grid of that depth. */
export function compositeCells(levels: readonly (Grid | GridFunction)[]): IterableIterator<Cell> {
  return cellsOf(compositeOf(hierarchyOf(levels)).parts.map(({ level }) => level));
}

/**
 * For each level, each node's share of the cells that no finer grid covers: the weights of the trapezoidal rule on the
 * composite grid. A node that lies wholly under a finer grid has zero.
 */
export function compositeVolumes(levels: readonly (Grid | GridFunction)[]): Float64Array[] {
  const { parts, volumes } = compositeOf(hierarchyOf(levels));
  return parts.map(({ level: { whole, nodes }, first }) => {
    const onLevel = new Float64Array(whole.nodes.size);
    indicesIn(whole.nodes, nodes).forEach((node, n) => {
      onLevel[node] = volumes[first + n];
    });
    return onLevel;
  });
}

/** The numbers at a point of the domain, interpolated on the finest grid that holds it. */
export function sample(
  levels: readonly GridFunction[],
  point: number | readonly number[],
  options: Interpolation = {},
): Float64Array {
  requireList(levels);
  const functions = Array.from(levels, (given, depth) => readFunction(given, `levels[${depth}]`));
  requireHierarchy(functions.map(({ level }) => level));
  const [{ level: base, width }] = functions;
  for (const [depth, other] of functions.entries())
    requireSameWidth('levels[0]', width, `levels[${depth}]`, other.width);
  const coordinates = perAxis(point, 'the point', base.lattice.dimension);
  const interpolation = readInterpolation(options);
  for (const { level, values } of functions.toReversed()) {
    const position = locate(level, coordinates);
    if (!position) continue;
    const weights = new Weights(level, ...interpolation);
    weights.add(...position);
    return new Float64Array(width).map((_, component) => weights.evaluate(values, width, component));
  }
  throw new RangeError(`the point ${shown(coordinates)} lies outside the domain`);
}
