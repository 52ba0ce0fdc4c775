/**
 * What becomes of each equation on a stretch of the boundary. Where the flux conditions of all fields together fix
 * an equation's whole normal flux, the node keeps its balance with that flux. Elsewhere the condition replaces it.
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

export type Treatment =
  /** The outward flux for each `div` of the equation. */
  | { readonly kind: 'balance'; readonly fluxes: ReadonlyMap<Expr, Expr> }
  /** A flux condition acts in proportion to its share of a node's boundary; any other takes the whole node. */
  | { readonly kind: 'flux' | 'other'; readonly residual: Expr; readonly condition: Condition };

export interface Closure {
  /** By field. */
  readonly treatments: readonly Treatment[];
  /** An expression on the stretch, with what the flux conditions say of it put in. */
  readonly observed: (root: Expr) => Expr;
}

/** 0, 1, or more than 1 for any nonlinear dependence on the nodes that match. */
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

/** From `operation(a, b) = value` with the unknown in one operand, that operand's value. */
function invert({ operator, operands: [a, b] }: Expr, value: Expr, isFirst: boolean): Expr | undefined {
  if (operator === 'negate') return negate(value);
  if (operator === 'add') return subtract(value, isFirst ? b : a);
  if (operator === 'subtract') return isFirst ? add(value, b) : subtract(a, value);
  if (operator === 'multiply') return divide(value, isFirst ? b : a);
  return operator === 'divide' && isFirst ? multiply(value, b) : undefined;
}

/**
 * What `residual = 0` says about its subexpressions: each one on the way in to the unknowns gets its value. A flux
 * is then rewritten at the outermost that it shares, so it is divided by no factor that it has itself.
 */
function consequences(residual: Expr, unknowns: readonly Expr[], given = ZERO): Map<Expr, Expr> {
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
  // Of if(test, a, b), whatever both branches say.
  const [test, ...branches] = node.operands;
  if (node.operator !== 'select' || holdsUnknown(test)) return values;
  const [first, second] = branches.map((branch) => consequences(branch, unknowns, value));
  for (const [shared, inFirst] of first) {
    const inSecond = second.get(shared);
    if (inSecond && holdsUnknown(shared)) values.set(shared, select(test, inFirst, inSecond));
  }
  return values;
}

/** Whether the value is the same for any values of the nodes that match, even if they cancel only in the arithmetic. */
function isFreeOf(root: Expr, matches: (node: Expr) => boolean): boolean {
  if (!contains(root, matches)) return true;
  const leaves = leavesOf(root);
  // Points that are spread evenly, by multiples of irrational numbers.
  const valueAt = (trial: number, shift: number): number =>
    evaluator((leaf) => 0.5 + ((leaves.indexOf(leaf) * Math.SQRT2 + trial * Math.E) % 1) + (matches(leaf) ? shift : 0))(
      root,
    );
  const pairs = Array.from({ length: 12 }, (_, trial) => [valueAt(trial, 0), valueAt(trial, 0.7)]).filter(([a, b]) =>
    Number.isFinite(a - b),
  );
  return pairs.length > 0 && pairs.every(([a, b]) => Math.abs(a - b) <= 1e-13 * Math.abs(a) + 1e-15);
}

/** The same condition, scaled so that those of neighbouring stretches can be averaged. */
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
  /** For each condition, the equations whose flux it changed; and whether nothing is lost if there are none. */
  const users = conditions.map((): number[] => []);
  const isIdle = conditions.map(() => false);
  conditions.forEach((condition, field) => {
    if (!condition || !isFlux[field]) return;
    const residual = rewrite(condition.residual);
    const derivatives = jetsIn(residual).filter(isNormalDerivative);
    const withoutSign = (node: Expr): Expr => (node.operator === 'negate' ? node.operands[0] : node);
    const unknowns =
      derivatives.length > 0
        ? derivatives.sort((a, b) => Number(fieldOf(b) === field) - Number(fieldOf(a) === field))
        : nodesUnder([condition.residual]).filter(isNormal).map(rewrite).map(withoutSign).filter(holdsField);
    const values = holdsField(residual) ? consequences(residual, unknowns) : new Map<Expr, Expr>();
    const [earlier, substitute] = [rewrite, substitution((node) => values.get(node))];
    // Where the factor of the flux is zero, as in if(t < 1, u = 1, dn(u) = 0), the condition is one on the values.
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
    // dn(u) = 0 on a flux without diffusion is the limit of the same with a little.
    const hasFlux = terms[field].some((div) => div.operands[axis] !== ZERO);
    isIdle[field] = hasFlux && (residual === ZERO || values.get(jet(field, axis)) === ZERO);
  });

  const isClosed = equations.map((equation, field) => {
    const whole = sum(terms[field].map((div, term) => multiply(differentiate(equation, div), fluxes[field][term])));
    return isFlux[field] && isFreeOf(whole, isNormalDerivative);
  });
  const treatments = conditions.map((condition, field): Treatment => {
    // A condition that no remaining balance uses would be lost, so it replaces its equation.
    const isUsed = isIdle[field] || users[field].some((user) => isClosed[user] || !conditions[user]);
    if (!condition || (isClosed[field] && isUsed)) {
      return { kind: 'balance', fluxes: new Map(terms[field].map((div, term) => [div, fluxes[field][term]])) };
    }
    const residual = project(condition.residual);
    if (!isFlux[field]) return { kind: 'other', residual, condition };
    return { kind: 'flux', residual: normalized(residual, jet(field, axis), sign), condition };
  });
  const observed = (root: Expr): Expr =>
    contains(rewrite(root), (node) => node.operator === 'dt') ? project(root) : rewrite(root);
  return { treatments, observed };
}
