/** Expressions as plain trees, never simplified: a number, a variable's name, or [operator, ...operands]. */
import { erf, erfc } from '../../src/expr/error-function.js';
import { apply, callExternal, constant, symbol } from '../../src/expr/graph.js';

export const VARIABLES = ['a', 'b', 'c'];

const FROM_MATH = 'exp log sqrt abs sign sin cos tan atan sinh cosh tanh'.split(' ');

export const MEANINGS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  negate: (a) => -a,
  power: (a, b) => a ** b,
  less: (a, b) => (a < b ? 1 : 0),
  lessOrEqual: (a, b) => (a <= b ? 1 : 0),
  equal: (a, b) => (a === b ? 1 : 0),
  and: (a, b) => (a === 0 || b === 0 ? 0 : 1),
  or: (a, b) => (a === 0 && b === 0 ? 0 : 1),
  not: (a) => (a === 0 ? 1 : 0),
  select: (a, b, c) => (a === 0 ? c : b),
  min: Math.min,
  max: Math.max,
  atan2: Math.atan2,
  erf,
  erfc,
  ...Object.fromEntries(FROM_MATH.map((name) => [name, Math[name]])),
  /** Stands in the graph as a JavaScript function. */
  external: (a, b) => Math.sin(a) * b + 0.25 * a,
};

export const ARITIES = Object.fromEntries(Object.entries(MEANINGS).map(([name, meaning]) => [name, meaning.length]));

const EXTERNAL = { name: 'external', call: MEANINGS.external, order: 0 };

export function variable(name) {
  return symbol('parameter', VARIABLES.indexOf(name));
}

export function lookupIn(values) {
  return (leaf) => values[VARIABLES[leaf.indices[0]]];
}

export function graphOf(tree, leafOf = variable) {
  if (typeof tree === 'number') return constant(tree);
  if (typeof tree === 'string') return leafOf(tree);
  const operands = tree.slice(1).map((operand) => graphOf(operand, leafOf));
  return tree[0] === 'external' ? callExternal(EXTERNAL, operands) : apply(tree[0], ...operands);
}

/** Gives undefined where `accepts(operator, operands, result, branches)` refuses any step that the value depends on. */
function valueIf(accepts) {
  const walk = (tree, values) => {
    if (!Array.isArray(tree)) return typeof tree === 'number' ? tree : values[tree];
    const [operator, ...branches] = tree;
    const operands = branches.map((branch) => walk(branch, values));
    if (operator === 'select') operands[operands[0] === 0 ? 1 : 2] = 0;
    if (operands.includes(undefined)) return undefined;
    const result = MEANINGS[operator](...operands);
    return accepts(operator, operands, result, branches) ? result : undefined;
  };
  return walk;
}

/** The value, if all on the way to it is finite and the sign of a zero does not matter. */
export const finiteValue = valueIf(
  (operator, [a, b], result) => Number.isFinite(result) && !(operator === 'atan2' && a === 0 && b <= 0),
);

const isClear = (distance) => Math.abs(distance) > 0.05;
const areApart = ([a, b]) => isClear(a - b);
const isOffZero = ([a]) => isClear(a);
/** Whether rounding cannot have touched the value. */
const isExact = (tree) => !Array.isArray(tree) || /^(less|lessOrEqual|equal|and|or|not|sign)$/.test(tree[0]);
const areDecided = (truths, branches) =>
  truths.every((truth, n) => isClear(truth) || (truth === 0 && isExact(branches[n])));

const IS_SMOOTH = {
  divide: ([, b]) => isClear(b),
  power: ([a, b], branches) => isClear(a) && (a > 0 || (Number.isInteger(b) && isExact(branches[1]))),
  log: isOffZero,
  sqrt: isOffZero,
  abs: isOffZero,
  sign: isOffZero,
  atan2: ([a, b]) => isClear(a) || b > 0.05,
  less: areApart,
  lessOrEqual: areApart,
  equal: areApart,
  min: areApart,
  max: areApart,
  and: areDecided,
  or: areDecided,
  not: areDecided,
  select: ([condition], branches) => areDecided([condition], branches),
};

/** The value, if all on the way to it is of moderate size and well away from any jump, kink or pole. */
export const tameValue = valueIf(
  (operator, operands, result, branches) =>
    Math.abs(result) < 30 && (IS_SMOOTH[operator]?.(operands, branches) ?? true),
);
