import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src/expr/evaluate.js';
import { add, apply, marker, multiply, subtract } from '../../src/expr/graph.js';
import { nodesUnder, replace } from '../../src/expr/traverse.js';
import { trees, variableValues } from '../support/arbitraries.js';
import { finiteValue, graphOf, lookupIn, VARIABLES, variable } from '../support/trees.js';

const [a, b, c] = VARIABLES.map(variable);

describe('simplification', () => {
  it.each([
    ['all operators', trees(4)],
    ['the operators that have rules', trees(4, ['negate', 'power', 'select'])],
  ])('keeps values to the last bit, on %s', (_, arbitrary) => {
    fc.assert(
      fc.property(arbitrary, variableValues, (tree, values) => {
        const expected = finiteValue(tree, values);
        fc.pre(expected !== undefined);
        // Adding zero hides the sign of a zero.
        expect(evaluate(graphOf(tree), lookupIn(values)) + 0).toBe(expected + 0);
      }),
      { numRuns: 1500 },
    );
  });

  it.each([
    [['add', 'a', 0], 'a'],
    [['subtract', ['sin', 'a'], ['sin', 'a']], 0],
    [['multiply', ['exp', 'a'], 0], 0],
    [['multiply', ['negate', 'a'], -1], 'a'],
    [['divide', 'a', 1], 'a'],
    [['power', 'a', ['subtract', 3, 2]], 'a'],
    [['power', 'a', 0], 1],
    [['select', ['less', 1, 2], 'a', 'b'], 'a'],
    [['select', 'c', 'a', 'a'], 'a'],
  ])('turns %j into %j', (tree, simpler) => {
    expect(graphOf(tree)).toBe(graphOf(simpler));
  });
});

describe('the graph', () => {
  it('makes one object of equal expressions, whichever way a sum or product is written', () => {
    expect(add(multiply(a, b), c)).toBe(add(c, multiply(b, a)));
    expect(subtract(a, b)).not.toBe(subtract(b, a));
  });

  it('lists a shared node once, before its users', () => {
    const shared = apply('exp', a);
    const user = apply('sin', shared);
    const root = subtract(user, shared);
    expect(nodesUnder([root, user])).toEqual([a, shared, user, root]);
  });

  it('evaluates a marker as an unknown of its own', () => {
    const rate = marker('dt', [a]);
    expect(evaluate(subtract(rate, a), (leaf) => (leaf === rate ? 5 : 2))).toBe(3);
  });

  it('replaces a variable by an expression', () => {
    fc.assert(
      fc.property(trees(3), trees(2), variableValues, (outer, inner, values) => {
        const expected = finiteValue(outer, { ...values, a: finiteValue(inner, values) });
        fc.pre(expected !== undefined);
        expect(evaluate(replace(graphOf(outer), a, graphOf(inner)), lookupIn(values)) + 0).toBe(expected + 0);
      }),
      { numRuns: 300 },
    );
  });
});
