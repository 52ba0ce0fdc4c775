import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ModelError, solve, start } from '../../src/index.js';
import { readModel } from '../../src/node/index.js';
import { pack, unpack } from '../../src/run/checkpoints/container.js';
import { example } from '../support/models.js';

const results = (run) => ({ ...run.report(), seconds: undefined });

/** u = exp(-π²t) sin(πx) */
const rod = (solve = {}, rest = {}) => ({
  domain: { x: [0, 1], cells: 20 },
  fields: { u: { equation: 'dt(u) = div(grad(u))', exact: 'exp(-pi^2 * t) * sin(pi * x)' } },
  boundary: [{ side: 'all', u: 'u = 0' }],
  solve: { until: 0.1, spaceTolerance: 0.005, timeTolerance: 1e-6, ...solve },
  ...rest,
});

describe('a resumed run equals the uninterrupted one, bit for bit', () => {
  it.each([
    ['injection', () => example('burgers', 'solve.levels=3', 'solve.until=0.3'), 5],
    [
      'rkc, with an event',
      () => example('hotspot', 'solve.levels=3', 'solve.until=0.243', 'solve.timeTolerance=1e-4'),
      9,
    ],
    ['conservative', () => example('brine-gates', 'solve.levels=2', 'solve.until=600'), 9],
    ['steady', () => rod({ until: 'steady', timeTolerance: 1e-3 }), 11],
    ['switches', () => rod({}, { boundary: [{ side: 'all', u: 'u = if(t > 0.02 and t < 0.03, 0.01, 0)' }] }), 1],
  ])('%s', (_name, make, stride) => {
    const model = make();
    const whole = start(model);
    const checkpoints = [whole.checkpoint()];
    let count = 0;
    for (const _ of whole.steps()) if (++count % stride === 0) checkpoints.push(whole.checkpoint());
    checkpoints.push(whole.checkpoint());
    expect(checkpoints.length).toBeGreaterThan(3);
    const every = Math.ceil(checkpoints.length / 5);
    for (const resume of checkpoints.filter((_, index) => index % every === 0 || index === checkpoints.length - 1)) {
      const resumed = solve(model, { resume });
      expect(results(resumed)).toEqual(results(whole));
      expect(resumed.solution().values).toEqual(whole.solution().values);
    }
  });
});

describe('a run resumed with other settings', () => {
  const resume = solve(rod({ until: 0.05 })).checkpoint();

  it.each([
    {},
    { method: 'rkc' },
    { coupling: 'injection' },
    { levels: 1 },
    { levels: 4, spaceTolerance: 1e-4 },
    { timeTolerance: 1e-7 },
  ])('goes on to the exact solution with %j', (change) => {
    const { status, outputs } = solve(rod(change), { resume }).report();
    expect(status).toBe('ok');
    expect(outputs.map(({ t }) => t)).toEqual([0.05, 0.1]);
    // π²h²/12 is the error of a grid with cells of size h.
    expect(outputs[1].error.u.max).toBeLessThan((Math.PI / (change.levels === 1 ? 20 : 40)) ** 2 / 12);
    expect(Math.abs(outputs[1].budget.u.imbalance)).toBeLessThan(change.method || change.coupling ? 1e-3 : 1e-7);
  });

  it('refuses another problem, and an end that has passed', () => {
    expect(() => start(rod({}, { boundary: [{ side: 'all', u: 'u = 1' }] }), { resume })).toThrow(
      /boundary\[0\]\.u: differs.*solve\.start/,
    );
    expect(() => start(rod({ until: 0.01 }), { resume })).toThrow(/solve\.until: .* already/);
  });
});

it('a resumed run keeps the warnings from before its checkpoint', () => {
  const fields = { u: { equation: 'dt(u) = div((x - 0.05 + 10 * t) * grad(u))', initial: 'sin(pi * x)' } };
  const resume = solve(rod({ until: 0.01 }, { fields })).checkpoint();
  const { warnings } = solve(rod({ until: 0.02 }, { fields }), { resume }).report();
  expect(warnings.join()).toContain('diffusivity of u was negative');
});

it('a resumed run warns of each output that has changed its meaning', () => {
  const model = (until, a) =>
    rod(
      { until },
      {
        parameters: { a },
        output: {
          probes: { moved: a, kept: 0.5 },
          integrals: { all: 'a * u' },
          values: { w: `u + ${a}` },
          fronts: { edge: `u = ${a}` },
        },
      },
    );
  const resume = solve(model(0.01, 0.2)).checkpoint();
  const redefined = (a) =>
    start(model(0.02, a), { resume })
      .report()
      .warnings.flatMap((warning) => /^The (.*) was redefined at t = 0\.01;/.exec(warning)?.[1] ?? []);
  expect(redefined(0.2)).toEqual([]);
  expect(redefined(0.3)).toEqual(['probe moved', 'integral all', 'value w', 'front edge']);
});

