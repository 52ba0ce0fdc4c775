import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { domainDefinition, randomNumbers, seeds, shapes } from '../support/arbitraries.js';
import { relativeError } from '../support/models.js';

const drift = ({ outputs }) =>
  Math.max(...outputs.map(({ integrals }) => relativeError(integrals.total, outputs[0].integrals.total)));

const box = (condition, coupling) =>
  solve({
    domain: { x: [0, 1], y: [0, 1], cells: 8 },
    define: { J: '-0.05 * (1 + u) * grad(u)' },
    fields: { u: { equation: 'dt(u) + div(J) = 0', initial: 'exp(-30 * ((x - 0.2)^2 + (y - 0.3)^2))' } },
    boundary: [{ side: 'all', u: condition }],
    solve: {
      until: 1,
      step: 0.05,
      spaceTolerance: 10,
      coupling,
      refine: [{ where: 'abs(x - t) < 0.15 and y < 0.5', level: 3 }],
    },
    output: { times: [0, 0.25, 0.5, 0.75], integrals: { total: 'u' } },
  }).report();

describe('a closed box with moving refinement', () => {
  it.each(['dn(u) = 0', 'normal(J) = 0', 'normal(grad(u)) = 0', '0 = 3 * (1 + u) * dn(u)'])(
    'keeps its integral with %s',
    (condition) => {
      const report = box(condition);
      expect(new Set(report.outputs.map(({ nodes }) => nodes[2])).size).toBeGreaterThan(1);
      expect(drift(report)).toBeLessThan(1e-5);
    },
  );

  it('drifts under injection, and the imbalance shows it', () => {
    const report = box('dn(u) = 0', 'injection');
    const [first, last] = [report.outputs[0], report.outputs.at(-1)];
    expect(drift(report)).toBeGreaterThan(1e-4);
    expect(relativeError(last.budget.u.imbalance, last.integrals.total - first.integrals.total)).toBeLessThan(0.01);
  });
});

it.each([
  [1, 8],
  [2, 5],
  [3, 2],
])('random refinement and coarsening keep the stored quantity in %i dimensions', (dimension, numRuns) => {
  const changes = [];
  const check = (shape, seed) => {
    const domain = domainDefinition(shape, [0.5, 0.75, 1]);
    const random = randomNumbers(seed);
    const isClosed = [domain.periodic ?? []].flat().length === dimension && !Object.keys(domain.remove ?? {}).length;
    // Bands of random slant that move, widen, shrink and vanish.
    const phase = () =>
      ['t', 'x', 'y', 'z']
        .slice(0, dimension + 1)
        .map((name) => `${1 + 2 * random()} * ${name}`)
        .join(' + ');
    const refine = [2, 3]
      .slice(0, dimension === 3 ? 1 : 2)
      .map((level) => ({ where: `sin(${phase()}) > 1 - 0.6 * sin(6 * t)`, level }));
    const run = solve(
      {
        domain,
        fields: {
          u: {
            equation: 'dt(u + u^2) = div(0.1 * u * grad(u))',
            initial: `2 + sin(${['3 * x', 'y', '2 * z'].slice(0, dimension).join(' + ')})`,
          },
        },
        boundary: isClosed ? [] : [{ side: 'all', u: 'dn(u) = 0' }],
        solve: { until: 1, step: 0.125, levels: refine.length + 1, refine },
        output: { times: [0, 0.25, 0.5, 0.75], integrals: { total: 'u + u^2' } },
      },
      { monitor: () => 0 },
    );
    const counts = run.report().outputs.map(({ nodes }) => nodes.reduce((a, b) => a + b));
    changes.push(...counts.slice(1).map((count, n) => Math.sign(count - counts[n])));
    expect(drift(run.report())).toBeLessThan(1e-5);
  };
  fc.assert(fc.property(shapes(dimension, [12, 7, 4][dimension - 1]), seeds, check), { numRuns, endOnFailure: true });
  expect(changes).toEqual(expect.arrayContaining([1, -1]));
});

it('brine under fresh water stays at rest, with refinement at the interface', () => {
  const { outputs } = solve({
    domain: { x: [0, 1], y: [0, 1], cells: 8 },
    define: { q: '-grad(p) - [0, c]', layers: '(1 - tanh((y - 0.5) / 0.05)) / 2' },
    fields: {
      p: { equation: 'div(q) = 0', initial: 0, scale: 1 },
      c: { equation: 'dt(c) + div(c * q) = 0', exact: 'layers', scale: 1 },
    },
    boundary: [
      { side: 'all', p: 'normal(q) = 0', c: 'normal(c * q) = 0' },
      { side: 'top', p: 'p = 0' },
    ],
    solve: { until: 10, spaceTolerance: 0.02 },
    output: { integrals: { speed: 'abs(dx(p))' } },
  }).report();
  expect(outputs[0].nodes).toHaveLength(3);
  expect(outputs[0].error.c.max).toBeLessThan(1e-5);
  expect(outputs[0].integrals.speed).toBeLessThan(1e-6);
});

it.each([0, 30, 45, 110])('a pulse in uniform flow at %i degrees spreads by its dispersivities', (degrees) => {
  const [aL, aT, until] = [0.02, 0.005, 0.4];
  const { outputs } = solve({
    domain: { x: [-1, 1], y: [-1, 1], cells: 20 },
    parameters: { aL, aT, angle: (degrees * Math.PI) / 180 },
    define: {
      v: ['cos(angle)', 'sin(angle)'],
      along: 'dot(v, [x, y]) + 0.2 - t',
      across: 'y * cos(angle) - x * sin(angle)',
      J: '-aT * grad(c) - (aL - aT) * dot(v, grad(c)) * v',
    },
    fields: { c: { equation: 'dt(c) + div(c * v + J) = 0', initial: 'exp(-(along^2 + across^2) / 0.02)' } },
    boundary: [{ side: 'all', c: 'c = 0' }],
    solve: { until },
    output: { times: [0], integrals: { mass: 'c', along: 'c * along^2', across: 'c * across^2' } },
  }).report();
  const growth = (name) =>
    outputs[1].integrals[name] / outputs[1].integrals.mass - outputs[0].integrals[name] / outputs[0].integrals.mass;
  expect.soft(relativeError(growth('along'), 2 * aL * until)).toBeLessThan(0.02);
  expect.soft(relativeError(growth('across'), 2 * aT * until)).toBeLessThan(0.02);
});

it('an explicit method under injection books the flow of a condition that holds a dt', () => {
  // u = x² + 2t, so 2 flows in at x = 1 and nothing at x = 0.
  const { budget } = solve({
    domain: { x: [0, 1], cells: 10 },
    fields: { u: { equation: 'dt(u) = laplace(u)', initial: 'x^2' } },
    boundary: [
      { side: 'left', u: 'dt(u) = 2' },
      { side: 'right', u: 'dt(u) + dn(u) = 4' },
    ],
    solve: { until: 1, method: 'rkc' },
  }).measure();
  expect(budget.u.inflow).toBeCloseTo(2, 4);
  expect(budget.u.outflow).toBeCloseTo(0, 4);
});
