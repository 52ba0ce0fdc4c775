import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { relativeError } from '../support/models.js';

const closed = (equation, rest = {}, field = {}) => ({
  domain: { x: [0, 1], y: [0, 1], cells: 8 },
  fields: { u: { equation, initial: 0, ...field } },
  boundary: [{ side: 'all', u: 'dn(u) = 0' }],
  output: { integrals: { all: 'u' } },
  solve: { until: 1, levels: 2 },
  ...rest,
});
const warningsOf = (model) => solve(model).report().warnings.join('\n');

describe('what comes suddenly', () => {
  it('a spark is found, and followed where it makes cells split', () => {
    const spark = '1000 * exp(-((x - 0.25)^2 + (y - 0.25)^2) / 0.05^2 - (t - 0.63)^2 / 0.001^2)';
    const model = closed(`dt(u) = div(0.01 * grad(u)) + ${spark}`, { domain: { x: [0, 1], y: [0, 1], cells: 20 } });
    const heat = 1000 * Math.PI * 0.05 ** 2 * Math.sqrt(Math.PI) * 0.001;
    expect(relativeError(solve(model).measure().integrals.all, heat)).toBeLessThan(0.02);
  });

  it('a stiff drain holds the head under ros3p', () => {
    const run = start({
      domain: { x: [0, 100], cells: 20 },
      fields: { h: { equation: 'dt(0.2 * h) = div(100 * grad(h)) + 0.01 - 1e4 * max(h - 0.2, 0)', initial: 0 } },
      boundary: [
        { side: 'right', h: 'dn(h) = 0' },
        { side: 'left', h: 'h = 0' },
      ],
      solve: { until: 6, method: 'ros3p' },
    });
    for (const _ of run.steps())
      expect(run.measure().range.h.map((h) => Math.abs(h - 0.1) < 0.102)).toEqual([true, true]);
  });

  it.each([700, 800, 1000])('an aquifer turns unconfined under dirk3, at a rate of %i', (rate) => {
    const stored = '0.2 * min(h, 20) + 1e-4 * max(h - 20, 0)';
    const { integrals } = solve({
      domain: { x: [0, 1000], cells: 20, coordinates: 'axisymmetric' },
      fields: { h: { equation: `dt(${stored}) = div(10 * min(h, 20) * grad(h)) - ${rate} * point([0])`, initial: 21 } },
      boundary: [{ side: 'right', h: 'dn(h) = 0' }],
      output: { integrals: { gain: `${stored} - 4.0001` } },
      solve: { until: 0.1, method: 'dirk3' },
    }).measure();
    expect(integrals.gain).toBeCloseTo(-rate / 10, 1);
  });

  it.each([
    ['stage(t)', 3],
    ['1 + exp(-(t - 100)^2)', 1],
    ['2 + tanh(t - 100)', 3],
  ])('a steady state waits for %s', (value, last) => {
    const run = solve({
      domain: { x: [0, 1], cells: 10 },
      data: { stage: { text: 't,h\n0,1\n100,1\n200,3' } },
      fields: { u: { equation: 'dt(u) = laplace(u)', initial: 0 } },
      boundary: [{ side: 'all', u: `u = ${value}` }],
      solve: { until: 'steady', levels: 1 },
    });
    expect(run.time).toBeGreaterThan(100);
    expect(run.sample(0.5).u).toBeCloseTo(last, 4);
  });

  it('a trace that is too small for its scale gets a warning, if no check clears it', () => {
    expect(warningsOf(closed('dt(u) = laplace(u) - u', {}, { initial: 1e-20, scale: 1 }))).toContain(
      'u varies by only',
    );
  });
});

