/** Checks of a model that span several of its keys. */

import { evaluate } from '../../expr/evaluate.js';
import { type Expr, ZERO } from '../../expr/graph.js';
import { contains, substitution } from '../../expr/traverse.js';
import { findPinches } from '../../grid/domain.js';
import type { Level } from '../../grid/level.js';
import { locate } from '../../grid/locate.js';
import { SAVE_AS_UTF8, UNKNOWN_CHARACTER } from '../data/text.js';
import { formatNumber, formatPath, formatPoint, ModelError } from '../errors.js';
import { expandBalances } from '../language/calculus.js';
import { differencedIn } from '../language/differences.js';
import type { Scope } from '../language/scope.js';
import { fieldOf, isDerivativeJet, isTime, isZoned } from '../language/symbols.js';
import type { Field } from '../model.js';
import type { BoundarySegment, namedSides } from '../read/boundary.js';
import type { OutputPlan } from '../read/output.js';
import { errorColumn } from '../read/output.js';
import type { Settings } from '../read/settings.js';
import type { ModelDefinition } from '../schema/definition.js';

function valueAtTime(scope: Scope, root: Expr, time: number): number {
  return evaluate(root, (leaf) => (isTime(leaf) ? time : scope.parameters[leaf.indices[0]]));
}

export function requireConditions(
  fields: readonly { name: string; equation: Expr }[],
  boundary: readonly BoundarySegment[],
  { lattice }: Level,
  sides: ReturnType<typeof namedSides>,
): void {
  fields.forEach(({ name, equation }, field) => {
    const bare = boundary.find((segment) => !segment.conditions[field] && !segment.isAxis);
    if (
      !bare ||
      !contains(expandBalances(equation, lattice.domain), (node) => isDerivativeJet(node) && fieldOf(node) === field)
    )
      return;
    const [facet] = bare.facets;
    const [side] = [...sides].find(([key, holds]) => key !== 'all' && holds(facet)) ?? [];
    const centre = lattice.axes.map((axis) => lattice.coordinate(axis, (facet.low[axis] + facet.high[axis]) / 2));
    throw new ModelError(
      `the field ${name} has no condition on side ${side}, at ${formatPoint(centre)}; ` +
        `add an entry such as { side: ${side}, ${name}: dn(${name}) = 0 }`,
      ['boundary'],
      'key',
    );
  });
}

export function requirePointsInside(scope: Scope, points: readonly Expr[], base: Level, time: number): void {
  // A point that moves may be on its way in.
  for (const point of points.filter((node) => !contains(node, isTime))) {
    const coordinates = point.operands.map((operand) => valueAtTime(scope, operand, time));
    if (locate(base, coordinates)) continue;
    const { path = ['fields'], within } = scope.origins.get(point) ?? {};
    throw new ModelError(`the point ${formatPoint(coordinates)} lies outside the domain; move it inside`, path, within);
  }
}

export function warningsAbout(
  scope: Scope,
  base: Level,
  boundary: readonly BoundarySegment[],
  settings: Settings,
): string[] {
  const warnings = new Set<string>();
  const [pinch] = findPinches(base);
  if (pinch) {
    warnings.add(
      `Parts of the domain touch only at a corner, at ${formatPoint(base.lattice.coordinates(pinch))}, and the node ` +
        'there lets a little through. Overlap the removed boxes to close the gap.',
    );
  }
  const deepest = Math.max(0, ...settings.refine.map(({ level }) => level));
  if (deepest > settings.levels) {
    warnings.add(
      `solve.refine asks for level ${formatNumber(deepest)}, but solve.levels allows only ${settings.levels}.`,
    );
  }
  for (const { name, argument, range } of scope.seriesCalls) {
    const slack = 1e-9 * Math.abs(range[0] + (Number.isFinite(range[1]) ? range[1] : 0));
    const ends = [settings.from, settings.until]
      .filter(Number.isFinite)
      .map((time) => valueAtTime(scope, argument, time));
    const beyond = ends.find((end) => end < range[0] - slack || end > range[1] + slack);
    if (beyond === undefined) continue;
    const end = beyond < range[0] ? `begins at ${formatNumber(range[0])}` : `ends at ${formatNumber(range[1])}`;
    warnings.add(
      `The series ${name} ${end}, but is needed at ${formatNumber(beyond)}. Its value there is that of its nearest row.`,
    );
  }
  const withoutNormals = substitution((node) => (node.operator === 'normal' ? ZERO : undefined));
  for (const condition of boundary.flatMap(({ isAxis, conditions }) => (isAxis ? conditions : []))) {
    const rest = condition && withoutNormals(condition.residual);
    if (!condition || rest === condition.residual || rest === ZERO) continue;
    warnings.add(
      `${formatPath(condition.path)} gives a flux through the axis, which has no area, so nothing flows. For a well, use point(...) or begin x above zero.`,
    );
  }
  return [...warnings];
}

/** A jump in the parameter would need one in the field, which has one value at each node. */
export function warningsAboutZonedSlopes(fields: readonly Field[]): string[] {
  return fields
    .filter(({ equation }) => differencedIn([equation]).some((quantity) => contains(quantity, isZoned)))
    .map(
      ({ name }) =>
        `The flux of ${name} has the derivative of a parameter that zones set. It is taken within each zone, so the jumps between zones drive nothing. Solve for the quantity that is continuous, such as the head.`,
    );
}

/** `side: all` is easily written last, where it overrides everything. */
export function warningsAboutEntries(
  { boundary: entries = [], fields }: ModelDefinition,
  boundary: readonly BoundarySegment[],
): string[] {
  return Object.keys(fields).flatMap((name, field) => {
    const given = entries.flatMap((entry, index) => (Object.hasOwn(entry, name) ? index : []));
    const last = given.findLast((index) => entries[index].side === 'all') ?? -1;
    return given
      .filter((index) => index < last && entries[index].side !== 'all')
      .filter((index) => !boundary.some(({ conditions }) => conditions[field]?.entry === index))
      .map(
        (index) =>
          `The condition boundary[${index}].${name} holds nowhere, since later entries win. Put the entry for all sides first.`,
      );
  });
}

export function warningsAboutText({ title, description, output = {} }: ModelDefinition): string[] {
  const names = [output.probes, output.integrals, output.events, output.values, output.fronts].flatMap((section) =>
    Object.keys(section ?? {}),
  );
  const isDamaged = [title, description, ...names].some((text) => text?.includes(UNKNOWN_CHARACTER));
  return isDamaged ? [`Letters of the title, the description or a name are lost: ${SAVE_AS_UTF8}.`] : [];
}

export function requireFreeErrorColumns(fields: readonly Field[], { values }: OutputPlan): void {
  const taken = [...fields, ...values].map(({ name }) => name);
  const field = fields.find(({ name }) => taken.includes(errorColumn(name)));
  if (!field) return;
  const name = errorColumn(field.name);
  throw new ModelError(
    `the estimated error of ${field.name} is put out under this name; choose another`,
    taken.indexOf(name) < fields.length ? ['fields', name] : ['output', 'values', name],
    'key',
  );
}
