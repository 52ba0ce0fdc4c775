import { describe, expect, it } from 'vitest';
import { start } from '../../src/index.js';
import { answerOf, fittedOrder, lastOf, relativeError } from '../support/models.js';

const box = (dimension, cells) => ({
  ...Object.fromEntries(['x', 'y', 'z'].slice(0, dimension).map((axis) => [axis, [0, 1]])),
  cells,
});

/** The flow under a unit head between two opposite sides, with all others closed. */
function flowThrough(k, [from, to], { solve, ...rest } = {}) {
  return lastOf({
    domain: box(2, 8),
    fields: { h: { equation: `div(${k} * grad(h)) = 0` } },
    boundary: [
      { side: 'all', h: 'dn(h) = 0' },
      { side: from, h: 'h = 1' },
      { side: to, h: 'h = 0' },
    ],
    solve: { until: 'steady', levels: 1, ...solve },
    ...rest,
  }).budget.h.rates.outflow;
}

const [ALONG, ACROSS] = [
  ['left', 'right'],
  ['bottom', 'top'],
];

describe('a layer', () => {
  const rows = ['y,x,k', ...[0.31, 0.32, 0.33].flatMap((y, n) => [0, 1].map((x) => `${y},${x},${n === 1 ? 'K' : 1}`))];
  const spellings = (value) => ({
    if: [`if(abs(y - 0.32) < 0.005, ${value}, 1)`],
    comparisons: [`(1 + (${value} - 1) * (y > 0.315) * (y < 0.325))`],
    square: [`if((y - 0.32)^2 < 0.005^2, ${value}, 1)`],
    zone: ['k', { parameters: { k: 1 }, zones: [{ where: 'y > 0.315 and y < 0.325', k: value }] }],
    raster: [
      'K(x, min(max(y, 0.31), 0.33))',
      { data: { K: { interpolation: 'step', text: rows.join('\n').replaceAll('K', value) } } },
    ],
    'law of the field': [`if(abs(y - 0.32) < 0.005, ${value} * (1 + 1e-12 * h), 1 + 1e-12 * h)`],
  });

  it.each(Object.keys(spellings(1)))('thinner than a cell is exact in both directions, as a %s', (spelling) => {
    for (const value of [1e-4, 500]) {
      const [k, rest] = spellings(value)[spelling];
      expect(flowThrough(k, ALONG, rest) / (0.99 + 0.01 * value)).toBeCloseTo(1, 4);
      expect(flowThrough(k, ACROSS, rest) * (0.99 + 0.01 / value)).toBeCloseTo(1, 4);
    }
  });

  it('with smooth edges is found too', () => {
    // 1 / k = 1 + 1000 exp(-((y - 0.32) / 0.001)²)
    const flow = flowThrough('1 / (1 + 1000 * exp(-((y - 0.32) / 0.001)^2))', ACROSS);
    expect(flow * (1 + Math.sqrt(Math.PI))).toBeCloseTo(1, 2);
  });

  it('in three dimensions is exact', () => {
    const flow = flowThrough('if(abs(z - 0.3) < 0.01, 1e-3, 1)', ['z-', 'z+'], { domain: box(3, 3) });
    expect(flow * (0.98 + 20)).toBeCloseTo(1, 4);
  });

  it('gives the values of the acceptance models', () => {
    const { integrals, budget } = answerOf('layers-from-raster');
    for (const flow of [integrals.Qin, integrals.Qout, budget.h.rates.outflow]) expect(flow).toBeCloseTo(25.75, 4);
    expect(answerOf('thin-layer-by-if').probes.e.T).toBeCloseTo(5.975, 4);
    expect(relativeError(answerOf('sloping-aquitard').budget.h.rates.outflow, 0.998)).toBeLessThan(0.005);
  });

  it.each([0.01, 0.3, 0.7])('that slopes by %d does not leak as a barrier', (slope) => {
    // Its conductance is its length times k over its thickness, which is 0.002 cos(slope).
    const flow = flowThrough(`if(abs(y - 0.2 - ${slope} * x) < 0.001, 1e-7, 1)`, ACROSS, { domain: box(2, 32) });
    expect(relativeError(flow, ((1 + slope ** 2) * 1e-7) / 0.002)).toBeLessThan(0.02);
  });

  it.each([0.05, 0.6])('that slopes by %d is not lost as a channel', (slope) => {
    const flow = flowThrough(`if(abs(y - 0.21 - ${slope} * x) < 0.001, 1e7, 1)`, ALONG, { domain: box(2, 32) });
    expect(relativeError(flow, (1e7 * 0.002) / (1 + slope ** 2))).toBeLessThan(0.15);
  });

  it('does not leak where the border of a level would cross it', () => {
    const solve = { levels: 3, spaceTolerance: 10, refine: [{ where: 'x < 0.4', level: 3 }] };
    expect(flowThrough('if(abs(y - 0.32) < 0.001, 1e-6, 1)', ACROSS, { solve }) * 2000.998).toBeCloseTo(1, 3);
  });

  it.each(['bdf2', 'rkc'])('in a factor on laplace stores as its reciprocal, under %s', (method) => {
    // The layer is a mass of 4 on a string: the first mode has μ tan(μ / 2) = 1/2, so μ = 0.96019.
    const { probes } = lastOf({
      domain: box(1, 20),
      fields: {
        u: {
          equation: 'dt(u) = if(abs(x - 0.5) < 2e-4, 1e-4, 1) * laplace(u)',
          initial: 'sin(0.96019 * min(x, 1 - x)) / sin(0.480095)',
        },
      },
      boundary: [{ side: 'all', u: 'u = 0' }],
      solve: { until: 1, method, levels: 2 },
      output: { probes: { middle: [0.5] } },
    });
    expect(relativeError(probes.middle.u, Math.exp(-(0.96019 ** 2)))).toBeLessThan(0.005);
  });

  it('with a sloping side leaves the speed in a dispersion right', () => {
    // The flow crosses the interface at a right angle, with the speed 1 on both sides.
    const { probes } = lastOf({
      domain: box(2, 32),
      define: { s: '0.8 * x + 0.6 * y - 0.713', q: '-if(s > 0, 1e-4, 1) * grad(h)' },
      fields: {
        h: { equation: 'div(q) = 0', exact: 'if(s > 0, 1e4 * s, s)' },
        c: { equation: 'dt(c) = div(norm(q) * grad(c))', initial: 'cos(pi * y)' },
      },
      boundary: [{ side: 'all', h: 'h = exact(h)', c: 'dn(c) = 0' }],
      solve: { until: 0.1, levels: 1 },
      output: { probes: { a: [0.5, 0] } },
    });
    expect(relativeError(probes.a.c, Math.exp(-0.1 * Math.PI ** 2))).toBeLessThan(0.03);
  });

  it('has second order at an interface off the grid lines', () => {
    const errorOn = (cells) =>
      lastOf({
        domain: box(1, cells),
        fields: {
          u: {
            equation: 'dt(u) = div(if(x < 0.43, 1, 4) * grad(u))',
            exact: 'exp(-t) * if(x < 0.43, 2 * sin(x - 0.43), sin((x - 0.43) / 2))',
          },
        },
        boundary: [{ side: 'all', u: 'u = exact(u)' }],
        solve: { until: 1, levels: 1, step: 0.02, method: 'dirk3' },
      }).error.u.max;
    const cells = [5, 20, 80];
    expect(-fittedOrder(cells, cells.map(errorOn))).toBeGreaterThan(1.7);
  });
});

