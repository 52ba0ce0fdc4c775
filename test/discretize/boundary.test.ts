import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { fittedOrder, maxError } from '../support/models.js';

const SMOOTH = [
  'exp(x / 2) * sin(2 * x + 1)',
  'exp(x / 2) * sin(2 * x + 3 * y + 1)',
  'exp(x / 2) * sin(2 * x + y - z + 1)',
];

/** `operator(f)` is the text of a steady operator; its source is made so that the smooth function solves it. */
function orderInSpace({ operator, boundary, dimension = 2, domain = {}, exact = SMOOTH[dimension - 1] }) {
  const counts = dimension === 3 ? [8, 16] : [16, 32, 64];
  const axes = Object.fromEntries(['x', 'y', 'z'].slice(0, dimension).map((axis) => [axis, [0, 1]]));
  const errors = counts.map((cells) => {
    const run = solve({
      domain: { ...axes, cells, ...domain },
      define: { f: exact },
      fields: { u: { equation: `${operator('u')} = ${operator('f')}`, exact: 'f' } },
      boundary,
      solve: { until: 1, step: 1, levels: 1 },
    });
    return maxError(run.report());
  });
  return -fittedOrder(counts, errors);
}

const helmholtz = (f) => `laplace(${f}) - 3 * ${f}`;
const nonlinear = (f) => `div((1 + ${f}^2 / 4) * grad(${f})) - dx(${f}) - 5 * ${f}`;
const everywhere = (u) => [{ side: 'all', u }];

describe('order two in space', () => {
  const conditions = {
    value: 'u = f',
    flux: 'dn(u) = dn(f)',
    Robin: 'dn(u) + 2 * u = dn(f) + 2 * f',
    radiation: 'dn(u) + u^3 = dn(f) + f^3',
    'nonlinear value': 'u + u^3 = f + f^3',
    general: 'dn(u) + dn(u)^3 / 10 + u = dn(f) + dn(f)^3 / 10 + f',
  };
  const cases = Object.entries(conditions).flatMap(([kind, condition]) =>
    [1, 2, 3].map((dimension) => [kind, dimension, condition]),
  );

  it.each(cases)('with a %s condition in %iD', (_kind, dimension, condition) => {
    for (const operator of [helmholtz, nonlinear]) {
      expect(Math.abs(orderInSpace({ operator, boundary: everywhere(condition), dimension }) - 2)).toBeLessThan(0.25);
    }
  });

  it.each(['u = f', 'dn(u) = dn(f)'])('with a mixed derivative and %s', (condition) => {
    const operator = (f) => `dxx(${f}) + 0.5 * dxy(${f}) + 2 * dyy(${f}) - 4 * ${f}`;
    expect(orderInSpace({ operator, boundary: everywhere(condition) })).toBeGreaterThan(1.8);
  });

  it('with an anisotropic flux', () => {
    const flux = (f) => `[[2, 0.5], [0.5, 1 + x]] * grad(${f})`;
    const operator = (f) => `div(${flux(f)}) - 4 * ${f}`;
    expect(
      orderInSpace({ operator, boundary: everywhere(`normal(${flux('u')}) = normal(${flux('f')})`) }),
    ).toBeGreaterThan(1.75);
  });

  it('with flux conditions on the walls of a hole', () => {
    const domain = { remove: { hole: { x: [0.25, 0.5], y: [0.25, 0.75] } } };
    const boundary = [...everywhere('u = f'), { side: 'hole', u: 'dn(u) = dn(f)' }];
    expect(orderInSpace({ operator: helmholtz, boundary, domain })).toBeGreaterThan(1.75);
  });

  it('with a range that ends between nodes', () => {
    const boundary = [
      ...everywhere('dn(u) = dn(f)'),
      { side: 'bottom', x: [1 / 7, 5 / 7], u: 'dn(u) + u = dn(f) + f' },
    ];
    expect(orderInSpace({ operator: helmholtz, boundary })).toBeGreaterThan(1.8);
  });

  it('across periodic seams', () => {
    const exact = 'sin(2 * pi * x + 1) * cos(2 * pi * y + 2)';
    const operator = (f) => `${nonlinear(f)} + 0.3 * dxy(${f})`;
    expect(orderInSpace({ operator, exact, domain: { periodic: ['x', 'y'] } })).toBeCloseTo(2, 1);
  });
});

describe('balances at the boundary', () => {
  const box = (u, boundary, settings = {}) =>
    solve({
      domain: { x: [0, 1], y: [0, 1], cells: 10 },
      fields: { u: { initial: 0, scale: 1, ...u } },
      boundary,
      solve: { until: 1, levels: 1, ...settings },
      output: { integrals: { total: 'u' } },
    }).measure();

  it.each(['bdf2', 'rkc'])('a flux acts on exactly its stretch, with %s', (method) => {
    const boundary = [...everywhere('dn(u) = 0'), { side: 'top', x: [0.123, 0.456], u: 'normal(-2 * grad(u)) = -3' }];
    expect(box({ equation: 'dt(u) = div(2 * grad(u))' }, boundary, { method }).integrals.total).toBeCloseTo(
      3 * 0.333,
      5,
    );
  });

  it.each([
    ['dt(u) = div((1 + u^2) * grad(u))', 'dn(u) = 0'],
    ['dt(u) = dxx(u) + 2 * dyy(u)', 'normal(grad(u)) = 0'],
    ['dt(u) + div([1, x] * u) = laplace(u)', 'normal([1, x] * u) = dn(u)'],
    ['dt(u) + div([1, x] * u - grad(u)) = 0', '0 = normal(grad(u) - u * [1, x])'],
  ])('%s keeps its total with %s', (equation, condition) => {
    const { integrals } = box({ equation, initial: 'x + cos(pi * y)' }, everywhere(condition), { step: 0.1 });
    expect(integrals.total).toBeCloseTo(0.5, 7);
  });

  it('a uniform concentration stays uniform in any flow, outflow nodes included', () => {
    const { range } = solve({
      domain: { x: [0, 1], y: [0, 1], cells: 10, remove: { block: { x: [0, 0.5], y: [0.4, 0.6] } } },
      define: { q: '-(1 + x) * grad(p)', J: '-0.01 * norm(q) * grad(c) - 1e-3 * grad(c)' },
      fields: { p: { equation: 'div(q) = 0' }, c: { equation: 'dt(c) + div(c * q + J) = 0', initial: 0.7, scale: 1 } },
      boundary: [
        { side: 'all', p: 'normal(q) = 0', c: 'normal(J) = 0' },
        { side: 'top', x: [0.15, 0.83], p: 'p = 0', c: 'dn(c) = 0' },
        { side: 'bottom', x: [1 / 11, 4 / 11], p: 'normal(q) = -1', c: 'normal(c * q + J) = -0.7' },
      ],
      solve: { until: 1, step: 0.1 },
    }).measure();
    expect(range.c[0]).toBeCloseTo(0.7, 6);
    expect(range.c[1]).toBeCloseTo(0.7, 6);
  });
});
