import { describe, expect, it } from 'vitest';
import { OdeError, solveOde } from '../../src/ode.js';

const decay = { f: (_t, [y], out) => out.set([-y]), y0: [1], until: 1 };

/** Lang and Verwer (2007), Table 4.1: an unstable oscillation whose frequency rises. */
const spiral = {
  f: (t, [a, b], out) => out.set([a / (2 + 2 * t) - 2 * t * b, 2 * t * a + b / (2 + 2 * t)]),
  y0: [1, 0],
  until: 10,
};
const onSpiral = (t) => [Math.cos(t * t), Math.sin(t * t)].map((value) => Math.sqrt(1 + t) * value);
const errorsOf = ({ t, y }, exact) => exact(t).map((value, n) => y[n] - value);

/** Prothero and Robinson's stiff problem, solved by sin t. */
const stiff = { f: (t, [y], out) => out.set([-1e6 * (y - Math.sin(t)) + Math.cos(t)]), y0: [0], until: 3 };

describe('the global error', () => {
  it.each(['ros3p', 'dirk3', 'bdf2', 'rkc', 'ssprk3'])('is estimated closely with %s', (method) => {
    const solution = solveOde({ ...spiral, method, tolerance: 1e-5, estimateError: true });
    const errors = errorsOf(solution, onSpiral);
    // The paper has ratios of 1.00 to 1.02 between the norms.
    expect(Math.hypot(...errors.map((error, n) => error - solution.error[n]))).toBeLessThan(
      0.05 * Math.hypot(...errors),
    );
  });

  it.each(['ros3p', 'dirk3', 'bdf2'])('holds on stiff problems with %s', (method) => {
    const f = (_t, [a, b, c], out) =>
      out.set([1e4 * b * c - 0.04 * a, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b]);
    const settings = { method, tolerance: 1e-4, estimateError: true };
    const { y, error } = solveOde({ f, y0: [1, 0, 0], scale: [1, 1e-5, 1], until: 40, ...settings });
    // Robertson's kinetics, with the value that is published for t = 40.
    expect(error[0] / (y[0] - 0.7158270687)).toBeCloseTo(1, 1);
    expect(Math.abs(solveOde({ ...stiff, ...settings }).error[0])).toBeLessThan(1e-8);
  });

  it.each([{}, { step: 0.01 }])('is brought below an accuracy that the first run misses, with %j', (control) => {
    const largest = (solution) =>
      Math.max(...errorsOf(solution, onSpiral).map((error, n) => Math.abs(error) / (1 + Math.abs(solution.y[n]))));
    expect(
      largest(solveOde({ ...spiral, method: 'ros3p', ...(control.step ? control : { tolerance: 1e-3 }) })),
    ).toBeGreaterThan(1e-3);
    const reached = largest(solveOde({ ...spiral, method: 'ros3p', accuracy: 1e-3, ...control }));
    expect(reached).toBeLessThan(1e-3);
    expect(reached).toBeGreaterThan(1e-4);
  });
});

describe('a stiff problem', () => {
  it.each(['bdf2', 'dirk3', 'ros3p'])('takes few steps with %s, and is as accurate between them', (method) => {
    const { steps, at } = solveOde({ ...stiff, method, dense: true });
    expect(steps.accepted).toBeLessThan(500);
    for (let t = 0; t < 3; t += 0.0137) expect(Math.abs(at(t)[0] - Math.sin(t))).toBeLessThan(3e-6);
  });

  it('needs fewer calls of f with its Jacobian', () => {
    const jacobian = (_t, _y, out) => out.set([-1e6]);
    const [given, differenced] = [{ jacobian }, {}].map((more) => solveOde({ ...stiff, ...more }));
    expect(given.y[0]).toBeCloseTo(Math.sin(3), 6);
    expect(given.evaluations).toBeLessThan(0.7 * differenced.evaluations);
  });
});

it.each(['dirk3', 'ros3p'])(
  '%s follows a stiff component between its steps, though it is right at their ends',
  (method) => {
    const { at } = solveOde({ ...stiff, until: 300, method, dense: true });
    for (let t = 0; t < 300; t += 1.37) expect(Math.abs(at(t)[0] - Math.sin(t))).toBeLessThan(3e-6);
  },
);