it('a raster of many pixels passes the flow that fine volumes give, through both sides', () => {
  const { integrals } = answerOf('flow-through-a-side');
  for (const flow of [integrals.Qin, integrals.Qout]) expect(relativeError(flow, 1.01)).toBeLessThan(0.01);
});

describe('the amount', () => {
  const shapes = [
    ['a Gaussian on a line', box(1, 10), 'exp(-((x - 0.537) / 1e-5)^2)', 1e-5 * Math.sqrt(Math.PI)],
    ['a Gaussian on a node', box(2, 10), 'exp(-((x - 0.5)^2 + (y - 0.3)^2) / 1e-6)', 1e-6 * Math.PI],
    [
      'a Gaussian in a cube',
      box(3, 4),
      'exp(-((x - 0.41)^2 + (y - 0.3)^2 + (z - 0.6)^2) / 1e-4)',
      1e-6 * Math.PI ** 1.5,
    ],
    ['a ring', box(2, 10), 'sech((sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.3) / 0.004)^2', 0.008 * 0.6 * Math.PI],
    ['a hat', box(1, 10), 'max(0, 1 - abs(x - 0.537) / 1e-3)', 1e-3],
    ['a Lorentzian', box(1, 10), '1 / (1 + ((x - 0.55) / 1e-4)^2)', 1e-4 * (Math.atan(5500) + Math.atan(4500))],
    ['a second moment', box(1, 10), '(x - 0.52)^2 * 1e6 * exp(-((x - 0.52) / 1e-3)^2)', 5e-4 * Math.sqrt(Math.PI)],
    ['a small disc', box(2, 10), 'if((x - 0.53)^2 + (y - 0.31)^2 < 1e-6, 1, 0)', 1e-6 * Math.PI],
    ['a disc on a node', box(2, 10), 'if(sqrt((x - 0.5)^2 + (y - 0.3)^2) < 1e-3, 1, 0)', 1e-6 * Math.PI],
    ['a small diamond', box(2, 10), 'if(abs(x - 0.53) + abs(y - 0.31) < 1e-3, 1, 0)', 2e-6],
    ['a ball', box(3, 4), 'if((x - 0.5)^2 + (y - 0.45)^2 + (z - 0.4)^2 < 0.09, 1, 0)', 0.036 * Math.PI],
    ['a step on a node', box(1, 10), 'if(x < 0.5, 1, 0)', 0.5],
    ['a core', { ...box(1, 10), coordinates: 'spherical' }, 'if(x < 0.01, 1, 0)', (4e-6 * Math.PI) / 3],
    [
      'a spot on the axis',
      { ...box(2, 10), coordinates: 'axisymmetric' },
      'exp(-(x^2 + (y - 0.52)^2) / 1e-6)',
      1e-9 * Math.PI ** 1.5,
    ],
  ];

  it.each(shapes)('of %s is right as a source, a first value and an integrand', (_, domain, shape, amount) => {
    const { integrals } = lastOf({
      domain,
      fields: {
        u: { equation: `dt(u) = 1e-3 * laplace(u) + 2 * t * ${shape}`, initial: 0 },
        v: { equation: 'dt(v) = 1e-3 * laplace(v)', initial: shape },
      },
      boundary: [{ side: 'all', u: 'dn(u) = 0', v: 'dn(v) = 0' }],
      solve: { until: 1, levels: 1, method: 'dirk3', step: 0.5 },
      output: { integrals: { source: 'u', start: 'v', itself: shape } },
    });
    for (const found of Object.values(integrals)) expect(relativeError(found, amount)).toBeLessThan(2e-3);
  });

  it('of a source is kept through refinement', () => {
    expect(relativeError(answerOf('narrow-source').integrals.heat, 6.283e-13)).toBeLessThan(1e-3);
  });

  it.each([
    ['if(t < 0.5 and abs(x - 0.52) < 0.001, 1, 0)', 0.001],
    ['if(x < 0.33, 2 * t, 0)', 0.33],
    ['if(x > 0.33 or t < 0.5, 0, sqrt(0.33 - x) * (1 + 1e-12 * u))', 0.33 ** 1.5 / 3],
  ])('of the source %s is right', (source, amount) => {
    const { integrals } = lastOf({
      domain: box(1, 10),
      fields: { u: { equation: `dt(u) = div(grad(u)) + ${source}`, initial: 0 } },
      boundary: [{ side: 'all', u: 'dn(u) = 0' }],
      solve: { until: 1, levels: 2, method: 'dirk3' },
      output: { integrals: { total: 'u' } },
    });
    expect(relativeError(integrals.total, amount)).toBeLessThan(5e-3);
  });

  it.each([
    ['if(abs(x - 0.52) < 0.001, 1, 0)', 0.002],
    ['exp(-((x - 0.52) / 0.001)^2)', 0.001 * Math.sqrt(Math.PI)],
  ])('of the flux %s through a wall is right', (flux, amount) => {
    const { integrals } = lastOf({
      domain: box(2, 10),
      fields: { u: { equation: 'dt(u) = div(grad(u))', initial: 0 } },
      boundary: [
        { side: 'all', u: 'dn(u) = 0' },
        { side: 'top', u: `dn(u) = ${flux}` },
      ],
      solve: { until: 1, levels: 2 },
      output: { integrals: { total: 'u' } },
    });
    expect(relativeError(integrals.total, amount)).toBeLessThan(1e-3);
  });
});

