import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { compileSweep } from '../../src/backend/sweep.js';
import { element } from '../../src/backend/sweep-plan.js';
import { apply } from '../../src/expr/graph.js';

import { MEANINGS } from '../support/trees.js';

const machine = new Machine();
const [X, Y] = [element(0, 0, 0), element(0, 0, 1)];

/** The kernel's value of an expression in X and Y, for each list of arguments. */
function computed(root, points) {
  const { heap } = machine;
  const sweep = compileSweep(machine, {
    columns: 1,
    layouts: [{ width: 2 }, { width: 1 }],
    stores: [[element(1, 0, 0), root]],
  });
  const [given, result] = [heap.allocate(2 * points.length), heap.allocate(points.length)];
  given.values.set(points.flatMap(([x, y = 0]) => [x, y]));
  sweep(heap.resident(Int32Array.of(points.length, 0, 0, 0, 0)), [given, result], () => 0);
  return [...result.values];
}

/** Kernels flush what is smaller than this to zero. */
const FLUSHED = 1e-307;

/** The first few points at which the kernel is further from `exact` than `allowed(expected, ...arguments)`. */
function misses(root, exact, points, allowed) {
  const values = computed(root, points);
  return points
    .map((point, index) => ({ point, value: values[index], expected: exact(...point) }))
    .filter(({ point, value, expected }) =>
      Number.isFinite(expected)
        ? !(Math.abs(value - expected) <= allowed(expected, ...point) + FLUSHED)
        : !Object.is(value, expected),
    )
    .slice(0, 8)
    .map(({ point, value, expected }) => `(${point}) gives ${value}, not ${expected}`);
}

const relative = (tolerance) => (expected) => tolerance * Math.abs(expected);
const evenly = (low, high, count) => Array.from({ length: count }, (_, n) => low + ((high - low) * n) / (count - 1));
const decades = (low, high, count) => evenly(low, high, count).map((exponent) => 10 ** exponent);
const signed = (list) => list.flatMap((x) => [x, -x]);
const singly = (list) => list.map((x) => [x]);
const pairs = (xs, ys) => xs.flatMap((x) => ys.map((y) => [x, y]));

const SPECIAL = [
  0,
  Number.NaN,
  ...signed([Number.MIN_VALUE, 1e-310, 1e-300, 0.5, 1, 2, 3, 1e300, Number.MAX_VALUE, Infinity]),
];
/** Where the formulas change from one piece to another. */
const SEAMS = [
  1 / 32,
  0.25,
  0.5,
  1,
  Math.SQRT1_2,
  Math.SQRT2,
  Math.SQRT2 - 1,
  Math.SQRT2 + 1,
  Math.LN2 / 2,
  707,
  709.78,
];
const EVERYWHERE = [
  ...SPECIAL,
  ...signed(SEAMS.flatMap((x) => [x * (1 - 2e-16), x, x * (1 + 2e-16)])),
  ...signed(decades(-320, 308, 2000)),
  ...evenly(-30, 30, 6007),
  ...evenly(-709, 709, 2003),
];

