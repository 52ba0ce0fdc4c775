/**
 * Decides how the conditions on a boundary segment enter each equation. Where the flux conditions of all fields
 * together determine an equation's whole normal flux, the node keeps its balance, with that flux through the boundary.
 * Elsewhere the condition replaces the equation.
 */

import { differentiate } from '../../expr/differentiate.js';
import { evaluator, type Lookup } from '../../expr/evaluate.js';
import { add, apply, divide, type Expr, multiply, negate, select, subtract, sum, ZERO } from '../../expr/graph.js';
import { contains, holding, memoized, nodesUnder, replace, substitution } from '../../expr/traverse.js';
import { canBeSwitchedOff } from '../../model/language/switched-off.js';
import { axesOf, fieldOf, holdsField, isJet, jet, jetsIn } from '../../model/language/symbols.js';
import { withPlainFluxes } from '../../model/language/upwind.js';
import { type BoundarySegment, type Condition, projectionOn } from '../../model/read/boundary.js';
import { divsOf, leavesOf } from '../schemes/linearized.js';
import { solvedAcrossPlateaus } from './plateaus.js';

export type Treatment =
  /** The balance is kept. `fluxes` has the outward flux for each `div` of the equation. */
  | { readonly kind: 'balance'; readonly fluxes: ReadonlyMap<Expr, Expr> }
  /**
   * The residual replaces the equation. Flux conditions that meet at a node are averaged by area; any other takes it
   * whole.
   */
  | { readonly kind: 'flux' | 'other'; readonly residual: Expr; readonly condition: Condition };

export interface Closure {
  /** By field. */
  readonly treatments: readonly Treatment[];
  /**
   * An expression on the segment, with the normal derivatives and fluxes that the conditions give substituted into it.
   */
  readonly observed: (root: Expr) => Expr;
}

/**
 * The numerical test of `isFreeOf`. Several points are tried, so that each branch of an if(...) is likely to be met.
 * The shift is any number of the values' own size, and the tolerances allow for the rounding of a few hundred operations.
 */
const INDEPENDENCE = { trials: 12, shift: 0.7, relative: 1e-13, absolute: 1e-15 };

/** The polynomial degree in the nodes that match: 0, 1, or more than 1 for any nonlinear dependence. */
export function degreeIn(root: Expr, matches: (node: Expr) => boolean): number {
  return memoized<number>((node, recurse) => {
    if (matches(node)) return 1;
    const degrees = node.operands.map(recurse);
    const [a, b] = degrees;
    const highest = Math.max(0, ...degrees);
    if (node.operator === 'multiply') return a + b;
    const isLinear =
      ['add', 'subtract', 'negate'].includes(node.operator) ||
      (node.operator === 'divide' && b === 0) ||
      (node.operator === 'select' && a === 0);
    return isLinear ? highest : 2 * highest;
  })(root);
}

export function isDerivativeAlong(node: Expr, axis: number): boolean {
  return isJet(node) && axesOf(node).includes(axis);
}

/**
 * Solves `operation(a, b) = value` for the operand that holds the unknown; undefined if the operation cannot be
 * inverted.
 */
function invert({ operator, operands: [a, b] }: Expr, value: Expr, isFirst: boolean): Expr | undefined {
  if (operator === 'negate') return negate(value);
  if (operator === 'add') return subtract(value, isFirst ? b : a);
  if (operator === 'subtract') return isFirst ? add(value, b) : subtract(a, value);
  if (operator === 'multiply') return divide(value, isFirst ? b : a);
  return operator === 'divide' && isFirst ? multiply(value, b) : undefined;
}

/**
 * Solves `residual = given` from the outside in, and gives the value of each subexpression on the way to the unknowns.
 * A flux can then be rewritten at the largest subexpression that it shares with the condition. That avoids dividing by
 * a coefficient that both contain, and that may be zero.
 */
function solvedInwards(residual: Expr, unknowns: readonly Expr[], given = ZERO): Map<Expr, Expr> {
  const holdsUnknown = holding((node) => unknowns.includes(node));
  const values = new Map<Expr, Expr>();
  let [node, value] = [residual, given];
  for (;;) {
    values.set(node, value);
    const inner = node.operands.filter(holdsUnknown);
    const next =
      inner.length === 1 && !unknowns.includes(node) ? invert(node, value, inner[0] === node.operands[0]) : undefined;
    if (!next) break;
    [node, value] = [inner[0], next];
  }
  const linear = unknowns.find((candidate) => degreeIn(node, (other) => other === candidate) === 1);
  if (linear) values.set(linear, divide(subtract(value, replace(node, linear, ZERO)), differentiate(node, linear)));
  // For if(test, a, b), a subexpression has a value if both branches give it one.
  const [test, ...branches] = node.operands;
  if (node.operator !== 'select' || holdsUnknown(test)) return values;
  const [first, second] = branches.map((branch) => solvedInwards(branch, unknowns, value));
  for (const [shared, inFirst] of first) {
    const inSecond = second.get(shared);
    if (inSecond && holdsUnknown(shared)) values.set(shared, select(test, inFirst, inSecond));
  }
  return values;
}

/**
 * Whether the expression is independent of the nodes that match. The graph does not cancel terms, so this is tested
 * numerically: at several points, shifting those nodes must not change the value.
 */