describe('solve.start', () => {
  it('begins a changed model, on another grid, from a steady state', () => {
    const steady = solve({
      domain: { x: [0, 1], cells: 30 },
      fields: { u: { equation: 'dt(u) = laplace(u) + pi^2 * sin(pi * x)', initial: 0 } },
      boundary: [{ side: 'all', u: 'u = 0' }],
      solve: { until: 'steady' },
    });
    const cooling = solve(rod({ start: steady.checkpoint() }, { fields: { u: { equation: 'dt(u) = laplace(u)' } } }));
    expect(cooling.sample(0.5).u).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 3);
  });

  it('refuses a run that lacks the fields or a part of the domain', () => {
    const from = solve(rod()).checkpoint();
    expect(() => start(rod({ start: from }, { domain: { x: [0, 2], cells: 4 } }))).toThrow(
      /solve\.start: .*does not hold x = 1\.\d/,
    );
    expect(() =>
      start(rod({ start: from }, { fields: { v: { equation: 'dt(v) = 1', initial: 0 } }, boundary: [] })),
    ).toThrow(/solve\.start: it has none of this model's fields/);
  });
});

describe('the format', () => {
  it('gives back what was packed', () => {
    const arrays = fc.oneof(fc.float64Array(), fc.int32Array(), fc.uint8Array());
    const keys = fc.oneof(fc.string(), fc.constantFrom('$number', '$float64', '$$'));
    fc.assert(
      fc.property(
        fc.dictionary(keys, fc.oneof(fc.double(), fc.string(), arrays, fc.array(arrays)), { noNullPrototype: true }),
        (value) => {
          expect(unpack('checkpoint', pack('checkpoint', value))).toEqual(value);
        },
      ),
    );
  });

  it('refuses any changed byte, and any cut', () => {
    const bytes = solve(rod()).checkpoint();
    fc.assert(
      fc.property(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), (place, flip) => {
        for (const resume of [bytes.with(place, bytes[place] ^ flip), bytes.subarray(0, place)])
          expect(() => start(rod(), { resume })).toThrow(ModelError);
      }),
    );
  });

  it('refuses a state without the amounts that its coupling conserves', () => {
    const content = unpack('checkpoint', solve(rod({ until: 0.05 })).checkpoint());
    content.state.books.densities = [];
    expect(() => start(rod(), { resume: pack('checkpoint', content) })).toThrow(/does not fit its model/);
  });

  it('opens a checkpoint of format 1', () => {
    const resume = readFileSync(new URL('../support/format-1/checkpoint.lugr', import.meta.url));
    const { outputs } = solve(rod(), { resume }).report();
    expect(outputs.map(({ t }) => t)).toEqual([0.05, 0.1]);
    expect(outputs[1].error.u.max).toBeLessThan((Math.PI / 40) ** 2 / 12);
    expect(outputs[1].budget.u.stored).toBeCloseTo((2 / Math.PI) * (Math.exp(-0.1 * Math.PI ** 2) - 1), 3);
  });
});

it('a checkpoint of version 0.1.0 goes on with the amounts and the signs of today', () => {
  const resume = readFileSync(new URL('../support/format-1/capacities.lugr', import.meta.url));
  const model = readModel(fileURLToPath(new URL('../support/format-1/models/capacities.yaml', import.meta.url)));
  const { error, budget } = solve(model, { resume }).measure();
  expect(error.u.max).toBeLessThan(1e-8);
  // Merging cells moves a parabola by h² / 16.
  expect(error.v.max).toBeLessThan(1e-3);
  for (const { imbalance } of Object.values(budget)) expect(imbalance).toBeCloseTo(0, 8);
  expect([budget.v.stored, budget.v.inflow]).toEqual([expect.closeTo(1, 8), expect.closeTo(1, 8)]);
});

it('a run with zones goes on with fewer levels, or with more than one', () => {
  const modelWith = (levels) => ({
    domain: { x: [0, 1], cells: 10 },
    parameters: { k: 1 },
    zones: [{ where: 'x > 0.33', k: 3 }],
    fields: {
      u: { equation: 'k * dt(u) = div(grad(u)) + k', exact: '300 + t' },
      v: { equation: 'exp(x) * dt(v) = div(grad(v))', exact: 300 },
    },
    boundary: [{ side: 'all', u: 'dn(u) = 0', v: 'dn(v) = 0' }],
    solve: { until: 1, levels },
  });
  for (const [before, after] of [
    [3, 1],
    [1, 3],
  ]) {
    const { error } = solve(modelWith(after), { resume: start(modelWith(before)).advance(0.5).checkpoint() }).measure();
    expect(Math.max(error.u.max, error.v.max)).toBeLessThan(1e-7);
  }
});