describe('functions of one argument', () => {
  it.each([
    ['exp', relative(1e-15)],
    ['log', relative(1e-15)],
    ['atan', relative(1e-15)],
    ['sinh', relative(3e-15)],
    ['cosh', relative(1e-15)],
    ['tanh', relative(1e-14)],
    ['erf', relative(3e-14)],
    ['erfc', relative(2e-13)],
  ])('%s is accurate for all doubles', (name, allowed) => {
    expect(misses(apply(name, X), MEANINGS[name], singly(EVERYWHERE), allowed)).toEqual([]);
  });

  it('log is accurate next to 1', () => {
    const points = signed(decades(-16, -1, 200)).map((x) => [1 + x]);
    expect(misses(apply('log', X), Math.log, points, relative(1e-15))).toEqual([]);
  });

  it('exp overflows where Math.exp does', () => {
    expect(misses(apply('exp', X), Math.exp, singly(evenly(709, 711, 201)), relative(1e-15))).toEqual([]);
  });

  it.each(['sin', 'cos', 'tan'])('%s is accurate up to 1e8, as far as the rounding of its argument allows', (name) => {
    const quarterTurns = evenly(-40, 40, 81).map((n) => (n * Math.PI) / 2);
    const points = [...EVERYWHERE.filter((x) => !(Math.abs(x) > 1e8 && Number.isFinite(x))), ...quarterTurns];
    const slope = (expected) => (name === 'tan' ? 1 + expected ** 2 : 1);
    const allowed = (expected, x) => 2e-15 * Math.abs(expected) + 1e-22 * Math.abs(x) * slope(expected);
    expect(misses(apply(name, X), Math[name], singly(points), allowed)).toEqual([]);
  });

  it.each(['sin', 'cos'])('%s of a huge argument is within the rounding of that, and never beyond ±1', (name) => {
    const points = singly(signed(decades(8, 308, 1201)));
    expect(misses(apply(name, X), Math[name], points, (_, x) => 4e-16 * Math.abs(x))).toEqual([]);
    expect(
      misses(
        apply(name, X),
        () => 0,
        points,
        () => 1 + 1e-15,
      ),
    ).toEqual([]);
  });
});

describe('atan2', () => {
  const root = apply('atan2', X, Y);

  it('is accurate in all quadrants and on the axes', () => {
    const values = [...SPECIAL.filter((x) => Math.abs(x) !== Infinity), ...signed(decades(-3, 3, 40))];
    expect(misses(root, Math.atan2, pairs(values, values), relative(1e-15))).toEqual([]);
  });

  it('takes one infinite argument', () => {
    const [finite, infinite] = [[0, 2, -2], signed([Infinity])];
    const points = [...pairs(finite, infinite), ...pairs(infinite, finite)];
    expect(misses(root, Math.atan2, points, relative(1e-15))).toEqual([]);
  });

  it.each([0, 1.5, -2])('takes the constant %d as either argument', (fixed) => {
    const points = singly([0, ...signed(decades(-3, 3, 20))]);
    expect(misses(apply('atan2', fixed, X), (x) => Math.atan2(fixed, x), points, relative(1e-15))).toEqual([]);
    expect(misses(apply('atan2', X, fixed), (y) => Math.atan2(y, fixed), points, relative(1e-15))).toEqual([]);
  });
});

describe('power', () => {
  // exp(y log x) magnifies the rounding of its argument.
  const allowed = (expected) =>
    expected === 0 ? 0 : 1e-15 * (2 + Math.abs(Math.log(Math.abs(expected)))) * Math.abs(expected);
  // As for any other negative base, a fractional power of -∞ is NaN.
  const power = (x, y) => (x === -Infinity && Number.isFinite(y) && !Number.isInteger(y) ? Number.NaN : x ** y);
  const bases = [...SPECIAL.filter((x) => Math.abs(x) !== Number.MAX_VALUE), ...signed(decades(-12, 12, 97))];

  it('is accurate with a variable exponent, whole or not, on bases of either sign', () => {
    const exponents = [...SPECIAL, ...evenly(-8, 8, 65), ...signed([1 / 3, 101, 2 ** 53 - 1])];
    expect(misses(apply('power', X, Y), power, pairs(bases, exponents), allowed)).toEqual([]);
  });

  it.each([2, 3, 7, 64, 65, -1, -2, -5, 0.5, 1.5, -0.5, -2.5, 1 / 3, -1.7])('is accurate with the exponent %d', (y) => {
    expect(misses(apply('power', X, y), (x) => power(x, y), singly(bases), allowed)).toEqual([]);
  });

  it.each([0, 0.5, 2, 10, -0.5, -2])('is accurate with the base %d', (x) => {
    const exponents = singly([...SPECIAL, ...evenly(-20, 20, 161)]);
    expect(misses(apply('power', x, X), (y) => x ** y, exponents, allowed)).toEqual([]);
  });
});
