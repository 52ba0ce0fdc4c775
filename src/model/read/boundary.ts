/** The `boundary` key: it defines boundary segments, on each of which every field has one condition. */

import { type Expr, multiply } from '../../expr/graph.js';
import { contains, substitution } from '../../expr/traverse.js';
import { type CellBox, type Domain, Lattice, triple } from '../../grid/lattice.js';
import { moved } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { difference, erode, intersection, slab, union } from '../../grid/set-algebra.js';
import { AXES, ModelError, type Path, suggest } from '../errors.js';
import { expandBalances } from '../language/calculus.js';
import { conditionMeant } from '../language/habits.js';
import { interval, itemsOf } from '../language/numbers.js';
import type { Scope } from '../language/scope.js';
import { holdsField } from '../language/symbols.js';
import type { BoundaryDefinition, SideDefinition } from '../schema/boundary.js';
import type { ModelDefinition } from '../schema/definition.js';
import type { Range } from '../schema/values.js';
import { ON_LINE, refuseMissingAxes } from './domain.js';

export interface Condition {
  /** Its position in the list of entries. */
  readonly entry: number;
  /** Left side minus right side. */
  readonly residual: Expr;
  readonly path: Path;
}

/** A face of a base cell on the boundary, or a box within one. Positions are in base cells. */
export interface Facet {
  /** The outward normal is `sign` along `axis`. */
  readonly axis: number;
  readonly sign: number;
  readonly cell: Triple;
  readonly low: Triple;
  readonly high: Triple;
}

/** A boundary segment: all facets that have the same outward normal, conditions and integrals. */
export interface BoundarySegment {
  readonly axis: number;
  readonly sign: number;
  /** By field. */
  readonly conditions: readonly (Condition | undefined)[];
  /** The names of the integrals that run along it. */
  readonly integrals: readonly string[];
  /** Whether it is the axis of axisymmetric or spherical coordinates, which has no area and needs no condition. */
  readonly isAxis: boolean;
  readonly facets: readonly Facet[];
}

/** Which faces of the boundary belong to a side, and which ranges narrow it, in base cells. */
export interface Region {
  readonly sides: readonly ((face: Facet) => boolean)[];
  readonly ranges: readonly (readonly (readonly [number, number])[] | undefined)[];
}

type Side = (face: Facet) => boolean;

/** The cell across a face, or undefined outside the domain's box. */
function cellBeyond(lattice: Lattice, { axis, sign, cell }: Facet): Triple | undefined {
  const position = lattice.wrap(axis, cell[axis] + sign);
  return position < 0 || position >= lattice.cells[axis] ? undefined : moved(cell, axis, position - cell[axis]);
}

function isOnAxis({ metric, low }: Domain, face: Facet): boolean {
  return metric > 0 && low[0] === 0 && face.axis === 0 && face.low[0] === 0;
}

function isInBox(cell: Triple | undefined, { low, high }: CellBox): boolean {
  return cell?.every((position, axis) => position >= low[axis] && position < high[axis]) ?? false;
}

/** The sides by name: first the standard names, one for each direction, and last the removed boxes. */
export function namedSides(domain: Domain, boxNames: readonly string[]): Map<string, Side> {
  const lattice = new Lattice(domain, 0);
  const sides = new Map<string, Side>();
  const outer =
    (axis: number, sign: number): Side =>
    (face) =>
      face.axis === axis && face.sign === sign && !cellBeyond(lattice, face);
  for (const axis of lattice.axes) sides.set(`${AXES[axis]}-`, outer(axis, -1)).set(`${AXES[axis]}+`, outer(axis, 1));
  const last = domain.dimension - 1;
  sides.set('left', outer(0, -1)).set('right', outer(0, 1)).set('bottom', outer(last, -1)).set('top', outer(last, 1));
  sides.set('all', (face) => !isOnAxis(domain, face));
  boxNames.forEach((name, box) => {
    if (sides.has(name))
      throw new ModelError(`"${name}" names a side already; choose another name`, ['domain', 'remove', name], 'key');
    sides.set(name, (face) => isInBox(cellBeyond(lattice, face), domain.removed[box]));
  });
  return sides;
}

