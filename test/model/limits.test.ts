import { describe, expect, it } from 'vitest';
import { upTo } from '../../src/expr/counting.js';
import { evaluate } from '../../src/expr/evaluate.js';
import { add, symbol } from '../../src/expr/graph.js';
import { nodesUnder } from '../../src/expr/traverse.js';
import { solve } from '../../src/index.js';
import { readSeries } from '../../src/model/data/series.js';
import { checkModel } from '../../src/model/model.js';
import type { ModelDefinition } from '../../src/model/schema/definition.js';
import { ModelSource } from '../../src/model/schema/source.js';
import { PLATE, refusalOf } from './plate.js';

const rod = (initial: string, rest: object = {}): ModelDefinition => ({
  domain: { x: [0, 1], cells: 2 },
  fields: { u: { equation: 'dt(u) = 0', initial } },
  solve: { until: 0, levels: 1 },
  ...rest,
});

/** a0 = first, and each further name from the one before. The last comes first, so that reading goes all the way down. */
function chain(count: number, first: string, link: (before: string) => string): Record<string, string> {
  return Object.fromEntries(
    upTo(count + 1)
      .reverse()
      .map((n) => [`a${n}`, n > 0 ? link(`a${n - 1}`) : first]),
  );
}

describe('within the limits', () => {
  it('a sum has thousands of terms', () => {
    const terms = upTo(5000).map((n) => `${n % 2 ? '-' : '+'} ${n} * x`);
    expect(solve(rod(terms.join(' '))).sample(1).u).toBe(-2500);
  });

  it('definitions and parameters form long chains', () => {
    expect(solve(rod('a1000', { define: chain(1000, 'x', (a) => `${a} + 1`) })).sample(1).u).toBe(1001);
    expect(solve(rod('a5000', { parameters: chain(5000, '0', (a) => `${a} + 1`) })).sample(1).u).toBe(5000);
  });

  it('a definition that is used twice at each link is still computed once', () => {
    expect(solve(rod('a200', { define: chain(200, 'x', (a) => `${a} + ${a}`) })).sample(1).u).toBe(2 ** 200);
  });

  it('so is a parameter that zones set', () => {
    const parameters = Object.fromEntries(upTo(70).map((n) => [`a${n}`, n < 2 ? 1 : `a${n - 1} + a${n - 2}`]));
    const { zones } = checkModel(rod('0', { parameters, zones: [{ where: 'x > 0.5', ...parameters, a0: 2, a1: 2 }] }));
    expect(zones.valuesIn(1)[69]).toBe(2 * 190392490709135);
  });

  it('an anchor has hundreds of aliases', () => {
    const { value } = new ModelSource(`a: &one 1\nb: [${Array(500).fill('*one').join(', ')}]`);
    expect(value).toEqual({ a: 1, b: Array(500).fill(1) });
  });

  it('a graph may be deeper than the stack', () => {
    const leaf = symbol('leaf');
    const root = upTo(50_000).reduce((total) => add(total, leaf), leaf);
    expect(evaluate(root, () => 2)).toBe(100_002);
    expect(nodesUnder([root])).toHaveLength(50_001);
  });
});

describe('past the limits', () => {
  const doubled = upTo(19).reduce<unknown>((list) => [list, list, list], 1);

  it.each([
    ['a chain of operations', rod('0', { define: chain(2000, 'x', (a) => `sin(${a})`) }), 'more than 1500 operations'],
    ['a long circle', rod('0', { define: chain(5000, 'a5000', (a) => a) }), 'a4995 -> ... -> a5000'],
    ['vectors that double', rod('0', { define: chain(99, 'x', (a) => `[${a}, ${a}]`) }), 'nested 4 deep'],
    [
      'nested derivatives',
      rod(`${'laplace('.repeat(99)}exp(sin(x * y * z))${')'.repeat(99)}`, {
        domain: { x: [0, 1], y: [0, 1], z: [0, 1], cells: 1 },
      }),
      'more than 50000 operations',
    ],
    ['an object that shares its parts', rod('0', { define: { a: doubled } }), '1000000 values'],
    ['too many names', rod('0', { parameters: chain(10_000, '1', () => '1') }), 'has 10001 entries'],
    ['a long and thin grid', rod('0', { domain: { x: [0, 1], y: [0, 1], cells: [4e7, 1] } }), 'faces on its sides'],
    ['a range that overflows', rod('0', { domain: { x: [-1e308, 1e308], cells: 2 } }), 'too wide'],
    ['cells times levels', rod('0', { domain: { x: [0, 1], cells: 1e6 }, solve: { until: 1, levels: 20 } }), '1 to 8'],
  ])('%s is refused', (_, model, message) => {
    expect(refusalOf(() => checkModel(model)).message).toContain(message);
  });

  it.each([
    [
      'aliases that double',
      `a0: &a0 1\n${upTo(40)
        .map((n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`)
        .join('')}`,
      'written out',
    ],
    ['an alias of itself', 'a: &a [*a]', 'within its own anchor'],
    ['deep brackets', `a: ${'['.repeat(50)}${']'.repeat(50)}`, 'nested more than 20 deep'],
    ['a huge list', `a: [${'1,'.repeat(300_000)}]`, 'YAML tokens'],
    ['a huge text', PLATE + ' '.repeat(1e7), 'larger than 10 MB'],
  ])('YAML with %s is refused', (_, text, message) => {
    expect(refusalOf(() => new ModelSource(text)).message).toContain(message);
  });

  it('a table with nearly the most columns is read at once', () => {
    const row = (cellOf) => Array.from({ length: 19_000 }, (_, column) => cellOf(column)).join();
    const text = [row((column) => `h${column}`), row((column) => column), row((column) => column + 1)].join('\n');
    const begun = performance.now();
    expect(readSeries('f', { text, column: 'h4' }).external.call(0.5, 0.5)).toBe(4.5);
    expect(performance.now() - begun).toBeLessThan(20_000);
  });

  it('a table with too many lines is refused', () => {
    expect(() => readSeries('f', { text: '\n'.repeat(6e6) })).toThrow(/more than 5000000 lines/);
  });
});
