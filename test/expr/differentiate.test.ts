import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { derivation, differentiate } from '../../src/expr/differentiate.js';
import { evaluate } from '../../src/expr/evaluate.js';
import { callExternal, marker, multiply, ZERO } from '../../src/expr/graph.js';
import { trees, variableValues } from '../support/arbitraries.js';
import { ARITIES, graphOf, lookupIn, tameValue, VARIABLES, variable } from '../support/trees.js';

const [a, b] = VARIABLES.map(variable);

function expectSlopeOfDifferences(tree, values, name) {
  const step = 1e-5;
  const samples = [-2, -1, 0, 1, 2].map((n) => tameValue(tree, { ...values, [name]: values[name] + n * step }));
  fc.pre(!samples.includes(undefined));
  const expected = (8 * (samples[3] - samples[1]) - (samples[4] - samples[0])) / (12 * step);
  const slope = evaluate(differentiate(graphOf(tree), variable(name)), lookupIn(values));
  expect(Math.abs(slope - expected)).toBeLessThan(1e-6 * (1 + Math.abs(expected)));
}

describe('differentiate', () => {
  it.each(Object.entries(ARITIES))('agrees with differences for %s', (operator, arity) => {
    const names = VARIABLES.slice(0, arity);
    fc.assert(
      fc.property(variableValues, fc.constantFrom(...names), (values, name) =>
        expectSlopeOfDifferences([operator, ...names], values, name),
      ),
      { numRuns: 30 },
    );
  });

  it('agrees with differences on random expressions', () => {
    fc.assert(fc.property(trees(4), variableValues, fc.constantFrom(...VARIABLES), expectSlopeOfDifferences), {
      numRuns: 1500,
    });
  });

  it.each([
    [['power', 'a', 3], { a: -2 }, 12],
    [['power', 'a', 'b'], { a: -2, b: 2 }, -4],
    [['power', 'a', 'b'], { a: 0, b: 1 }, 1],
    [['power', 'a', 'b'], { a: 0, b: 0 }, 0],
    [['power', 'b', 'a'], { a: 2, b: 0 }, 0],
    [['select', ['less', 0, 'a'], ['log', 'a'], 'a'], { a: -1 }, 1],
    [['sqrt', ['max', 'a', 0]], { a: -1 }, 0],
    [['power', ['max', 'a', 0], 0.3], { a: -1 }, 0],
  ])('gives %j at %j the slope %d', (tree, values, expected) => {
    expect(evaluate(differentiate(graphOf(tree), a), lookupIn(values)) + 0).toBe(expected);
  });

  it('puts zero for the infinite slope of a root', () => {
    for (const tree of [
      ['sqrt', 'a'],
      ['power', 'a', 0.3],
    ]) {
      expect(evaluate(differentiate(graphOf(tree), a), () => 0)).toBe(0);
    }
  });

  it('gives the constant zero where there is no dependence, so that a Jacobian has no entry there', () => {
    expect(differentiate(graphOf(['external', ['log', 'b'], 'c']), a)).toBe(ZERO);
    expect(differentiate(graphOf(['select', ['less', 'a', 1], 'b', 'c']), a)).toBe(ZERO);
  });

  it('treats a marker as a variable of its own', () => {
    const rate = marker('dt', [a]);
    expect(differentiate(multiply(rate, a), a)).toBe(rate);
    expect(differentiate(multiply(rate, a), rate)).toBe(a);
  });

  it('carries given slopes through the chain rule', () => {
    const slope = derivation((node) => (node === a ? b : undefined))(graphOf(['sin', 'a']));
    expect(evaluate(slope, lookupIn({ a: 0.5, b: 3 }))).toBeCloseTo(3 * Math.cos(0.5), 14);
  });
});

describe('a JavaScript function', () => {
  const calling = (call) => callExternal({ name: 'f', call, order: 0 }, [a]);

  it('can be differenced twice', () => {
    const second = differentiate(differentiate(calling(Math.sin), a), a);
    expect(evaluate(second, () => 0.7)).toBeCloseTo(-Math.sin(0.7), 5);
  });

  it.each([1, -1])('is differenced from side %i at the edge of its domain', (side) => {
    const slope = differentiate(
      calling((x) => (side * x >= 0 ? Math.exp(3 * x) : Number.NaN)),
      a,
    );
    expect(evaluate(slope, () => 0)).toBeCloseTo(3, 5);
  });
});
