/** The base grid, from a domain that is written as in a model, but with numbers only. */

import { baseLevel, createDomain } from '../grid/domain.js';
import { type CellBox, triple } from '../grid/lattice.js';
import { finiteNumbers, oneOf, requireKeys, requireObject, shown, wholeNumber } from './arguments.js';
import { type Grid, gridOf } from './grid.js';

export interface GridDomain {
  /** The low and the high end of each axis. */
  readonly x: readonly number[];
  readonly y?: readonly number[] | undefined;
  readonly z?: readonly number[] | undefined;
  /** The number of cells along each axis, or one number for all. */
  readonly cells: number | readonly number[];
  readonly periodic?: 'x' | 'y' | 'z' | readonly ('x' | 'y' | 'z')[] | undefined;
  /** Named boxes to leave out. They end on grid lines, and span the domain along an axis that they do not name. */
  readonly remove?:
    | Readonly<Record<string, { readonly [axis in 'x' | 'y' | 'z']?: readonly number[] | undefined }>>
    | undefined;
  /** In axisymmetric and spherical coordinates x is the radius. They change the volumes, and nothing else. */
  readonly coordinates?: 'cartesian' | 'axisymmetric' | 'spherical' | undefined;
}

const AXES = ['x', 'y', 'z'] as const;
const COORDINATES = ['cartesian', 'axisymmetric', 'spherical'] as const;
/** As for a model. One value on each node of such a grid takes 400 MB. */
const MOST_CELLS = 50_000_000;
/** The end of a removed box counts as on a grid line within this many cells, which allows for six decimals. */
const ON_LINE = 1e-6;

function interval(value: unknown, name: string): readonly number[] {
  const [low, high] = finiteNumbers(value, name, 2);
  if (!(low < high && Number.isFinite(high - low)))
    throw new RangeError(`${name} must run from low to high, and is ${shown(value)}`);
  return [low, high];
}

function cellCounts(cells: GridDomain['cells'], dimension: number): number[] {
  const given =
    typeof cells === 'object' ? finiteNumbers(cells, 'domain.cells', dimension) : Array(dimension).fill(cells);
  const counts = given.map((count) => wholeNumber(count, 'domain.cells', 1, MOST_CELLS));
  if (counts.reduce((a, b) => a * b) > MOST_CELLS)
    throw new RangeError(`the base grid may have ${MOST_CELLS} cells at most`);
  return counts;
}

function removedBoxes(
  remove: NonNullable<GridDomain['remove']>,
  ranges: readonly (readonly number[])[],
  counts: readonly number[],
): CellBox[] {
  requireObject(remove, 'domain.remove');
  return Object.entries(remove).map(([key, box]) => {
    requireKeys(box, `domain.remove.${key}`, AXES.slice(0, ranges.length));
    const lines = ranges.map(([low, high], axis) => {
      const name = `domain.remove.${key}.${AXES[axis]}`;
      const [first, last] = interval(box[AXES[axis]] ?? [low, high], name).map((end) => {
        const line = counts[axis] * Math.min(Math.max((end - low) / (high - low), 0), 1);
        if (Math.abs(line - Math.round(line)) <= ON_LINE) return Math.round(line);
        throw new RangeError(`${name} ends at ${end}, which is not on a line of the base grid`);
      });
      if (first === last) throw new RangeError(`${name} holds no cell of the domain`);
      return [first, last];
    });
    return { low: triple((axis) => lines[axis]?.[0] ?? 0), high: triple((axis) => lines[axis]?.[1] ?? 1) };
  });
}

/** The uniform grid that covers a domain. */
export function baseGrid(domain: GridDomain): Grid {
  requireKeys(domain, 'the domain', [...AXES, 'cells', 'periodic', 'remove', 'coordinates']);
  const dimension = domain.z !== undefined ? 3 : domain.y !== undefined ? 2 : 1;
  const axes = AXES.slice(0, dimension);
  const ranges = axes.map((axis) => interval(domain[axis], `domain.${axis}`));
  const counts = cellCounts(domain.cells, dimension);
  const periodicAxes = [domain.periodic ?? []].flat().map((axis) => oneOf(axis, 'domain.periodic', axes));
  const periodic = AXES.map((axis) => periodicAxes.includes(axis));

  // A ring needs one axis beside the radius at most, and a sphere none.
  const possible = COORDINATES.slice(0, 4 - dimension);
  const metric = possible.indexOf(
    oneOf(domain.coordinates ?? 'cartesian', `domain.coordinates in ${dimension}D`, possible),
  );
  if (metric > 0 && (ranges[0][0] < 0 || periodic[0]))
    throw new RangeError('domain.x is the radius here, so it must begin at zero or above and cannot be periodic');

  const [low, high] = [0, 1].map((end) => triple((axis) => ranges[axis]?.[end] ?? end));
  const removed = removedBoxes(domain.remove ?? {}, ranges, counts);
  const cells = triple((axis) => counts[axis] ?? 1);
  const base = baseLevel(createDomain({ dimension, low, high, cells, periodic, removed }, metric));
  if (base.cells.size === 0) throw new RangeError('domain.remove leaves nothing of the domain');
  return gridOf(base);
}
