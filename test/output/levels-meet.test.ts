import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';

const poisson = (domain, exact, settings, boundary = [{ side: 'all', u: 'u = exact(u)' }]) => ({
  domain,
  fields: { u: { equation: 'laplace(u) = laplace(exact(u))', exact, initial: 0 } },
  boundary,
  solve: { until: 'steady', ...settings },
});

const SQUARE = { x: [0, 1], y: [0, 1], cells: 10 };
const fluxesBut = (side) => [
  { side: 'all', u: 'dn(u) = dn(exact(u))' },
  { side, u: 'u = exact(u)' },
];

function expectEstimate(model, within) {
  const { estimate, error } = solve(model).measure();
  for (const norm of ['max', 'l2']) expect(Math.abs(estimate.u[norm] / error.u[norm] - 1)).toBeLessThan(within);
}

describe('a source that the base grid does not resolve, under injection', () => {
  // A source that lies still would be averaged over the cells, so these are given a move that never comes.
  const moving = (domain, exact, settings, boundary) =>
    poisson(domain, exact.replaceAll(/\bx\b/g, '(x + (t < -1))'), { coupling: 'injection', ...settings }, boundary);
  const step = (settings) => moving({ x: [0, 1], cells: 10 }, 'tanh(20 * (x - 0.43))', settings);
  const isMismatch = (text) => text.includes('wrong borders');

  it('gets a note with the size of the error', () => {
    const { notes, outputs, scales } = solve(step({ levels: 5, monitor: 'error' })).report();
    const [, percent] = /about ([\d.]+)% of scale in u/.exec(notes.find(isMismatch));
    expect(percent / 100 / (outputs.at(-1).error.u.max / scales.u)).toBeCloseTo(1, 0.5);
  });

  it.each([{ coupling: 'conservative' }, { refine: [{ where: 'x > -1', level: 4 }] }])('and none with %j', (remedy) => {
    const { warnings, notes, outputs } = solve(step({ levels: 5, ...remedy })).report();
    expect(outputs.at(-1).error.u.max).toBeLessThan(0.01);
    expect([...warnings, ...notes].filter(isMismatch)).toEqual([]);
  });

  it.each(['bdf2', 'dirk3'])('is in the estimate of %s', (method) => {
    const settings = { levels: 4, estimateError: true, method };
    expectEstimate(step(settings), 0.1);
    const bump = 'exp(9 * (cos(2 * pi * (x - 0.03)) - 1) - 150 * (y - 0.1)^2)';
    expectEstimate(moving({ ...SQUARE, periodic: 'x' }, bump, settings, fluxesBut('top')), 0.2);
    const ring = '30 * x^2 * exp(-150 * ((x - 0.13)^2 + (y - 0.92)^2))';
    expectEstimate(moving({ ...SQUARE, coordinates: 'axisymmetric' }, ring, settings, fluxesBut('right')), 0.2);
  });

  it('leaves the estimate untrusted without injection', () => {
    expect(solve(step({ levels: 4, estimateError: true, coupling: 'none' })).measure().estimate.u.trusted).toBe(false);
  });

  it('makes solve.accuracy turn to conservative coupling, also when resumed', () => {
    // With a dt, injection is the default.
    const model = step({ accuracy: 3e-3, coupling: undefined, until: 1, firstStep: 1, maxStep: 1 });
    const { u } = model.fields;
    model.fields.u = { ...u, timeWeight: 0, equation: `${u.equation} + 1e-9 * dt(u)` };
    const whole = start(model);
    const checkpoints = [];
    for (const _ of whole.steps()) checkpoints.push(whole.checkpoint());
    const { accuracy, outputs, scales } = whole.report();
    expect([accuracy.met, accuracy.attempts.at(-1).coupling]).toEqual([true, 'conservative']);
    expect(outputs.at(-1).error.u.max / scales.u).toBeLessThan(1.5 * 3e-3);
    for (const resume of checkpoints) expect(solve(model, { resume }).report()).toMatchObject({ accuracy, outputs });
  });

  it('but not if the model names its coupling', () => {
    const { accuracy, outputs, scales } = solve(step({ accuracy: 1e-2, coupling: 'injection' })).report();
    expect(accuracy.attempts.filter(({ coupling }) => coupling)).toEqual([]);
    expect(outputs.at(-1).error.u.max / scales.u).toBeLessThan(1.5e-2);
  });
});

describe('the estimate on a composite grid counts what the borders of levels add', () => {
  const forced = (where) => ({
    levels: 2,
    spaceTolerance: 10,
    refine: [{ where, level: 2 }],
    coupling: 'conservative',
    estimateError: true,
  });

  it.each(['x < 0.5', '(x - 0.5)^2 + (y - 0.5)^2 < 0.06', '(x - 0.5)^2 + (y - 0.5)^2 > 0.1'])(
    'with a level at %s',
    (where) => {
      expectEstimate(poisson({ ...SQUARE, cells: 16 }, 'exp(x) * sin(y)', forced(where), fluxesBut('left')), 0.2);
    },
  );

  it('in three dimensions', () => {
    const where = '(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.9)^2 < 0.05';
    expectEstimate(
      poisson({ ...SQUARE, z: [0, 1], cells: 8 }, 'exp(x) * sin(y + z)', forced(where), fluxesBut('left')),
      0.2,
    );
  });
});
