import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';

function reportOn(equation, initial, solving = {}, more = {}) {
  const model = {
    domain: { x: [0, 1], cells: 20 },
    fields: { u: { equation, initial }, ...more },
    boundary: [
      { side: 'all', u: 'u = 0', ...Object.fromEntries(Object.keys(more).map((name) => [name, `${name} = 0`])) },
    ],
    solve: { until: 1, ...solving },
    output: { every: 0.01 },
  };
  try {
    return solve(model).report();
  } catch (error) {
    if (!error.report) throw error;
    return error.report;
  }
}

describe.each(['bdf2', 'rkc', 'ros3p'])('by %s', (method) => {
  it.each([
    ['backward diffusion', 'dt(u) = -0.001 * laplace(u)', 0, 0.01, /diffusivity of u along x is -0.001/],
    ['diffusion that turns backward', 'dt(u) = div((1 - 2 * t) * grad(u))', 0.5, 0.7, /diffusivity of u/],
    [
      'diffusion that is backward in a part',
      'dt(u) = div((0.5 - u) * grad(u))',
      0,
      0.01,
      /x = 0.5, the diffusivity of u/,
    ],
    // At x = 1/2, u = 1 / (1 - 2t).
    ['blow-up', 'dt(u) = 2 * u^2', 0.49, 0.51, /x = 0.5.*\bu\b.*blow up/],
    // e^138 = 1e60
    ['growth without end', 'dt(u) = 1000 * u', 0.13, 0.15, /x = 0.5, u has grown/],
    ['a logarithm of a negative value', 'dt(u) = laplace(u) + log(0.5 - t)', 0.499, 0.501, /x = .*\bu\b.*log\(/],
  ])('%s ends the run, with its time, place and field', (_name, equation, earliest, latest, words) => {
    const { status, time, message, outputs } = reportOn(equation, 'sin(pi * x)', {
      method,
      timeTolerance: 1e-3,
      levels: 2,
    });
    expect(status).toBe('failed');
    expect(time).toBeGreaterThanOrEqual(earliest);
    expect(time).toBeLessThan(latest);
    expect(message).toMatch(/^At t = /);
    expect(message).toMatch(words);
    expect(outputs.length).toBeGreaterThanOrEqual(Math.floor(100 * time));
    expect(outputs.flatMap(({ range }) => range.u).every(Number.isFinite)).toBe(true);
  });
});

it('a blow-up ends where steps come near the resolution of time', () => {
  const { message } = reportOn('dt(u) = laplace(u) + u^2', '50 * sin(pi * x)', { method: 'rkc' });
  expect(message).toMatch(/blow up/);
});

it('a slightly negative diffusivity gets a warning', () => {
  const { status, warnings } = reportOn('dt(u) = div((x - 0.05) * grad(u))', 'sin(pi * x)', { until: 0.01, levels: 2 });
  expect([status, warnings.join()]).toEqual(['ok', expect.stringContaining('diffusivity of u was negative')]);
});

describe('is not taken for backward diffusion:', () => {
  it.each([
    ['a fourth-order equation', 'dt(u) = -laplace(u) - 0.2 * laplace(w)', { w: { equation: 'w = laplace(u)' } }],
    ['both sides negated', '-dt(u) = -laplace(u)', {}],
    ['a porous medium', 'dt(u) = laplace(u^2)', {}],
  ])('%s', (_name, equation, more) => {
    const { status, warnings } = reportOn(equation, 'max(0, 1 - 25 * (x - 0.5)^2)', { until: 0.05 }, more);
    expect([status, warnings.filter((warning) => warning.includes('diffusivity'))]).toEqual(['ok', []]);
  });
});