it("the estimate sees the error of a method that is Simpson's rule", () => {
  const f = (t, _y, out) => out.set([Math.cos(t)]);
  const { y, error } = solveOde({ f, y0: [0], until: 2, step: 1, method: 'ssprk3', estimateError: true });
  expect(error[0] / (y[0] - Math.sin(2))).toBeCloseTo(1, 1);
});

it.each(['bdf2', 'douglas'])('%s starts at a late time', (method) => {
  expect(solveOde({ ...decay, from: 1e9, until: 1e9 + 1, method }).y[0]).toBeCloseTo(Math.exp(-1), 3);
});

it('rkc finds the stiffness of a small entry beside a large one', () => {
  const f = (_t, [large, small], out) => out.set([-large, -1e12 * small * small]);
  const { y, evaluations } = solveOde({ f, y0: [1e9, 1e-9], scale: [1e9, 1e-12], until: 1, method: 'rkc' });
  expect(y[1] / (1e-9 / 1001)).toBeCloseTo(1, 2);
  expect(evaluations).toBeLessThan(10_000);
});

it('an explicit method is as accurate between its steps', () => {
  const { at } = solveOde({ ...decay, method: 'ssprk3', step: 0.05, dense: true });
  for (const t of [0, 0.013, 0.5, 0.777, 1]) expect(at(t)[0]).toBeCloseTo(Math.exp(-t), 5);
  expect(() => at(1.5)).toThrow(/known from t = 0 to 1/);
  expect(() => solveOde(decay).at(0.5)).toThrow(/dense: true/);
});

it('verlet keeps the energy of an orbit, which a method of higher order loses', () => {
  const f = (_t, [x, y, u, v], out) => out.set([u, v, ...[x, y].map((place) => -place / Math.hypot(x, y) ** 3)]);
  const drift = (method) => {
    const [x, y, u, v] = solveOde({ f, y0: [0.5, 0, 0, Math.sqrt(3)], until: 200 * Math.PI, method, step: 0.05 }).y;
    return Math.abs((u * u + v * v) / 2 - 1 / Math.hypot(x, y) + 0.5);
  };
  expect(drift('verlet')).toBeLessThan(0.003);
  expect(drift('ssprk3')).toBeGreaterThan(0.03);
});

it('exponential-euler solves a stiff linear problem in one step', () => {
  const f = (t, [a, b], out) => out.set([-1000 * (a - t), a - b]);
  const { y } = solveOde({ f, y0: [-0.001, 0], until: 2, step: 2, method: 'exponential-euler' });
  expect(y[0]).toBeCloseTo(1.999, 4);
  expect(y[1]).toBeCloseTo(0.999 + 1.001 * Math.exp(-2), 5);
});

it('a run of no length gives its start', () => {
  expect([...solveOde({ ...decay, from: 1 }).y]).toEqual([1]);
});

it.each([
  [{ f: (_t, [y], out) => out.set([y * y]), until: 2 }, /At t = 0\.99.*y\[0\].*blow up/],
  [{ f: () => {} }, /y\[0\] or its rate has no finite value.*sets every entry/],
  [{ ...stiff, method: 'rkc', step: 3, f: (_t, [y], out) => out.set([-1e9 * y]) }, /too stiff/],
])('a solve that fails says where and why: %#', (change, message) => {
  expect(() => solveOde({ ...decay, ...change })).toThrow(OdeError);
  expect(() => solveOde({ ...decay, ...change })).toThrow(message);
});

it.each([
  [{ tol: 1 }, /unknown option "tol"/],
  [{ method: 'rk45' }, /not known; use one of bdf2/],
  [{ method: 'tvb33' }, /takes fixed steps/],
  [{ method: 'tvb44', step: 0.1, estimateError: true }, /up to order 3/],
  [{ step: 0.1, tolerance: 1e-3 }, /not both/],
  [{ step: 1e-12 }, /more than 100000000 steps/],
  [{ from: 1.7e9, until: 1.7e9 + 1, step: 1e-7 }, /too short for times of this size/],
  [{ until: -1 }, /must not come before/],
  [{ y0: [1, Number.NaN] }, /y0\[1\] is NaN/],
  [{ y0: 1 }, /must be a list/],
  [{ y0: new Float64Array(3000) }, /limited to 2000/],
  [{ scale: [1, 1] }, /one for each entry/],
  [{ positions: 2 }, /from 0 to 1/],
])('%j is refused', (change, message) => {
  expect(() => solveOde({ ...decay, ...change })).toThrow(message);
});
