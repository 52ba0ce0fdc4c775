import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src/expr/evaluate.js';
import { isTime } from '../../src/model/language/symbols.js';
import { plate } from './plate.js';

const [x, y, t] = [0.3, 0.7, 2];

/** The value at the point and time above. */
function valueAt(text: string, ...overrides: string[]): number {
  const { fields, parameterValue } = plate(`fields.u.initial=${JSON.stringify(text)}`, ...overrides);
  return evaluate(fields[0].initial, (leaf) =>
    isTime(leaf) ? t : leaf.kind === 'coordinate' ? [x, y][leaf.indices[0]] : parameterValue(leaf),
  );
}

function table(name: string, rows: [text: string, value: number][]): void {
  describe(name, () => {
    it.each(rows)('%s', (text, value) => expect(valueAt(text)).toBeCloseTo(value, 12));
  });
}

table('arithmetic', [
  ['1 + 2 * 3', 7],
  ['(1 + 2) * 3', 9],
  ['8 - 3 - 2', 3],
  ['8 / 4 / 2', 1],
  ['-3^2', -9],
  ['(-3)^2', 9],
  ['2^3^2', 512],
  ['2**3**2', 512],
  ['2^-1 * 4', 2],
  ['2 * -x', -2 * x],
  ['.5 + 1. + 2e-1 + 1E+1', 11.7],
  ['kappa * t + x / y', 1 + x / y],
]);

table('logic', [
  ['x < y', 1],
  ['x > y', 0],
  ['x < 0.3', 0],
  ['x <= 0.3', 1],
  ['x >= 0.3', 1],
  ['x == 0.3', 1],
  ['x != 0.3', 0],
  ['x + 1 < y', 0],
  ['not x > y', 1],
  ['not x < y and y < x', 0],
  ['x < y or x > y and y > 1', 1],
  ['if(t > 1, x, y)', x],
  ['if(x > 1, sqrt(x - 1), 5)', 5],
]);

table('functions', [
  ...(['exp', 'log', 'sqrt', 'sin', 'cos', 'tan', 'atan', 'sinh', 'cosh', 'tanh'] as const).map(
    (name): [string, number] => [`${name}(x)`, Math[name](x)],
  ),
  ['abs(x - y)', y - x],
  ['sign(x - y)', -1],
  ['min(t, y, x)', x],
  ['max(x, y)', y],
  ['atan2(x, -x)', 0.75 * Math.PI],
  ['erf(1)', 0.8427007929497149],
  ['erfc(t)', 0.004677734981047266],
  ['cos(pi)', -1],
]);

table('vectors', [
  ['dot([1, 2], [x, y])', x + 2 * y],
  ['norm([3, 4])', 5],
  ['norm(2 * [4, 5] - [4, 4] / 2)', 10],
  ['dot([[1, 2], [3, 4]] * [x, y], [1, 0])', x + 2 * y],
  ['norm(if(x < y, [3, 4], [0, 0]))', 5],
]);

table('derivatives of expressions without fields are exact', [
  ['dx(sin(x * y))', y * Math.cos(x * y)],
  ['dy(x^y)', x ** y * Math.log(x)],
  ['dt(exp(-kappa * t))', -0.5 * Math.exp(-1)],
  ['dxx(x^5)', 20 * x ** 3],
  ['dxy(x^2 * y^3)', 6 * x * y ** 2],
  ['dx(dxx(x^4))', 24 * x],
  ['dx(erf(x))', (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x)],
  ['dx(abs(x - y))', -1],
  ['dot(grad(x * y^2), [1, 10])', y ** 2 + 20 * x * y],
  ['div([x^2, x * y])', 3 * x],
  ['laplace(log(x^2 + y^2))', 0],
]);

describe('names', () => {
  it('may be defined in any order', () => {
    expect(valueAt('a', 'define={ a: 2 * b, b: c + x }', 'parameters={ c: 4 * kappa, kappa: 1/2 }')).toBeCloseTo(
      4.6,
      12,
    );
  });

  it('are case-sensitive, in any letters', () => {
    expect(valueAt('ρ * Kappa + kappa', 'parameters.ρ=3', 'parameters.Kappa=10')).toBe(30.5);
  });

  it('may stand for a YAML list, which is a vector', () => {
    expect(valueAt('dot(K * g, [0, 1])', 'parameters.g=[1, -2]', 'define.K=[[1, 0], [x, y]]')).toBeCloseTo(
      x - 2 * y,
      12,
    );
  });

  it('include the exact solution', () => {
    expect(valueAt('dx(exact(u))', 'fields.u.exact=t * x^2')).toBeCloseTo(2 * t * x, 12);
  });
});

describe('settings', () => {
  it('take a constant expression wherever a number may stand', () => {
    const { domain, settings, output } = plate(
      'domain.cells=[2^3, 3 / kappa]',
      'solve.until=log(1.2)',
      'output.times=[1/8, 1/11]',
    );
    expect(domain.cells.slice(0, 2)).toEqual([8, 6]);
    expect(settings.until).toBeCloseTo(Math.log(1.2), 15);
    expect(output.times).toEqual([1 / 11, 1 / 8]);
  });

  it('have the documented defaults', () => {
    const { settings, fields } = plate();
    expect(settings).toMatchObject({
      from: 0,
      method: { name: 'bdf2' },
      levels: 3,
      spaceTolerance: 0.01,
      timeTolerance: 1e-4,
    });
    expect(fields[0]).toMatchObject({ spaceWeight: 1, timeWeight: 1 });
  });

  it.each([
    [['solve.maxChange=0.1'], Infinity, 0.1],
    [['solve.maxChange=0.1', 'solve.timeTolerance=1e-3'], 1e-3, 0.1],
    [['solve.maxChange=0.1', 'solve.timeTolerance=1e-3', 'solve.step=0.01'], Infinity, Infinity],
  ])('choose the step controls for %j', (overrides, timeTolerance, maxChange) => {
    expect(plate(...overrides).settings).toMatchObject({ timeTolerance, maxChange });
  });
});
