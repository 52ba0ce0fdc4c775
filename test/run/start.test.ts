import { describe, expect, it } from 'vitest';
import { solve, start } from '../../src/index.js';
import { onLine, outcomeOf } from '../support/small-models.js';

const square = { y: [0, 1], cells: 8 };

describe('a singular system', () => {
  it('is told where a condition does not fix the centre of a disc', () => {
    const { message, warnings } = outcomeOf({
      domain: { x: [0, 1], y: [0, '2 * pi'], cells: 20, periodic: ['y'] },
      fields: { u: { equation: 'x * dx(u) + x^2 * dxx(u) + dyy(u) = 0' } },
      boundary: [
        { side: 'left', u: 'dx(u) = 0' },
        { side: 'right', u: 'u = 1 + cos(y)' },
      ],
      solve: { levels: 1 },
    });
    expect(message ?? warnings.join()).toMatch(/do not determine u.*near x = 0,/);
  });

  it('is told where two fields float together', () => {
    const fields = { u: { equation: 'laplace(u) = u - v + cos(pi * x)' }, v: { equation: 'laplace(v) = v - u' } };
    const { message, warnings } = outcomeOf(onLine(fields, { domain: square, solve: { levels: 1 } }));
    expect(message ?? warnings.join()).toMatch(/do not determine [uv]: any constant/);
  });

  it('gets a note where a single field floats', () => {
    const { notes, warnings } = outcomeOf(onLine({ u: { equation: 'laplace(u) = cos(pi * x)' } }));
    expect([notes.join(), warnings]).toEqual([expect.stringMatching(/u only up to a constant/), []]);
  });

  it('fails if it has no solution', () => {
    const { status, message } = outcomeOf(onLine({ u: { equation: 'laplace(u) + dx(u) = 1' } }, { domain: square }));
    expect([status, message]).toEqual(['failed', expect.stringMatching(/do not determine u: any constant/)]);
  });

  it('is not seen in one that is only ill-conditioned', () => {
    const run = solve(onLine({ u: { equation: 'laplace(u) = 1e-7 * (u - 2)' } }, { domain: square }));
    expect(run.sample([0.5, 0.5]).u).toBeCloseTo(2, 3);
    expect(run.report().warnings.join()).not.toMatch(/determine/);
  });
});

describe('a condition that cannot act', () => {
  const rod = (condition, domain, equation = 'dt(c) = laplace(c)', side = 'left') =>
    onLine(
      { c: { equation, initial: 1 } },
      { domain, parameters: { q: 0 }, boundary: [{ side, c: condition }], solve: { until: 1 } },
    );

  it.each([
    ['a flux at the centre', rod('dx(c) = -5', { coordinates: 'spherical' }), /through the centre/],
    ["Robin's on the axis", rod('dn(c) + 2 * c = 0', { coordinates: 'axisymmetric' }), /through the axis/],
    [
      'a slope with no diffusion',
      rod('dx(c) = -5', {}, 'x * dt(c) = dx(x * dx(c))'),
      /diffusion of c is zero at x = 0/,
    ],
    ['on a periodic side', rod('c = 0', { ...square, periodic: 'x' }, undefined, ['left', 'top']), /on side left/],
  ])('is refused: %s', (_name, model, words) => {
    expect(() => start(model)).toThrow(words);
  });

  it('gets a warning on a domain that has no sides, unless it is a closed wall', () => {
    const { warnings } = start(rod('c = 0', { periodic: 'x' }, undefined, 'all')).report();
    expect(warnings).toEqual([expect.stringMatching(/boundary\[1\].c holds nowhere/)]);
  });

  it('is not seen in a flux of zero, or in one that is given whole', () => {
    expect(start(rod('dn(c) = q', { coordinates: 'spherical' })).time).toBe(0);
    expect(start(rod('x * dx(c) = -5', {}, 'x * dt(c) = dx(x * dx(c))')).time).toBe(0);
  });
});

describe('first values that contradict a constraint', () => {
  it('are replaced, and leave the other field as it is', () => {
    const run = solve({
      domain: { x: [-1, 1], cells: 40, periodic: ['x'] },
      fields: {
        u: { equation: 'dt(u) + dx(u) - dt(w) = 0', exact: 'cos(pi * (x - t / (1 + pi^2)))' },
        w: { equation: 'w = dxx(u)', initial: 0 },
      },
      solve: { until: 2 },
    });
    expect(run.measure().error.u.max).toBeLessThan(0.005);
  });

  it.each(['conservative', 'injection'])('need not be given, on several levels under coupling: %s', (coupling) => {
    const fields = {
      u: { equation: 'dt(u) + 10 * dt(w) = laplace(u)', exact: 'exp(-pi^2 * t / (1 + 10 / pi^2)) * sin(pi * x)' },
      w: { equation: '-laplace(w) = u' },
    };
    const boundary = [{ side: 'all', u: 'u = 0', w: 'w = 0' }];
    expect(solve(onLine(fields, { boundary, solve: { until: 0.1, coupling } })).measure().error.u.max).toBeLessThan(
      0.002,
    );
  });

  it('are told if the other field is under no dt', () => {
    const enthalpy = (T, H) =>
      solve(
        onLine(
          { T: { equation: 'dt(H) = laplace(T)', initial: T }, H: { equation: 'H = 2 * T', initial: H } },
          { solve: { until: 1 } },
        ),
      );
    const [both, first, second] = [enthalpy(300, 0), enthalpy(300, undefined), enthalpy(undefined, 600)];
    for (const run of [both, first, second]) expect(run.sample(0.5).T).toBeCloseTo(300, 6);
    expect(both.report().warnings.join()).toMatch(/first values of H contradict its equation/);
    expect([...first.report().warnings, ...second.report().warnings]).toEqual([]);
  });

  it('are told where only a jump can meet it', () => {
    const fields = {
      a: { equation: 'dt(a) = -r', initial: 1 },
      b: { equation: 'dt(b) = r', initial: 0 },
      r: { equation: 'b = 2 * a' },
    };
    const run = solve(onLine(fields, { solve: { until: 1 } }));
    expect(run.sample(0.5).a).toBeCloseTo(1 / 3, 6);
    expect(run.report().warnings.join()).toMatch(/first values of [ab] contradict an equation without dt/);
  });
});
