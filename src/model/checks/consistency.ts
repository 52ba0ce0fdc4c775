/** Refusals of a model whose keys are each valid, but do not fit together. */

import type { Expr } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import type { Level } from '../../grid/level.js';
import { locate } from '../../grid/locate.js';
import { formatPoint, ModelError } from '../errors.js';
import { expandBalances } from '../language/calculus.js';
import type { Scope } from '../language/scope.js';
import { fieldOf, isDerivativeJet, isTime } from '../language/symbols.js';
import type { Field } from '../model.js';
import type { BoundarySegment, namedSides } from '../read/boundary.js';
import type { OutputPlan } from '../read/output.js';
import { errorColumn } from '../read/output.js';
import type { ModelDefinition } from '../schema/definition.js';

/** A field whose equation has its space derivatives needs a condition on each boundary segment but the axis. */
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

/** Only a model in which nothing changes with time may leave out `solve.until`. It is then solved for its steady state. */
export function requireEnd({ solve }: ModelDefinition, residuals: readonly Expr[], evolves: boolean): void {
  if (solve.until !== undefined || !(evolves || residuals.some((root) => contains(root, isTime)))) return;
  throw new ModelError(
    `the key "until" is missing; a model with ${evolves ? 'dt' : 't'} needs an end, as in solve: { until: 10 } or { until: steady }`,
    ['solve'],
    'key',
  );
}

export function requirePointsInside(scope: Scope, points: readonly Expr[], base: Level, time: number): void {
  // A moving point is not checked, since it may enter the domain later.
  for (const point of points.filter((node) => !contains(node, isTime))) {
    const coordinates = point.operands.map((operand) => scope.valueAt(operand, time));
    if (locate(base, coordinates)) continue;
    const { path = ['fields'], within } = scope.origins.get(point) ?? {};
    throw new ModelError(`the point ${formatPoint(coordinates)} lies outside the domain; move it inside`, path, within);
  }
}

/** No field or value may have the name under which an estimated error is put out. */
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
