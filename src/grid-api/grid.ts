/** A level as a program sees it: numbered nodes, and plain arrays that describe them. */

import { triple } from '../grid/lattice.js';
import { indicesIn, type Level } from '../grid/level.js';
import { addVolumes } from '../grid/measure.js';
import { perAxis, shown, wholeNumber } from './arguments.js';

/**
 * A set of cells of one size, of any shape. Its nodes are the corners of the cells, numbered from 0 with x running
 * fastest. A grid never changes. Its arrays are made once and shared, so a program must not write to them.
 */
export interface Grid {
  /** How many times the cells of the base grid have been halved. It is the grid's index in a list of levels. */
  readonly depth: number;
  readonly dimension: number;
  /** The width of the cells along each axis. */
  readonly spacing: readonly number[];
  readonly nodeCount: number;
  readonly cellCount: number;
  /** For each axis, the coordinate of each node. */
  readonly coordinates: readonly Float64Array[];
  /** Each node's share of the grid's volume: the weights of the trapezoidal rule. */
  readonly volumes: Float64Array;
  /** The nodes that have all their cells, and so all their nearest neighbours. */
  readonly interior: Int32Array;
  /** The nodes next to a cell that the domain has and this grid lacks. The coarser grid gives their values. */
  readonly border: Int32Array;
  /** All other nodes. They lie on the boundary of the domain. */
  readonly boundary: Int32Array;
  /** For each node, the node that lies so many cells further along each axis, or -1 if the grid does not lead there. */
  neighbours(offset: number | readonly number[]): Int32Array;
}

/** Values on a grid. With `width` numbers for each node, number `c` of node `n` is `values[n * width + c]`. */
export interface GridFunction {
  readonly grid: Grid;
  readonly values: Float64Array;
}

/** Further than any stencil reaches. The way to a neighbour is walked cell by cell. */
const MOST_OFFSET = 100;

const levels = new WeakMap<Grid, Level>();
const grids = new WeakMap<Level, Grid>();

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

function coordinatesOf({ nodes, lattice }: Level): Float64Array[] {
  return lattice.axes.map((axis) => {
    const values = new Float64Array(nodes.size);
    nodes.eachPoint((i, j, k, node) => {
      values[node] = lattice.coordinate(axis, axis === 0 ? i : axis === 1 ? j : k);
    });
    return values;
  });
}

/** The level's own `interior` leaves out the nodes at a periodic seam, which a program need not tell from the others. */
function interiorAndBoundary(level: Level): Record<'interior' | 'boundary', Int32Array> {
  const { nodes, edge, border, lattice } = level;
  const allCells = (1 << (1 << lattice.dimension)) - 1;
  const isInterior = new Uint8Array(nodes.size).fill(1);
  const boundary: number[] = [];
  edge.eachPoint((i, j, k) => {
    if (level.cellsAt(i, j, k) === allCells) return;
    const node = nodes.indexOf(i, j, k);
    isInterior[node] = 0;
    if (!border.has(i, j, k)) boundary.push(node);
  });
  const interior = new Int32Array(nodes.size - border.size - boundary.length);
  for (let node = 0, next = 0; node < nodes.size; node++) if (isInterior[node]) interior[next++] = node;
  return { interior, boundary: Int32Array.from(boundary) };
}

function neighboursOf(level: Level, distances: readonly number[]): Int32Array {
  const { nodes, interior, edge } = level;
  const offset = triple((axis) => distances[axis] ?? 0);
  const found = new Int32Array(nodes.size);
  // Along a run of interior nodes, the nearest neighbours follow one another too.
  const isNearest = offset.every((distance) => Math.abs(distance) <= 1);
  if (isNearest) {
    interior.eachRun((begin, end, j, k) => {
      const [first, other] = [
        nodes.indexOf(begin, j, k),
        nodes.indexOf(begin + offset[0], j + offset[1], k + offset[2]),
      ];
      for (let n = 0; n < end - begin; n++) found[first + n] = other + n;
    });
  }
  (isNearest ? edge : nodes).eachPoint((i, j, k) => {
    found[nodes.indexOf(i, j, k)] = level.neighbour(i, j, k, offset);
  });
  return found;
}

/**
 * The same object for the same level.
 * @internal
 */
export function gridOf(level: Level): Grid {
  const known = grids.get(level);
  if (known) return known;
  const { lattice, nodes, cells } = level;
  const { depth, dimension } = lattice;
  const coordinates = once(() => Object.freeze(coordinatesOf(level)));
  const kinds = once(() => interiorAndBoundary(level));
  const border = once(() => indicesIn(nodes, level.border));
  const volumes = once(() => {
    const values = new Float64Array(nodes.size);
    addVolumes(level, values);
    return values;
  });
  const neighbours = new Map<string, Int32Array>();
  const grid: Grid = Object.freeze({
    depth,
    dimension,
    spacing: Object.freeze(lattice.spacing.slice(0, dimension)),
    nodeCount: nodes.size,
    cellCount: cells.size,
    get coordinates() {
      return coordinates();
    },
    get volumes() {
      return volumes();
    },
    get interior() {
      return kinds().interior;
    },
    get border() {
      return border();
    },
    get boundary() {
      return kinds().boundary;
    },
    neighbours(offset: number | readonly number[]) {
      const distances = perAxis(offset, 'the offset', dimension);
      for (const distance of distances) wholeNumber(distance, 'each entry of the offset', -MOST_OFFSET, MOST_OFFSET);
      const found = neighbours.get(String(distances)) ?? neighboursOf(level, distances);
      neighbours.set(String(distances), found);
      return found;
    },
  });
  levels.set(grid, level);
  grids.set(level, grid);
  return grid;
}

/** @internal */
export function levelOf(grid: Grid, name: string): Level {
  const level = levels.get(grid);
  if (!level) throw new TypeError(`${name} must be a grid from baseGrid or refine, and is ${shown(grid)}`);
  return level;
}