/** The standard sides that lie across a periodic axis. */
function periodicSides({ axes, domain }: Lattice, sides: ReadonlyMap<string, Side>): (Side | undefined)[] {
  const namesOf = (axis: number): string[] => [
    `${AXES[axis]}-`,
    `${AXES[axis]}+`,
    ...(axis === 0 ? ['left', 'right'] : []),
    ...(axis === domain.dimension - 1 ? ['bottom', 'top'] : []),
  ];
  return axes.flatMap((axis) => (domain.periodic[axis] ? namesOf(axis) : [])).map((name) => sides.get(name));
}

function readRegion(
  scope: Scope,
  source: SideDefinition,
  path: Path,
  lattice: Lattice,
  sides: ReadonlyMap<string, Side>,
): Region {
  refuseMissingAxes(source, scope.dimension, path);
  const position = (axis: number, coordinate: number): number => {
    const exact = lattice.position(axis, coordinate);
    return Math.abs(exact - Math.round(exact)) < ON_LINE / 1000 ? Math.round(exact) : exact;
  };
  return {
    sides: itemsOf(source.side, [...path, 'side']).map(([name, itemPath]) => {
      const side = sides.get(name);
      if (side && periodicSides(lattice, sides).includes(side))
        throw new ModelError(
          `this entry covers no part of the boundary on side ${name}, since a periodic axis has no sides`,
          itemPath,
        );
      if (side) return side;
      throw new ModelError(
        `unknown side "${name}"; ${name.includes(',') ? `write a list in brackets, [${name}]` : suggest(name, [...sides.keys()])}`,
        itemPath,
      );
    }),
    ranges: lattice.axes.map((axis) => {
      const given = source[AXES[axis]];
      const isList = Array.isArray(given?.[0]);
      return (isList ? (given as Range[]) : given && [given as Range])?.map((range, index) => {
        const [low, high] = interval(scope, range, [...path, AXES[axis], ...(isList ? [index] : [])], true);
        return [position(axis, low), position(axis, high)] as const;
      });
    }),
  };
}

function boundaryFaces(base: Lattice): Facet[] {
  const faces: Facet[] = [];
  const { baseCells } = base.domain;
  const bare = base.axes.map((axis) =>
    difference(baseCells, intersection(erode(baseCells, axis), slab(baseCells, axis, 1, base.cells[axis], -1))),
  );
  bare.reduce(union).eachPoint((i, j, k) => {
    for (const axis of base.axes) {
      for (let sign = -1; sign <= 1; sign += 2) {
        if (base.isInDomain(axis === 0 ? i + sign : i, axis === 1 ? j + sign : j, axis === 2 ? k + sign : k)) continue;
        const cell: Triple = [i, j, k];
        const low = moved(cell, axis, sign > 0 ? 1 : 0);
        faces.push({ axis, sign, cell, low, high: triple((other) => low[other] + (other === axis ? 0 : 1)) });
      }
    }
  });
  return faces;
}

/** Cuts a face at every end of a range that falls inside it. */
function cut(face: Facet, regions: readonly Region[]): Facet[] {
  let facets = [face];
  for (const { ranges } of regions) {
    ranges.forEach((list, axis) => {
      for (const end of list?.flat() ?? []) {
        facets = facets.flatMap((facet) => {
          if (end <= facet.low[axis] + ON_LINE / 1000 || end >= facet.high[axis] - ON_LINE / 1000) return [facet];
          const at = (corner: Triple): Triple => triple((other) => (other === axis ? end : corner[other]));
          return [
            { ...facet, high: at(facet.high) },
            { ...facet, low: at(facet.low) },
          ];
        });
      }
    });
  }
  return facets;
}

function covers({ sides, ranges }: Region, facet: Facet): boolean {
  const centre = (axis: number): number => (facet.low[axis] + facet.high[axis]) / 2;
  return (
    sides.some((side) => side(facet)) &&
    ranges.every((list, axis) => list?.some(([low, high]) => low <= centre(axis) && centre(axis) <= high) ?? true)
  );
}

