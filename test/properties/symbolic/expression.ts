/** Expressions as trees: a number, the name of a variable, or `[operator, ...operands]`. Constants are folded. */

const OPERATIONS = {
  '+': (a, b) => a + b,
  '*': (a, b) => a * b,
  '^': (a, b) => a ** b,
  sin: Math.sin,
  cos: Math.cos,
  exp: Math.exp,
  log: Math.log,
  tanh: Math.tanh,
  min: Math.min,
  max: Math.max,
};

export const isNumber = (tree) => typeof tree === 'number';

export function apply(operator, ...operands) {
  return operator in OPERATIONS && operands.every(isNumber)
    ? OPERATIONS[operator](...operands)
    : [operator, ...operands];
}

/** The constant among the operands, and the other operands, with those of the same operator spread out. */
function gather(operator, neutral, operands) {
  const all = operands.flatMap((tree) => (Array.isArray(tree) && tree[0] === operator ? tree.slice(1) : [tree]));
  return [all.filter(isNumber).reduce(OPERATIONS[operator], neutral), all.filter((tree) => !isNumber(tree))];
}

function join(operator, neutral, [constant, rest]) {
  const operands = constant === neutral ? rest : [constant, ...rest];
  return operands.length > 1 ? [operator, ...operands] : (operands[0] ?? neutral);
}

export const sum = (...terms) => join('+', 0, gather('+', 0, terms));

export const product = (...factors) => (factors.includes(0) ? 0 : join('*', 1, gather('*', 1, factors)));

export function power(base, exponent) {
  if (exponent === 0) return 1;
  return exponent === 1 ? base : apply('^', base, exponent);
}

/** The value of a tree, for these values of its variables. */
export function evaluate(tree, variables) {
  if (!Array.isArray(tree)) return isNumber(tree) ? tree : variables[tree];
  const values = tree.slice(1).map((operand) => evaluate(operand, variables));
  return values.length > 1 ? values.reduce((a, b) => OPERATIONS[tree[0]](a, b)) : OPERATIONS[tree[0]](values[0]);
}

/** A tree in the language of a model. */
export function textOf(tree) {
  if (!Array.isArray(tree)) return String(tree);
  const [operator, ...operands] = tree;
  const bracketed = (operand, isLoose) => (isLoose ? `(${textOf(operand)})` : textOf(operand));
  if (operator === '+') return operands.map(textOf).join(' + ');
  if (operator === '*') return operands.map((factor) => bracketed(factor, factor[0] === '+')).join(' * ');
  if (operator === '^') return operands.map((part) => bracketed(part, Array.isArray(part) || part < 0)).join('^');
  if (operator === 'normal') return `normal([${operands.map(textOf).join(', ')}])`;
  return `${operator}(${operands.map(textOf).join(', ')})`;
}
