import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bound } from '../../src/expr/interval.js';
import { between, trees, variableValues } from '../support/arbitraries.js';
import { ARITIES, finiteValue, graphOf, lookupIn, variable } from '../support/trees.js';

// A JavaScript function is known only at the ends.
const OPERATORS = Object.keys(ARITIES).filter((operator) => operator !== 'external');

const boundOver = (tree, range, values = {}) => bound(graphOf(tree), variable('a'), range, lookupIn(values));

/** Ends on quarters put samples exactly on zeros and whole numbers. */
const ranges = fc
  .oneof(
    fc.tuple(between(-5, 5), between(0, 7)),
    fc
      .tuple(fc.integer({ min: -16, max: 16 }), fc.constantFrom(0, 1, 4, 8, 16, 32))
      .map((pair) => pair.map((n) => n / 4)),
  )
  .map(([low, width]) => [low, low + width]);

function expectEnclosed(tree, range, values) {
  const samples = Array.from({ length: 33 }, (_, n) =>
    finiteValue(tree, { ...values, a: Math.min(range[1], range[0] + ((range[1] - range[0]) * n) / 32) }),
  ).filter((sample) => sample !== undefined);
  fc.pre(samples.length > 0);
  const [low, high] = boundOver(tree, range, values);
  const slack = (sample) => 1e-12 * (1 + Math.abs(sample));
  expect(samples.filter((sample) => !(sample >= low - slack(sample) && sample <= high + slack(sample)))).toEqual([]);
}

describe('bound', () => {
  it.each(OPERATORS)('encloses the samples of %s', (operator) => {
    const operand = fc.constantFrom('a', ['subtract', 1, 'a'], ['multiply', 'a', 'b'], 'c', 0, 2, -3, 0.5);
    const operands = fc.array(operand, { minLength: ARITIES[operator], maxLength: ARITIES[operator] });
    fc.assert(
      fc.property(operands, ranges, variableValues, (list, range, values) =>
        expectEnclosed([operator, ...list], range, values),
      ),
    );
  });

  it('encloses the samples of random expressions', () => {
    fc.assert(fc.property(trees(3, OPERATORS), ranges, variableValues, expectEnclosed), { numRuns: 1000 });
  });

  it.each([
    [
      ['subtract', 1, ['multiply', 2, 'a']],
      [1, 3],
      [-5, -1],
    ],
    [
      ['power', 'a', 2],
      [-1, 3],
      [0, 9],
    ],
    [
      ['abs', 'a'],
      [-4, 3],
      [0, 4],
    ],
    [
      ['divide', 1, 'a'],
      [2, 4],
      [0.25, 0.5],
    ],
    [
      ['sin', 'a'],
      [0, 2],
      [0, 1],
    ],
    [
      ['cos', 'a'],
      [3, 7],
      [-1, 1],
    ],
    [
      ['less', 'a', 5],
      [1, 2],
      [1, 1],
    ],
    [
      ['equal', 'a', 5],
      [1, 2],
      [0, 0],
    ],
    [
      ['select', ['less', 'a', 0], 7, 'a'],
      [1, 2],
      [1, 2],
    ],
    [
      ['and', 'a', 1],
      [-1, 1],
      [0, 1],
    ],
    [
      ['or', 'a', 0],
      [-1, 1],
      [0, 1],
    ],
  ])('is sharp for %j over %j', (tree, range, expected) => {
    expect(boundOver(tree, range)).toEqual(expected);
  });

  it('sees that a negative base changes sign between whole exponents', () => {
    expect(boundOver(['power', -2, 'a'], [0, 2])[0]).toBeLessThanOrEqual(-2);
  });
});
