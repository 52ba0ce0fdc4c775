/** Budgets, soils, data, wells and hard starts, against exact solutions. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ModelError, solve, start } from '../../src/index.js';
import { readModel } from '../../src/node/index.js';
import { fittedOrder, maxError, relativeError } from '../support/models.js';

const line = { x: [0, 1], cells: 8 };
const square = { ...line, y: [0, 1] };
const closed = { side: 'all', u: 'dn(u) = 0' };
const ends = [closed, { side: 'left', u: 'u = 1' }, { side: 'right', u: 'u = 0' }];
const model = (equation, { initial = 0, exact, scale, solve: settings, ...rest } = {}) => ({
  domain: line,
  fields: { u: { equation, initial, exact, scale } },
  solve: { until: 1, levels: 1, ...settings },
  ...rest,
});
const lastOutput = (definition) => solve(definition).report().outputs.at(-1);

it('the budget gives each term, and the flows by boundary entry', () => {
  const boundary = [closed, { side: 'left', y: [0.1, 0.6], u: 'dn(u) = 4' }, { side: 'top', u: 'dn(u) = -0.5' }];
  const budget = lastOutput(
    model('dt(u) = div(grad(u)) + 3', { domain: square, boundary, solve: { levels: 2, step: 0.1 } }),
  ).budget.u;
  const near = (terms) =>
    Object.fromEntries(Object.entries(terms).map(([name, value]) => [name, expect.closeTo(value, 5)]));
  expect(budget).toMatchObject(near({ stored: 4.5, inflow: 2, outflow: 0.5, source: 3, imbalance: 0 }));
  expect(budget.boundary.find(({ entry }) => entry === 1)).toMatchObject(near({ inflow: 2, outflow: 0 }));
  expect(budget.boundary.find(({ entry }) => entry === 2)).toMatchObject(near({ inflow: 0, outflow: 0.5 }));
});

it.each([
  ['in series', 'x > 0.5', 1 / (0.5 + 0.5 / 0.001)],
  ['in parallel', 'y > 0.5', 0.5 + 0.5 * 0.001],
  ['with a barrier that only the finest level resolves', 'x > 17/32 and x < 18/32', 1 / (31 / 32 + 1 / 32 / 0.001)],
])('layers %s carry the exact flow', (_, where, flow) => {
  const { budget } = lastOutput(
    model('div(k * grad(u)) = 0', {
      domain: square,
      parameters: { k: 1 },
      zones: [{ where, k: 0.001 }],
      boundary: ends,
      solve: { levels: 3, step: 0.5 },
    }),
  );
  expect(relativeError(budget.u.inflow, flow)).toBeLessThan(1e-4);
  expect(relativeError(budget.u.outflow, flow)).toBeLessThan(1e-4);
});

describe('data', () => {
  const ESRI = 'ncols 2\nnrows 2\nxllcorner -0.5\nyllcorner -0.5\ncellsize 1\n3 4\n1 2\n';

  it.each([
    ['step', 't,f\n0,0\n0.6,1000\n0.601,0\n'],
    ['linear', 't,f\n0,0\n0.6,0\n0.601,1000\n0.602,0\n1,0\n'],
  ])('steps end at the changes of a %s series', (interpolation, text) => {
    const run = solve(model('dt(u) = f(t)', { scale: 1, data: { f: { text, interpolation } } }));
    expect(run.sample(0.5).u).toBeCloseTo(1, 2);
  });

  it.each([
    ['an ESRI grid', ESRI],
    ['CSV points', 'x,y,k\n1,1,4\n0,0,1\n1,0,2\n0,1,3\n'],
    ['a CSV matrix', 'y,0,1\n0,1,2\n1,3,4\n'],
  ])('a raster is read from %s, relative to the model file', (_, text) => {
    const folder = mkdtempSync(join(tmpdir(), 'lugr-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    mkdirSync(join(folder, 'tables'));
    writeFileSync(join(folder, 'tables', 'k.txt'), text);
    const path = join(folder, 'model.json');
    writeFileSync(
      path,
      JSON.stringify(model('dt(u) = 0', { domain: square, initial: 'k(x, y)', data: { k: 'tables/k.txt' } })),
    );
    expect(start(readModel(path)).sample([0.25, 0.75]).u).toBeCloseTo(1 + 0.25 + 2 * 0.75, 12);
    expect(() => readModel(path, { set: ['data.k=absent.csv'] })).toThrow(/absent\.csv.*relative to the model file/);
  });

  it.each([
    ['f(t)', 't,f\n1,0\n0,1\n', /sort the rows/],
    ['f(t)', 't,f\n0,0\n1,wet\n', /wet/],
    ['f(t)', ESRI, /is a raster/],
    ['f(x, y)', ESRI.slice(0, -2), /promises 2 x 2 values/],
    ['f(x, y)', ESRI.replace('cellsize 1\n', ''), /no cellsize/],
  ])('%s refuses %j', (call, text, message) => {
    expect(() => start(model(`dt(u) = ${call}`, { domain: square, data: { f: { text } } }))).toThrow(message);
  });
});

it.each([1, 2, 3])('a point source has its total rate on %i levels', (levels) => {
  const { integrals, budget, nodes } = lastOutput(
    model('dt(u) = div(0.1 * grad(u)) + 2 * point([0.33, 0.71])', {
      domain: square,
      boundary: [closed],
      solve: { levels, step: 0.2 },
      output: { integrals: { total: 'u' } },
    }),
  );
  expect(nodes).toHaveLength(levels);
  expect(integrals.total).toBeCloseTo(2, 5);
  expect(budget.u.source).toBeCloseTo(2, 5);
});

it.each([
  ['axisymmetric', 2],
  ['spherical', 3],
])('%s coordinates have order two, the axis included', (coordinates, power) => {
  const counts = [10, 20, 40];
  const errors = counts.map((cells) =>
    maxError(
      solve(
        model(`div(grad(u)) = (4 * x^2 - 2 * ${power}) * exp(-x^2)`, {
          domain: { ...line, cells, coordinates },
          exact: 'exp(-x^2)',
          boundary: [closed, { side: 'right', u: 'u = exact(u)' }],
          solve: { step: 1 },
        }),
      ).report(),
    ),
  );
  expect(Math.abs(fittedOrder(counts, errors) + 2)).toBeLessThan(0.2);
});

it('integrates along a boundary', () => {
  const integrals = {
    flux: { of: 'dn(u)', side: 'left' },
    mean: { of: 'u', side: 'top' },
    part: { of: 1, side: 'top', x: [0.1, 0.43] },
  };
  const output = lastOutput(model('div(grad(u)) = 0', { domain: square, boundary: ends, output: { integrals } }));
  expect(output.integrals).toEqual({
    flux: expect.closeTo(1, 5),
    mean: expect.closeTo(0.5, 5),
    part: expect.closeTo(0.33, 10),
  });
});

it.each([
  [1, 1],
  [-1, 2],
])('a sea side holds its value only where the flow %i enters', (q, value) => {
  const run = solve(
    model('dt(u) + div(u * q - 0.1 * grad(u)) = 0', {
      define: { q: [q] },
      boundary: [
        { side: 'left', u: 'if(normal(q) < 0, u = 1, dn(u) = 0)' },
        { side: 'right', u: 'if(normal(q) < 0, u = 2, dn(u) = 0)' },
      ],
      solve: { until: 10 },
    }),
  );
  for (const x of [0, 1]) expect(run.sample(x).u).toBeCloseTo(value, 3);
});

describe('starts and ends', () => {
  it('a field without dt is consistent at the start', () => {
    const [first] = solve(
      model('div(grad(u)) = 0', { initial: 7, exact: '1 - x', boundary: ends, output: { times: [0] } }),
    ).report().outputs;
    expect(first.t).toBe(0);
    expect(first.error.u.max).toBeLessThan(1e-5);
  });

  it('solves for a pressure that is defined up to a constant', () => {
    const run = solve(
      model('div(grad(u)) = 0', { domain: square, boundary: [{ side: 'all', u: 'dn(u) = normal([2, 1])' }] }),
    );
    expect(run.sample([1, 1]).u - run.sample([0, 0]).u).toBeCloseTo(3, 4);
  });

  it('says so where the data admit no solution', () => {
    expect(() => solve(model('div(grad(u)) = 1', { boundary: [closed] }))).toThrow(/no solution/);
  });

  it('runs until steady', () => {
    const report = solve(
      model('dt(u) = div(grad(u))', { exact: '1 - x', boundary: ends, solve: { until: 'steady' } }),
    ).report();
    expect(report.status).toBe('ok');
    expect(maxError(report)).toBeLessThan(1e-4);
  });

  it('starts an equation that is cubic in dt', () => {
    expect(solve(model('dt(u)^3 = 8')).sample(0.5).u).toBeCloseTo(2, 3);
  });
});

describe('what is small or brief is not missed', () => {
  it('growth from 1e-9', () => {
    expect(solve(model('dt(u) = u * (1 - u)', { initial: 1e-9, solve: { until: 1e4 } })).sample(0.5).u).toBeCloseTo(
      1,
      3,
    );
  });

  it.each([
    ['exp(-((t - 0.513) / 0.001)^2)', 0.001 * Math.sqrt(Math.PI)],
    ['if(abs(t - 0.513 - 0.001 * x) < 0.001, 1, 0)', 0.002],
  ])('the pulse %s', (source, total) => {
    expect(relativeError(solve(model(`dt(u) = ${source}`, { scale: total })).sample(0.5).u, total)).toBeLessThan(0.02);
  });

  it('a jump under dt, which rkc refuses', () => {
    const jumping = model('dt(if(t > 0.5, 2, 1) * u) = 0', { initial: 1, solve: { method: 'rkc' } });
    expect(() => start(jumping)).toThrow(ModelError);
    expect(() => start(jumping)).toThrow(/jump/);
  });

  it.each([
    ['abs(u - 0.513) < 1e-4', 0.5129],
    ['u > 0.513 and u < 0.5131', 0.513],
    ['(u - 0.513)^2 < 1e-8', 0.5129],
    ['u == 0.513', 0.513],
  ])('the event %s', (when, time) => {
    expect(
      solve(model('dt(u) = 1', { output: { events: { hit: { when, at: 0.5 } } } })).report().events.hit,
    ).toBeCloseTo(time, 5);
  });

  it('the slope of a JavaScript function of an argument near 1e-9', () => {
    const run = solve(model('dt(u) = dx(f(1e-9 * (1 + x)))'), { functions: { f: Math.log } });
    expect(run.sample(0.5).u).toBeCloseTo(1 / 1.5, 4);
  });
});
