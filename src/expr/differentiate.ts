/** Exact derivatives of the graph, by the chain rule from the leaves up. */
import {
  add,
  apply,
  callExternal,
  divide,
  type Expr,
  type External,
  isMarker,
  multiply,
  negate,
  ONE,
  select,
  subtract,
  sum,
  ZERO,
} from './graph.js';
import { memoized } from './traverse.js';

/**
 * A derivative, defined by what it does to the nodes for which `known` gives something.
 * Other symbols and markers count as constants.
 */
export function derivation(known: (node: Expr) => Expr | undefined): (root: Expr) => Expr {
  return memoized((node, recurse) => {
    const given = known(node);
    if (given) return given;
    if (isMarker(node)) return ZERO;
    const derivatives = node.operands.map(recurse);
    return derivatives.every((derivative) => derivative === ZERO) ? ZERO : chain(node, derivatives);
  });
}

/** ∂/∂variable, where the variable may be any node. */
function partialBy(variable: Expr): (root: Expr) => Expr {
  return derivation((node) => (node === variable ? ONE : undefined));
}

export function differentiate(root: Expr, variable: Expr): Expr {
  return partialBy(variable)(root);
}

function chain(node: Expr, derivatives: readonly Expr[]): Expr {
  const [a, b] = node.operands;
  const [da, db, dc] = derivatives;
  switch (node.operator) {
    case 'add':
      return add(da, db);
    case 'subtract':
      return subtract(da, db);
    case 'negate':
      return negate(da);
    case 'multiply':
      return add(multiply(da, b), multiply(a, db));
    case 'divide':
      // The reciprocal is shared by all partial derivatives.
      return multiply(subtract(da, multiply(node, db)), divide(1, b));
    case 'power':
      return add(multiply(powerDerivative(a, b), da), multiply(zeroWhereZero(a, multiply(node, apply('log', a))), db));
    case 'select':
      return select(a, db, dc);
    case 'min':
      return select(apply('lessOrEqual', a, b), da, db);
    case 'max':
      return select(apply('lessOrEqual', b, a), da, db);
    case 'atan2': {
      const square = add(multiply(a, a), multiply(b, b));
      return zeroWhereZero(square, divide(subtract(multiply(b, da), multiply(a, db)), square));
    }
    case 'external':
      return sum(derivatives.map((derivative, index) => multiply(externalDerivative(node, index), derivative)));
    default:
      return multiply(unaryDerivative(node, a), da);
  }
}

/** Gives zero where the derivative is infinite, as that of √a is at 0, so that Newton's method can go on from there. */
function zeroWhereZero(a: Expr, derivative: Expr): Expr {
  return select(apply('equal', a, 0), 0, derivative);
}

function powerDerivative(base: Expr, exponent: Expr): Expr {
  const derivative = multiply(exponent, apply('power', base, subtract(exponent, 1)));
  return select(apply('less', exponent, 1), zeroWhereZero(base, derivative), derivative);
}

function unaryDerivative(node: Expr, a: Expr): Expr {
  switch (node.operator) {
    case 'exp':
      return node;
    case 'log':
      return divide(1, a);
    case 'sqrt':
      return zeroWhereZero(a, divide(0.5, node));
    case 'abs':
      return apply('sign', a);
    case 'sin':
      return apply('cos', a);
    case 'cos':
      return negate(apply('sin', a));
    case 'tan':
      return add(1, multiply(node, node));
    case 'atan':
      return divide(1, add(1, multiply(a, a)));
    case 'sinh':
      return apply('cosh', a);
    case 'cosh':
      return apply('sinh', a);
    case 'tanh':
      return subtract(1, multiply(node, node));
    case 'erf':
    case 'erfc':
      return multiply((node.operator === 'erf' ? 2 : -2) / Math.sqrt(Math.PI), apply('exp', negate(multiply(a, a))));
    default:
      // Comparisons, logic and sign are constant between their jumps.
      return ZERO;
  }
}

/**
 * The step of a central difference, over the size of its argument. The first is about ε^⅓, which balances truncation
 * against rounding. A difference of a difference takes a wider one, to stay above the noise of the first.
 */
const RELATIVE_STEP = { first: 1e-5, higher: 1e-3 };
/**
 * An argument near zero gives no scale. Its size is then searched for between these: the least is below any quantity
 * in SI units that a model is likely to have, and the most is still small beside an argument of order one.
 */
const SIZE_NEAR_ZERO = { least: 1e-30, most: 1e-2 };
/** The step grows by this factor until the function changes by this fraction of the relative step, which leaves nine digits. */
const [STEP_GROWTH, LEAST_CHANGE] = [100, 1e-2];

const differenced = new WeakMap<External, External[]>();

function externalDerivative(node: Expr, index: number): Expr {
  const external = node.external as External;
  if (external.slopes) return external.slopes[index] ? callExternal(external.slopes[index], node.operands) : ZERO;
  const derivatives = differenced.get(external) ?? [];
  differenced.set(external, derivatives);
  derivatives[index] ??= difference(external, index);
  return callExternal(derivatives[index], node.operands);
}

/** A central difference in one argument; one-sided at the edge of the function's domain. */
function difference({ name, call, order }: External, index: number): External {
  const relativeStep = order === 0 ? RELATIVE_STEP.first : RELATIVE_STEP.higher;
  const derivative = (...values: number[]): number => {
    const centre = values[index];
    const at = (value: number): number => call(...values.with(index, value));
    const widest = relativeStep * Math.max(Math.abs(centre), SIZE_NEAR_ZERO.most);
    let step = relativeStep * Math.max(Math.abs(centre), SIZE_NEAR_ZERO.least);
    let [above, below] = [at(centre + step), at(centre - step)];
    const isLostInRounding = (): boolean => {
      const [a, b] = [above, below].map((value) => (Number.isFinite(value) ? value : at(centre)));
      return Math.abs(a - b) <= LEAST_CHANGE * relativeStep * Math.abs(a);
    };
    while (step < widest && isLostInRounding()) {
      step = Math.min(widest, STEP_GROWTH * step);
      [above, below] = [at(centre + step), at(centre - step)];
    }
    if (Number.isFinite(above - below)) return (above - below) / (2 * step);
    return Number.isFinite(above) ? (above - at(centre)) / step : (at(centre) - below) / step;
  };
  return { name, call: derivative, order: order + 1 };
}
