/** The `domain` key. */
import { createDomain } from '../../grid/domain.js';
import { type CellBox, type Domain, triple } from '../../grid/lattice.js';
import { AXES, formatNumber, ModelError, type Path, suggest } from '../errors.js';
import type { Space } from '../language/calculus.js';
import { interval, itemsOf, whole } from '../language/numbers.js';
import type { Scope } from '../language/scope.js';
import { COORDINATES, type DomainDefinition } from '../schema/domain.js';
import type { Range } from '../schema/values.js';

export const MOST_BASE_CELLS = 50_000_000;
/** Limited by memory, since each face on the boundary is an object. */
const MOST_BOUNDARY_FACES = 2_000_000;
/** How near a grid line a coordinate must be to count as on it, in base cells. */
export const ON_LINE = 1e-6;

export function spaceOf(source: DomainDefinition): Space {
  if (source.z && !source.y)
    throw new ModelError('a domain with z needs y too; in two dimensions use x and y', ['domain', 'z'], 'key');
  const dimension = AXES.filter((axis) => source[axis]).length;
  const metric = COORDINATES.indexOf(source.coordinates ?? 'cartesian');
  if (dimension + metric > 3) {
    throw new ModelError(
      `${source.coordinates} coordinates have ${metric === 1 ? 'x, the radius, and at most y' : 'only x, the radius'}; remove the other axes`,
      ['domain', 'coordinates'],
    );
  }
  return { dimension, metric };
}

export function refuseMissingAxes(
  source: Partial<Record<(typeof AXES)[number], unknown>>,
  dimension: number,
  path: Path,
): void {
  const extra = AXES.slice(dimension).find((axis) => source[axis] !== undefined);
  if (extra) throw new ModelError(`the domain has no ${extra} axis; remove this key`, [...path, extra], 'key');
}

export function readDomain(scope: Scope, source: DomainDefinition): Domain {
  const { dimension } = scope;
  const names = AXES.slice(0, dimension);
  const ranges = names.map((axis) => interval(scope, source[axis] as Range, ['domain', axis]));

  const counts = itemsOf(source.cells, ['domain', 'cells']).map(([item, path]) =>
    whole(scope, item, path, MOST_BASE_CELLS),
  );
  if (typeof source.cells === 'object' && counts.length !== dimension) {
    throw new ModelError(`needs one number for each axis (${names.join(', ')}), and has ${counts.length}`, [
      'domain',
      'cells',
    ]);
  }
  const cells = triple((axis) => (axis < dimension ? (counts[axis] ?? counts[0]) : 1));
  if (cells[0] * cells[1] * cells[2] > MOST_BASE_CELLS) {
    throw new ModelError(`the base grid may have ${MOST_BASE_CELLS} cells at most; use fewer, and more levels`, [
      'domain',
      'cells',
    ]);
  }

  const faces = names.reduce((count, _, axis) => count + (2 * cells[0] * cells[1] * cells[2]) / cells[axis], 0);
  if (faces > MOST_BOUNDARY_FACES) {
    throw new ModelError(
      `the base grid may have ${MOST_BOUNDARY_FACES} cell faces on its sides, and has ${faces}; use fewer cells, and more levels`,
      ['domain', 'cells'],
    );
  }

  const periodic = [false, false, false];
  for (const [name, path] of itemsOf(source.periodic, ['domain', 'periodic'])) {
    const axis = (names as string[]).indexOf(name);
    if (axis < 0) throw new ModelError(`"${name}" is not an axis of the domain; ${suggest(name, names)}`, path);
    periodic[axis] = true;
  }

  if (scope.space.metric > 0 && (ranges[0][0] < 0 || periodic[0])) {
    throw new ModelError('x is the radius here, so it must begin at zero or above and cannot be periodic', [
      'domain',
      'x',
    ]);
  }

  const gridLine = (axis: number, value: number, path: Path): number => {
    const [low, high] = ranges[axis];
    const width = (high - low) / cells[axis];
    const position = Math.min(Math.max((value - low) / width, 0), cells[axis]);
    if (Math.abs(position - Math.round(position)) <= ON_LINE) return Math.round(position);
    const [below, above] = [Math.floor(position), Math.ceil(position)].map((line) =>
      formatNumber(low + line * width, 9),
    );
    throw new ModelError(
      `${formatNumber(value, 9)} is not on a line of the base grid; use ${below} or ${above}, or change domain.cells`,
      path,
    );
  };
  const removed = Object.entries(source.remove ?? {}).map(([name, box]): CellBox => {
    const path = ['domain', 'remove', name];
    refuseMissingAxes(box, dimension, path);
    const lines = AXES.map((key, axis) => {
      const ends = box[key] && interval(scope, box[key], [...path, key]);
      return ends?.map((value, end) => gridLine(axis, value, [...path, key, end])) ?? [0, cells[axis]];
    });
    if (lines.some(([low, high]) => low === high))
      throw new ModelError('this box lies outside the domain; move or delete it', path, 'key');
    return { low: triple((axis) => lines[axis][0]), high: triple((axis) => lines[axis][1]) };
  });

  const [low, high] = [0, 1].map((end) => triple((axis) => ranges[axis]?.[end] ?? end));
  const domain = createDomain({ dimension, low, high, cells, periodic, removed }, scope.space.metric);
  if (domain.baseCells.size === 0)
    throw new ModelError('these boxes leave nothing of the domain', ['domain', 'remove'], 'key');
  return domain;
}
