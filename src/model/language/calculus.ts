/**
 * The derivatives of the model language.
 *
 * Derivatives of fields become jets, and those of expressions without fields are taken exactly. The outermost
 * derivative of any other expression stays a `div` marker, to be discretized as a balance; one that ends up inside
 * another becomes a `difference`, or is expanded by the chain rule if that is the same or the only way.
 */

import { derivation, differentiate } from '../../expr/differentiate.js';
import { divide, type Expr, marker, multiply, ONE, select, subtract, sum, ZERO } from '../../expr/graph.js';
import { contains, holding, nodesUnder, substitution } from '../../expr/traverse.js';
import { difference, isBetterDifferenced } from './differences.js';
import {
  axesOf,
  coordinate,
  fieldOf,
  holdsField,
  isDerivativeJet,
  isJet,
  isLocal,
  isZoned,
  jet,
  TIME,
} from './symbols.js';
import { withoutUpwinding, withPlainFluxes } from './upwind.js';

/** A derivative that the solver has no form for. */
export class CalculusError extends Error {}

const HIGHER_ORDER =
  'this takes more than two space derivatives of a field; add a field for the inner ones, such as "w = laplace(u)"';
const MIXED =
  'a derivative of dt(...) or inside it is not allowed; add a field for the inner derivative, such as "v = dt(u)"';

function chainRule(root: Expr, axis: number): Expr {
  return derivation((node) => {
    if (node.operator === 'dt') throw new CalculusError(MIXED);
    if (node.operator === 'normal') throw new CalculusError('normal(...) and dn(...) cannot be differentiated');
    if (node.operator === 'point')
      throw new CalculusError('point(...) cannot be differentiated; write it as a source, outside div');
    if (node === coordinate(axis)) return ONE;
    if (!isJet(node)) return undefined;
    if (axesOf(node).length === 2) throw new CalculusError(HIGHER_ORDER);
    return jet(fieldOf(node), ...axesOf(node), axis);
  })(withPlainFluxes(root));
}

/** A derivative inside a flux. Each term of a sum becomes a `difference`, or is expanded by the chain rule. */
function innerDerivative(given: Expr, axis: number): Expr {
  const root = withPlainFluxes(given);
  const isAtNodes = contains(root, (node) => isJet(node) || isZoned(node)) && !contains(root, isDerivativeJet);
  if (!isAtNodes) return chainRule(root, axis);
  const varies = holding(isLocal);
  return derivation((node) => {
    const [a, b] = node.operands;
    const isLinear =
      ['add', 'subtract', 'negate'].includes(node.operator) ||
      (node.operator === 'multiply' && !(varies(a) && varies(b))) ||
      (node.operator === 'divide' && !varies(b));
    if (isLinear) return undefined;
    const expanded = chainRule(node, axis);
    return varies(node) && isBetterDifferenced(node) ? difference(expanded, node, axis) : expanded;
  })(root);
}

/** The dimension and the coordinate system, on which derivatives depend. */
export interface Space {
  readonly dimension: number;
  /** The power of the radius in the volume element. */
  readonly metric: number;
}

/** div F = Σ ∂Fₐ/∂xₐ + m F₀/r, whose last term is m ∂F₀/∂r on the axis. */
function expandDivergence(flux: readonly Expr[], { metric }: Space): Expr {
  const terms = flux.map(innerDerivative);
  const radius = coordinate(0);
  return sum([...terms, multiply(metric, select(radius, divide(flux[0], radius), terms[0]))]);
}

/** The expression with each `div`, `upwind` and `difference` expanded into derivatives of fields. */
export function expandBalances(root: Expr, space: Space): Expr {
  return withPlainFluxes(withoutDivs(root, space));
}

/**
 * The expression with each `div` and `upwind` expanded, but its `difference` markers kept. The velocity of `upwind`
 * then has the same value on a face as that expression has in any other flux.
 */
export function asFlux(root: Expr, space: Space): Expr {
  return withoutUpwinding(withoutDivs(root, space));
}

function withoutDivs(root: Expr, space: Space): Expr {
  return substitution((node) => (node.operator === 'div' ? expandDivergence(node.operands, space) : undefined))(root);
}

/** Refuses the exact derivative of a table with jumps, which is zero between them and infinite at them. */
function refuseTableWithJumps(root: Expr, variable: Expr): void {
  const table = nodesUnder([root]).find(
    (node) => node.external?.hasJumps && contains(node, (leaf) => leaf === variable),
  );
  if (table)
    throw new CalculusError(
      `the table ${table.external?.name} jumps, so it has no derivative; let it ramp, or put it under the same derivative as a field`,
    );
}

export function divergence(components: readonly Expr[], space: Space): Expr {
  const flux = components.map((component) => withoutDivs(component, space));
  // The expansion is made even where it is not used, since it refuses more than two derivatives of a field.
  const exact = expandDivergence(flux, space);
  if (flux.some((component) => contains(component, (node) => isJet(node) || isZoned(node)))) return marker('div', flux);
  flux.forEach((component, axis) => {
    refuseTableWithJumps(component, coordinate(axis));
  });
  return exact;
}

export function spaceDerivative(root: Expr, axis: number, space: Space): Expr {
  const inner = withoutDivs(root, space);
  // dxx(u) is taken as the divergence of dx(u). That is the same three-point stencil, and it admits flux conditions.
  if (isJet(inner) && !axesOf(inner).includes(axis)) return chainRule(inner, axis);
  const balanceOf = (flux: Expr): Expr =>
    divergence(
      Array.from({ length: space.dimension }, (_, other) => (other === axis ? flux : ZERO)),
      space,
    );
  if (axis > 0 || space.metric === 0) return balanceOf(inner);
  const plain = innerDerivative(inner, axis);
  if (!contains(inner, isDerivativeJet)) return plain;
  // Only a balance keeps a flux continuous at a jump or where two levels meet, and takes a flux from a wall.
  // Off the axis, ∂F/∂r = div F - m F / r.
  const radius = coordinate(0);
  return select(
    radius,
    subtract(balanceOf(inner), divide(multiply(space.metric, withPlainFluxes(inner)), radius)),
    plain,
  );
}

export function timeDerivative(root: Expr): Expr {
  if (!holdsField(root)) {
    refuseTableWithJumps(root, TIME);
    return differentiate(root, TIME);
  }
  if (
    contains(
      root,
      (node) => isDerivativeJet(node) || ['dt', 'div', 'normal', 'upwind', 'difference'].includes(node.operator),
    )
  ) {
    throw new CalculusError(MIXED);
  }
  return marker('dt', [root]);
}
