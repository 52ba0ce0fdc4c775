/** Brings equations to the form dt(stored) + div(flux) = source, where they have it. */
import { differentiate } from '../../expr/differentiate.js';
import { evaluate } from '../../expr/evaluate.js';
import { add, type Expr, isMarker, marker, multiply, negate, sum, ZERO } from '../../expr/graph.js';
import { JUMPS } from '../../expr/operations.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { byChainRule } from './differences.js';
import { isConstant, isDerivativeJet, isJet, isTime, jet } from './symbols.js';

/** An equation whose terms the budget accounts for. */
export interface Balance {
  readonly field: number;
  /** The `div` term, and the argument of the `dt` term, if it has one. */
  readonly div: Expr;
  readonly stored: Expr | undefined;
  /** All other terms, on the right side. */
  readonly source: Expr;
}

/** The terms with this marker whose factor passes the test, each with its factor. */
function linearTerms(
  equation: Expr,
  operator: 'dt' | 'div',
  accepts: (factor: Expr) => boolean,
): { node: Expr; factor: Expr }[] {
  const nodes = nodesUnder([equation]);
  // A term that is also an operand of a comparison or of sign cannot be merged, since its own value is needed.
  const compared = new Set(nodesUnder(nodes.filter((node) => JUMPS.has(node.operator))));
  return nodes
    .filter((node) => node.operator === operator && !compared.has(node))
    .map((node) => ({ node, factor: differentiate(equation, node) }))
    .filter(({ factor }) => accepts(factor));
}

/**
 * Joins the `div` terms with constant factors into one whole flux, and the `dt` terms whose factors never change into
 * one stored quantity. The sign is chosen so that the field is stored, or flows down its gradient, with a positive one.
 */
export function balanceForm(
  equation: Expr,
  field: number,
  parameterValue: (leaf: Expr) => number,
  hasWrittenDiv: boolean,
): { equation: Expr; balance?: Balance } {
  const divs = linearTerms(equation, 'div', isConstant);
  if (divs.length === 0) return { equation };
  const rates = linearTerms(
    equation,
    'dt',
    (factor) =>
      !contains(factor, (node) => isJet(node) || isTime(node) || (isMarker(node) && node.operator !== 'point')),
  );
  const joined = new Set([...divs, ...rates].map(({ node }) => node));
  const rest = substitution((node) => (joined.has(node) ? ZERO : undefined))(equation);
  const whole = (terms: typeof divs, component: number): Expr =>
    sum(terms.map(({ node, factor }) => multiply(factor, node.operands[component])));
  const flux = divs[0].node.operands.map((_, axis) => whole(divs, axis));

  const typical = (root: Expr): number =>
    evaluate(root, (leaf) => (['parameter', 'zoned'].includes(leaf.kind) ? parameterValue(leaf) : 0.3));
  // What one dt stores has the sign that it is written with, even if it falls as the field rises.
  const writtenSign = rates.length === 1 ? typical(rates[0].factor) : 0;
  const capacity = typical(differentiate(whole(rates, 0), jet(field)));
  const conductivity = -typical(
    sum(flux.map((component, axis) => differentiate(byChainRule(component), jet(field, axis)))),
  );
  const signed = (writtenSign || capacity || conductivity) < 0 ? negate : (root: Expr): Expr => root;

  const div = marker('div', flux.map(signed));
  const stored = rates.length > 0 ? signed(whole(rates, 0)) : undefined;
  const form = add(add(stored ? marker('dt', [stored]) : ZERO, div), signed(rest));
  // Without a written div, a term such as u * dx(u) beside laplace is transport that a budget would take for a source.
  const isBalance = hasWrittenDiv || !contains(rest, (node) => isDerivativeJet(node) || node.operator === 'dt');
  return { equation: form, balance: isBalance ? { field, div, stored, source: negate(signed(rest)) } : undefined };
}
