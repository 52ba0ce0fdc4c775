/** Finds the pressures of a model, and the gradient that each has in a fluid at rest. */
import { differentiate } from '../../expr/differentiate.js';
import { divide, type Expr, multiply, negate, sum, ZERO } from '../../expr/graph.js';
import { contains, substitution } from '../../expr/traverse.js';
import { isExplicit } from '../../integrate/method.js';
import { fieldOf, isDerivativeJet, isLocal, isTime, jet, jetsIn } from '../../model/language/symbols.js';
import { withPlainFluxes } from '../../model/language/upwind.js';
import type { Model } from '../../model/model.js';

/** A field whose flux has the form A (grad p - `gradient`). */
export interface Pressure {
  readonly field: number;
  readonly gradient: readonly Expr[];
}

function determinant(rows: readonly (readonly Expr[])[]): Expr {
  if (rows.length === 1) return rows[0][0];
  const minor = (column: number): Expr => determinant(rows.slice(1).map((row) => row.toSpliced(column, 1)));
  return sum(rows[0].map((entry, column) => (entry === ZERO ? ZERO : multiply((-1) ** column, entry, minor(column)))));
}

/**
 * The rest of a flux is the fluid's weight if it holds a field that the pressure's gradient moves, or if the field has
 * no `dt` and the rest does not hold it. In any other flux it is advection, and far from balancing the gradient.
 */
export function pressuresOf({ balances, fields, settings, domain }: Model): Pressure[] {
  if (settings.coupling !== 'conservative' || domain.dimension === 1 || isExplicit(settings.method)) return [];
  const withoutSlopes = substitution((node) => (isDerivativeJet(node) ? ZERO : undefined));
  return balances.flatMap(({ field, div }) => {
    const flux = div.operands.map(withPlainFluxes);
    const isSlope = (node: Expr): boolean => isDerivativeJet(node) && fieldOf(node) === field;
    if (flux.some((component) => contains(component, (node) => isDerivativeJet(node) && !isSlope(node)))) return [];
    const rest = flux.map((component) => negate(withoutSlopes(component)));
    const matrix = flux.map((component) =>
      flux.map((_, axis) => withoutSlopes(differentiate(component, jet(field, axis)))),
    );
    const whole = determinant(matrix);
    const gradient = flux.map((_, axis) => divide(determinant(matrix.map((row, n) => row.with(axis, rest[n]))), whole));
    const held = rest.flatMap(jetsIn).map(fieldOf);
    const isMoved = (other: number): boolean => other !== field && contains(fields[other].equation, isSlope);
    const isWeight = held.some(isMoved) || (!fields[field].evolves && !held.includes(field));
    const varies = gradient.some((component) => contains(component, isLocal));
    const isStill = !gradient.some((component) => contains(component, isTime));
    return whole !== ZERO && isWeight && varies && isStill ? [{ field, gradient }] : [];
  });
}