describe('wells, walls and zones', () => {
  const zoned = { parameters: { k: 1 }, zones: [{ where: 'x > 0.5', k: 0.01 }] };

  it.each([
    [0.51, 0.01],
    [0.49, 1],
    [0.5, 0.505],
  ])('a well at x = %d has the factor of its own cell', (x, k) => {
    expect(solve(closed(`dt(u) = div(grad(u)) + k * point([${x}, 0.3])`, zoned)).measure().integrals.all).toBeCloseTo(
      k,
      6,
    );
  });

  it('a well gets a warning where a condition takes its nodes', () => {
    const boundary = [{ side: 'all', u: 'if(t < 5, dn(u) = 0, u = 0)' }];
    const at = (x) => warningsOf(closed(`dt(u) = div(grad(u)) + point([${x}, 0.33])`, { boundary }));
    expect(at(0.97)).toContain('x = 0.97, y = 0.33 is partly or wholly lost');
    expect(at(0.9)).not.toContain('lost');
  });

  it('a condition cannot hold a point source', () => {
    const boundary = [{ side: 'all', u: 'dn(u) = point([0.3, 1])' }];
    expect(() => start(closed('dt(u) = laplace(u)', { boundary }))).toThrow(
      /boundary\[0\].u: point.*add it to the equation/,
    );
  });

  it('a condition that all sides override gets a warning', () => {
    const boundary = [
      { side: 'left', u: 'u = 1' },
      { side: 'all', u: 'dn(u) = 0' },
    ];
    expect(warningsOf(closed('dt(u) = laplace(u)', { boundary }))).toContain('boundary[0].u holds nowhere');
    expect(warningsOf(closed('dt(u) = laplace(u)', { boundary: boundary.toReversed() }))).not.toContain('nowhere');
  });

  it('an event at an interface sees the flux through it', () => {
    // Two soils in series pass 1 / (0.5 + 0.5 / 0.01) = 0.0198.
    const event = (level) => ({ when: `norm(k * grad(u)) > ${level}`, at: [0.5, 0.5] });
    const { events } = solve(
      closed('div(k * grad(u)) = 0', {
        ...zoned,
        boundary: [
          { side: 'all', u: 'dn(u) = 0' },
          { side: ['left', 'right'], u: 'u = x' },
        ],
        output: { events: { below: event(0.0197), above: event(0.0199) } },
      }),
    ).report();
    expect(events).toEqual({ below: 0, above: null });
  });

  it('multigrid converges on flat cells around a tight aquitard', () => {
    const { levels } = solve({
      domain: { x: [0, 5000], y: [-50, 0], cells: [50, 10] },
      parameters: { K: 10 },
      zones: [{ where: 'y > -30 and y < -20', K: 0 }],
      fields: { h: { equation: 'dt(1e-4 * h) = div(K * grad(h))', initial: 10 } },
      boundary: [
        { side: 'all', h: 'dn(h) = 0' },
        { side: 'top', h: 'K * dn(h) = 0.0002' },
        { side: 'left', h: 'h = 10' },
      ],
      solve: { until: 6, levels: 2 },
    }).report();
    expect(levels[0].linear / levels[0].newton).toBeLessThan(3);
  });
});

describe('waves that run against the velocity of upwind', () => {
  const jam = (flux) => ({
    domain: { x: [-1, 1], cells: 20 },
    fields: { u: { equation: `dt(u) + div(${flux}) = 0`, initial: 'if(x < 0.01, 0.4, 1)' } },
    boundary: [{ side: 'all', u: 'dn(u) = 0' }],
    solve: { until: 0.5, method: 'ssprk3', levels: 2 },
  });

  it('get a warning', () => {
    expect(warningsOf(jam('upwind([1 - u], u)'))).toContain('waves of u ran against');
    expect(warningsOf(jam('upwind([u / 2], u)'))).not.toContain('ran against');
  });

  it('keep their bounds once the flux is split', () => {
    const run = solve(jam('upwind([1], u) + upwind([-1], u^2)'));
    expect(run.report().warnings.join()).not.toContain('ran against');
    expect(run.measure().range.u[1]).toBeLessThan(1.001);
    // The shock runs at 1 - 0.4 - 1.
    expect([run.sample(-0.35).u, run.sample(-0.05).u].map((u) => u.toFixed(1))).toEqual(['0.4', '1.0']);
  });
});
