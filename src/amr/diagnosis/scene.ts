/** The values of a model's expressions around the node at which a step failed. */

import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import { evaluator } from '../../expr/evaluate.js';
import { type Expr, isMarker, ZERO } from '../../expr/graph.js';
import { holding, nodesUnder, substitution } from '../../expr/traverse.js';
import { formatPath, type Place } from '../../model/errors.js';
import { axesOf, fieldOf, isDerivativeJet, isJet } from '../../model/language/symbols.js';
import { termText } from '../../model/language/term-text.js';
import type { Model } from '../../model/model.js';
import { type Condition, projectionOn } from '../../model/read/boundary.js';
import type { Cause } from './cause.js';

/** The node, or the middle of the way to a neighbour, where fluxes are taken. */
export interface Site {
  readonly values: readonly number[];
  readonly numberOf: (root: Expr) => number;
}

/** Whether a site cannot tell an expression's value. */
export const isUnknown = (): ((root: Expr) => boolean) =>
  holding((node) => isMarker(node) || (isJet(node) && axesOf(node).length > 1));

/** An equation without its rates, fluxes and slopes: the sources, with the opposite sign. */
export function withoutTransport(equation: Expr): Expr {
  return substitution((node) => (isMarker(node) || isDerivativeJet(node) ? ZERO : undefined))(equation);
}

export function fieldsIn(root: Expr): number[] {
  return [...new Set(nodesUnder([root]).filter(isJet).map(fieldOf))];
}

export class Scene {
  readonly model: Model;
  readonly point: readonly number[];
  /** The field in whose equation the failure showed. */
  readonly field: number;
  /** The node comes first. */
  readonly sites: readonly Site[];
  /** Those that hold at the node, with their normals projected. */
  readonly conditions: readonly (Condition & { readonly field: number })[];

  constructor(
    discrete: Semidiscretization,
    readonly cause: Omit<Cause, 'kind'>,
  ) {
    const { level, entry, values, neighbours } = cause;
    const { spacing, axes } = level.lattice;
    this.model = discrete.model;
    this.field = entry % discrete.fieldCount;
    this.point = level.coordinatesOf(Math.floor(entry / discrete.fieldCount));

    const uniform = discrete.uniforms(cause);
    /** The slope of a field along an axis is the mean of its differences to the neighbours that count. */
    const siteAt = (point: readonly number[], own: readonly number[], counted: Cause['neighbours']): Site => {
      const slope = (field: number, axis: number): number => {
        const along = counted.filter((neighbour) => neighbour.axis === axis);
        const rise = along.reduce((total, other) => total + other.sign * (other.values[field] - values[field]), 0);
        return rise / (Math.max(1, along.length) * spacing[axis]);
      };
      const numberOf = evaluator((leaf) => {
        if (isMarker(leaf)) return Number.NaN;
        if (isJet(leaf)) return isDerivativeJet(leaf) ? slope(fieldOf(leaf), axesOf(leaf)[0]) : own[fieldOf(leaf)];
        return leaf.kind === 'coordinate' ? point[leaf.indices[0]] : uniform(leaf);
      });
      return { values: own, numberOf };
    };
    const faces = neighbours.map((neighbour) =>
      siteAt(
        this.point.map((at, axis) => at + (axis === neighbour.axis ? (neighbour.sign * spacing[axis]) / 2 : 0)),
        values.map((value, field) => (value + neighbour.values[field]) / 2),
        neighbours.filter((other) => other === neighbour || other.axis !== neighbour.axis),
      ),
    );
    this.sites = [siteAt(this.point, values, neighbours), ...faces];

    const inBaseCells = level.nodes
      .pointAt(Math.floor(entry / discrete.fieldCount))
      .map((at) => at / 2 ** level.lattice.depth);
    this.conditions = this.model.boundary
      .filter(({ facets }) =>
        facets.some(({ low, high }) =>
          axes.every((axis) => low[axis] <= inBaseCells[axis] && inBaseCells[axis] <= high[axis]),
        ),
      )
      .flatMap((segment) =>
        segment.conditions.flatMap((condition, field) =>
          condition ? { ...condition, field, residual: projectionOn(segment)(condition.residual) } : [],
        ),
      );
  }

  /** The equations and the conditions at the node, those of the failed field first. */
  get residuals(): Expr[] {
    const all = [
      ...this.model.fields.map(({ equation }, field) => ({ residual: equation, field })),
      ...this.conditions,
    ];
    return all
      .sort((a, b) => Number(b.field === this.field) - Number(a.field === this.field))
      .map(({ residual }) => residual);
  }

  nameOf(field: number): string {
    return this.model.fields[field].name;
  }

  textOf(term: Expr): string {
    return termText(
      term,
      this.model.fields.map(({ name }) => name),
      this.model.parameterValue,
    );
  }

  /** Where a term was written, or else the first part of it that was. */
  placeOf(term: Expr): Place | undefined {
    const written = nodesUnder([term]).findLast((node) => node.operands.length > 0 && this.model.origins.has(node));
    return written && this.model.origins.get(written);
  }

  /** As in "sqrt(Y) in fields.T.equation". */
  cited(term: Expr, place = this.placeOf(term)): string {
    return place ? `${this.textOf(term)} in ${formatPath(place.path)}` : this.textOf(term);
  }
}
