/** Brings equations to the form dt(stored) + div(flux) = source, where they have it. */
import { differentiate } from '../../expr/differentiate.js';
import { evaluate, type Lookup } from '../../expr/evaluate.js';
import { add, type Expr, isMarker, marker, multiply, negate, sum, ZERO } from '../../expr/graph.js';
import { JUMPS } from '../../expr/operations.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import type { Domain } from '../../grid/lattice.js';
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

/** The values of fields at which a sign is looked for. Laws for heads, temperatures and fractions hold in other ranges. */
const TRIAL_VALUES = [0.3, -0.3, 300, -300];

/** The sign of an expression at the first of a few places and states where it has one, or 0. */
export function typicalSign(root: Expr, { low, high }: Domain, parameterValue: Lookup): number {
  for (const value of TRIAL_VALUES) {
    for (const share of [0.5, 0.1, 0.9]) {
      const found = evaluate(root, (leaf) => {
        const [axis] = leaf.indices;
        if (leaf.kind === 'coordinate') return low[axis] + share * (high[axis] - low[axis]);
        return leaf.kind === 'parameter' || leaf.kind === 'zoned' ? parameterValue(leaf) : value;
      });
      if (found) return Math.sign(found);
    }
  }
  return 0;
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
 * one stored quantity. The sign is chosen so that the `dt` terms, or else the flow down the gradient, have a positive one.
 */
export function balanceForm(
  equation: Expr,
  field: number,
  signOf: (root: Expr) => number,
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

  // What is stored has the sign that it is written with, even if it falls as the field rises.
  const written = new Set(rates.map(({ factor }) => signOf(factor)).filter(Boolean));
  const capacity = written.size === 1 ? [...written][0] : signOf(differentiate(whole(rates, 0), jet(field)));
  const conductivity = -signOf(
    sum(flux.map((component, axis) => differentiate(byChainRule(component), jet(field, axis)))),
  );
  const signed = (capacity || conductivity) < 0 ? negate : (root: Expr): Expr => root;
  const div = marker('div', flux.map(signed));
  const stored = rates.length > 0 ? signed(whole(rates, 0)) : undefined;
  const form = add(add(stored ? marker('dt', [stored]) : ZERO, div), signed(rest));
  // Without a written div, a term such as u * dx(u) beside laplace is transport that a budget would take for a source.
  const isBalance = hasWrittenDiv || !contains(rest, (node) => isDerivativeJet(node) || node.operator === 'dt');
  return { equation: form, balance: isBalance ? { field, div, stored, source: negate(signed(rest)) } : undefined };
}