function isFreeOf(root: Expr, matches: (node: Expr) => boolean): boolean {
  if (!contains(root, matches)) return true;
  const leaves = leavesOf(root);
  // Multiples of irrational numbers spread the values evenly between 0.5 and 1.5.
  const valueAt = (trial: number, shift: number): number =>
    evaluator((leaf) => 0.5 + ((leaves.indexOf(leaf) * Math.SQRT2 + trial * Math.E) % 1) + (matches(leaf) ? shift : 0))(
      root,
    );
  const pairs = Array.from({ length: INDEPENDENCE.trials }, (_, trial) => [
    valueAt(trial, 0),
    valueAt(trial, INDEPENDENCE.shift),
  ]).filter(([a, b]) => Number.isFinite(a - b));
  return (
    pairs.length > 0 &&
    pairs.every(([a, b]) => Math.abs(a - b) <= INDEPENDENCE.relative * Math.abs(a) + INDEPENDENCE.absolute)
  );
}

/**
 * The condition scaled to a coefficient of 1 on its outward derivative, so that those of adjacent segments can be
 * averaged.
 */
function normalized(residual: Expr, outward: Expr, sign: number): Expr {
  const factor = multiply(sign, differentiate(residual, outward));
  if (factor === ZERO) return residual;
  const divisor = holdsField(factor) ? apply('sign', factor) : factor;
  return divide(residual, apply('select', divisor, divisor, 1));
}

export function treatBoundary(equations: readonly Expr[], segment: BoundarySegment, parameterValue: Lookup): Closure {
  const { axis, sign, conditions } = segment;
  const isNormalDerivative = (node: Expr): boolean => isDerivativeAlong(node, axis);
  const isNormal = (node: Expr): boolean => node.operator === 'normal' && holdsField(node.operands[axis]);
  const project = projectionOn(segment);
  const isFlux = conditions.map((condition) => {
    if (!condition || contains(condition.residual, (node) => isJet(node) && axesOf(node).length > 1)) return false;
    const { residual } = condition;
    return (
      (contains(residual, isNormal)
        ? degreeIn(residual, isNormal)
        : degreeIn(project(residual), isNormalDerivative)) === 1
    );
  });

  const terms = equations.map(divsOf);
  let fluxes = terms.map((divs) => divs.map((div) => multiply(sign, withPlainFluxes(div.operands[axis]))));
  let rewrite = project;
  /** For each condition: the equations whose flux it changes, and whether it holds without changing any. */
  const users = conditions.map((): number[] => []);
  const holdsAlready = conditions.map(() => false);
  conditions.forEach((condition, field) => {
    if (!condition || !isFlux[field]) return;
    const residual = rewrite(condition.residual);
    const derivatives = jetsIn(residual).filter(isNormalDerivative);
    const withoutSign = (node: Expr): Expr => (node.operator === 'negate' ? node.operands[0] : node);
    const unknowns =
      derivatives.length > 0
        ? derivatives.sort((a, b) => Number(fieldOf(b) === field) - Number(fieldOf(a) === field))
        : nodesUnder([condition.residual]).filter(isNormal).map(rewrite).map(withoutSign).filter(holdsField);
    const values = holdsField(residual) ? solvedInwards(residual, unknowns) : new Map<Expr, Expr>();
    const [earlier, substitute] = [rewrite, substitution((node) => values.get(node))];
    // If the derivative's coefficient can vanish, as in if(t < 1, u = 1, dn(u) = 0), this is not always a flux
    // condition.
    const known = new Set(nodesUnder([...fluxes.flat(), residual]));
    const divisors = nodesUnder(fluxes.flat().map(substitute))
      .filter((node) => node.operator === 'divide' && !known.has(node) && holdsField(node.operands[0]))
      .map(({ operands }) => operands[1]);
    if (divisors.some((divisor) => canBeSwitchedOff(divisor, parameterValue))) {
      isFlux[field] = false;
      return;
    }
    rewrite = (root) => substitute(earlier(root));
    users[field] = equations.flatMap((_, user) =>
      fluxes[user].some((flux) => substitute(flux) !== flux) ? [user] : [],
    );
    fluxes = fluxes.map((list) => list.map(substitute));
    // dn(u) = 0 on a purely advective flux is an outflow condition: the limit of the same with a little diffusion.
    const hasFlux = terms[field].some((div) => div.operands[axis] !== ZERO);
    holdsAlready[field] = hasFlux && (residual === ZERO || values.get(jet(field, axis)) === ZERO);
  });

  const isClosed = equations.map((equation, field) => {
    const whole = sum(terms[field].map((div, term) => multiply(differentiate(equation, div), fluxes[field][term])));
    // On the axis, dxx(u) is no balance, and beside it dx(u) / x has no value.
    const isPlainOnAxis = segment.isAxis && leavesOf(equation).includes(jet(field, axis, axis));
    return isFlux[field] && !isPlainOnAxis && isFreeOf(whole, isNormalDerivative);
  });
  const treatments = conditions.map((condition, field): Treatment => {
    // A condition that no remaining balance uses would be lost, so it replaces its equation.
    const isUsed = holdsAlready[field] || users[field].some((user) => isClosed[user] || !conditions[user]);
    if (!condition || (isClosed[field] && isUsed)) {
      return { kind: 'balance', fluxes: new Map(terms[field].map((div, term) => [div, fluxes[field][term]])) };
    }
    const residual = project(condition.residual);
    if (!isFlux[field]) return { kind: 'other', residual: solvedAcrossPlateaus(residual, field), condition };
    return { kind: 'flux', residual: normalized(residual, jet(field, axis), sign), condition };
  });
  const observed = (root: Expr): Expr =>
    contains(rewrite(root), (node) => node.operator === 'dt') ? project(root) : rewrite(root);
  return { treatments, observed };
}
