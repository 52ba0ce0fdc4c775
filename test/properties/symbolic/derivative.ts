/** Differentiation of trees. It shares nothing with the product's, so a fault there cannot cancel in a source. */

import { apply, power, product, sum } from './expression.js';

/** The derivative of each function with respect to its first operand. An exponent is a constant. */
const SLOPES = {
  '^': (base, exponent) => product(exponent, power(base, exponent - 1)),
  sin: (angle) => apply('cos', angle),
  cos: (angle) => product(-1, apply('sin', angle)),
  exp: (exponent) => apply('exp', exponent),
  log: (value) => power(value, -1),
  tanh: (value) => sum(1, product(-1, power(apply('tanh', value), 2))),
};

export function derivative(tree, variable) {
  if (!Array.isArray(tree)) return tree === variable ? 1 : 0;
  const [operator, ...operands] = tree;
  const slopes = operands.map((operand) => derivative(operand, variable));
  if (operator === '+') return sum(...slopes);
  if (operator === '*') return sum(...slopes.map((slope, index) => product(...operands.with(index, slope))));
  return product(SLOPES[operator](...operands), slopes[0]);
}
