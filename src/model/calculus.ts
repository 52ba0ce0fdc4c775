/**
 * The derivatives of the model language.
 *
 * Derivatives of fields become jets, and those of expressions without fields are taken exactly. The outermost
 * derivative of any other expression stays a `div` marker, to be discretized as a balance; one that ends up inside
 * another is expanded by the chain rule.
 */
import { derivation, differentiate } from '../expr/differentiate.js';
import { type Expr, marker, ONE, sum, ZERO } from '../expr/graph.js';
import { contains, substitution } from '../expr/traverse.js';
import { axesOf, coordinate, fieldOf, holdsField, isDerivativeJet, isJet, jet, TIME } from './symbols.js';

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
    if (node === coordinate(axis)) return ONE;
    if (!isJet(node)) return undefined;
    if (axesOf(node).length === 2) throw new CalculusError(HIGHER_ORDER);
    return jet(fieldOf(node), ...axesOf(node), axis);
  })(root);
}

/** The same expression in jets alone. */
export function expandBalances(root: Expr): Expr {
  return substitution((node) => (node.operator === 'div' ? sum(node.operands.map(chainRule)) : undefined))(root);
}

export function divergence(components: readonly Expr[]): Expr {
  const flux = components.map(expandBalances);
  // Taken in any case, since it refuses what has too many derivatives.
  const exact = sum(flux.map(chainRule));
  return flux.some(holdsField) ? marker('div', flux) : exact;
}

export function spaceDerivative(root: Expr, axis: number, dimension: number): Expr {
  const inner = expandBalances(root);
  // dxx(u) is the balance of dx(u): the same three points inside, and flux conditions can close it.
  if (isJet(inner) && !axesOf(inner).includes(axis)) return chainRule(inner, axis);
  return divergence(Array.from({ length: dimension }, (_, other) => (other === axis ? inner : ZERO)));
}

export function timeDerivative(root: Expr): Expr {
  if (!holdsField(root)) return differentiate(root, TIME);
  if (contains(root, (node) => isDerivativeJet(node) || ['dt', 'div', 'normal'].includes(node.operator))) {
    throw new CalculusError(MIXED);
  }
  return marker('dt', [root]);
}