it('a velocity that jumps stays free of divergence', () => {
  const { range } = lastOf({
    domain: box(2, 16),
    define: { V: 'if((x - 0.5)^2 + (y - 0.5)^2 < 0.16, 1, 0) * [0.5 - y, x - 0.5]' },
    fields: { c: { equation: 'dt(c) + div(upwind(V, c)) = 0', initial: 1 } },
    boundary: [{ side: 'all', c: 'dn(c) = 0' }],
    solve: { until: 1, levels: 1 },
  });
  for (const value of range.c) expect(value).toBeCloseTo(1, 4);
});

it('a zone may be given by a function of the user', () => {
  const model = {
    domain: box(1, 10),
    parameters: { k: 1 },
    zones: [{ where: 'depth(x) > 0', k: 0.1 }],
    fields: { h: { equation: 'div(k * grad(h)) = 0' } },
    boundary: [
      { side: 'left', h: 'h = 1' },
      { side: 'right', h: 'h = 0' },
    ],
    solve: { until: 1 },
  };
  const run = start(model, { functions: { depth: (x) => 0.01 - (x - 0.37) ** 2 } }).advance(1);
  expect(run.measure().budget.h.rates.outflow).toBeCloseTo(1 / 2.8, 5);
});

it('a condition that asks for a raster where it has no value is refused', () => {
  expect(() => answerOf('zone-outside-raster')).toThrow(/asks for the raster K at x = 40.*no value/);
  expect(answerOf('zone-outside-raster', 'zones[0].where=x < 40 and K(x, y) > 10').integrals.Qin).toBeGreaterThan(0.5);
});