function readConditions(scope: Scope, source: BoundaryDefinition, entry: number): (Condition | undefined)[] {
  const placeKeys = ['side', ...AXES];
  const conditions = scope.fieldNames.map((): Condition | undefined => undefined);
  for (const [key, text] of Object.entries(source)) {
    if (placeKeys.includes(key) || text === undefined) continue;
    const path = ['boundary', entry, key];
    const field = scope.fieldNames.indexOf(key);
    if (field < 0) throw new ModelError(`"${key}" is not a field; ${suggest(key, scope.fieldNames)}`, path, 'key');
    const meant = typeof text === 'string' && conditionMeant(text, key);
    if (meant) throw new ModelError(`a condition is an equation; write ${meant}`, path);
    const allowed = { fields: true, dt: true, normal: true };
    const residual = expandBalances(scope.equation(text, path, allowed, key), scope.space);
    if (!holdsField(residual))
      throw new ModelError(`this condition holds no field; write one such as "${key} = 0"`, path);
    if (contains(residual, ({ operator }) => operator === 'point'))
      throw new ModelError(
        `point(...) is a source per volume; add it to the equation of ${key}, with its place on the wall`,
        path,
      );
    conditions[field] = { entry, residual, path };
  }
  if (conditions.some(Boolean)) return conditions;
  const [name] = scope.fieldNames;
  throw new ModelError(`this entry gives no condition; add one such as "${name}: ${name} = 0"`, ['boundary', entry]);
}

export function readBoundary(
  scope: Scope,
  { boundary = [], output }: ModelDefinition,
  lattice: Lattice,
  sides: ReadonlyMap<string, Side>,
): BoundarySegment[] {
  const region = (source: SideDefinition, path: Path): Region & { path: Path } => ({
    ...readRegion(scope, source, path, lattice, sides),
    path,
  });
  const entries = boundary.map((entry, index) => ({
    ...region(entry, ['boundary', index]),
    conditions: readConditions(scope, entry, index),
  }));
  const paths = Object.entries(output?.integrals ?? {}).flatMap(([name, given]) =>
    typeof given === 'object' ? [{ ...region(given, ['output', 'integrals', name]), name }] : [],
  );

  const segments = new Map<string, BoundarySegment & { facets: Facet[] }>();
  const regions = [...entries, ...paths];
  const unused = new Set<Region & { path: Path }>(regions);
  for (const facet of boundaryFaces(lattice).flatMap((face) => cut(face, regions))) {
    const [holding, along] = [
      entries.filter((entry) => covers(entry, facet)),
      paths.filter((path) => covers(path, facet)),
    ];
    for (const used of [...holding, ...along]) unused.delete(used);
    const conditions = scope.fieldNames.map(
      (_, field) => holding.findLast((entry) => entry.conditions[field])?.conditions[field],
    );
    const segment = {
      axis: facet.axis,
      sign: facet.sign,
      integrals: along.map(({ name }) => name),
      isAxis: isOnAxis(lattice.domain, facet),
    };
    const key = JSON.stringify([segment, conditions.map((condition) => condition?.entry)]);
    if (!segments.has(key)) segments.set(key, { ...segment, conditions, facets: [] });
    segments.get(key)?.facets.push(facet);
  }
  for (const { path } of unused) {
    // A fully periodic domain has no boundary, so an entry for `all` that covers nothing is no fault.
    if (segments.size === 0 && boundary[Number(path[1])]?.side === 'all') continue;
    const remedy = 'check its side and ranges (a range needs some length, and a periodic axis has no sides)';
    throw new ModelError(`this entry covers no part of the boundary; ${remedy}`, path);
  }
  return [...segments.values()];
}

/** A rewriting of each `normal(V)` as the component of V that points out of the boundary segment. */
export function projectionOn({ axis, sign }: BoundarySegment): (root: Expr) => Expr {
  return substitution((node) => (node.operator === 'normal' ? multiply(sign, node.operands[axis]) : undefined));
}

/** The equations, and the conditions with their normals projected on each boundary segment. */
export function projectedResiduals(
  fields: readonly { equation: Expr }[],
  boundary: readonly BoundarySegment[],
): Expr[] {
  return [
    ...fields.map(({ equation }) => equation),
    ...boundary.flatMap((segment) =>
      segment.conditions.flatMap((condition) => condition?.residual ?? []).map(projectionOn(segment)),
    ),
  ];
}
