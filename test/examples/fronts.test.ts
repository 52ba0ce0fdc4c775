import { expect, it } from 'vitest';
import { relativeError, reportOf } from '../support/models.js';

it('the rotated square keeps its bounds and its mass, and is as sharp as on the finest grid', () => {
  const { outputs } = reportOf('rotation', 'domain.cells=[20,20]');
  for (const { range, integrals } of outputs) {
    expect(range.u[0]).toBeGreaterThan(-1e-10);
    expect(range.u[1]).toBeLessThan(1 + 1e-10);
    expect(relativeError(integrals.area, 0.04)).toBeLessThan(1e-10);
  }
  const uniform = reportOf('rotation', 'domain.cells=[80,80]', 'solve.levels=1').outputs.at(-1);
  expect(outputs.at(-1).nodes).toHaveLength(3);
  expect(outputs.at(-1).integrals.distance).toBeLessThan(1.2 * uniform.integrals.distance);
});

/** Welge's tangent touches at S = √(M / (1 + M)), and has this slope. */
const welgeSpeed = (M: number): number => (1 + Math.sqrt(1 + 1 / M)) / 2;

it('the Buckley-Leverett shock lies within two finest cells of the Welge construction', () => {
  const { outputs } = reportOf('buckley-leverett');
  expect(outputs).toHaveLength(2);
  for (const { t, fronts } of outputs) {
    expect(fronts.shock.positions).toHaveLength(1);
    expect(Math.abs(fronts.shock.positions[0] - welgeSpeed(0.5) * t)).toBeLessThan(2 / 400);
  }
});

it('the five-spot sweeps the area that its stream tubes give', () => {
  const [{ fronts, integrals }] = reportOf('five-spot', 'solve.until=0.25').outputs;
  const injected = (Math.PI / 4) * 0.25;
  expect(relativeError(integrals.water, injected)).toBeLessThan(1e-4);
  expect(relativeError(fronts.shock.area, welgeSpeed(1 / 3) * injected)).toBeLessThan(0.01);
});

it('the Allen-Cahn circle loses area at the rate of motion by curvature', () => {
  const circles = reportOf('allen-cahn', 'solve.until=0.04').outputs.map(({ fronts }) => fronts.circle);
  expect(relativeError((circles[0].area - circles[2].area) / 0.04, 2 * Math.PI)).toBeLessThan(0.02);
  for (const { speed, length } of circles) expect(relativeError(-speed * length, 2 * Math.PI)).toBeLessThan(0.02);
});

/** At Lewis number 1, Y = 1 - T, and the slope p = T′ of a wave of speed c obeys dp/dT = c - burning / p. */
function flameSpeed(beta: number, alpha: number): number {
  const burning = (T: number): number =>
    (beta ** 2 / 2) * (1 - T) * Math.exp((-beta * (1 - T)) / (1 - alpha * (1 - T)));
  // From the saddle at T = 1 to the cold gas, where p = cT.
  const miss = (c: number): number => {
    const step = 1e-4;
    const slope = (T: number, p: number): number => c - burning(T) / p;
    let [T, p] = [1 - step, (step * (Math.sqrt(c * c + 2 * beta ** 2) - c)) / 2];
    for (; T > 0.2; T -= step) p -= step * slope(T - step / 2, p - (step / 2) * slope(T, p));
    return p - c * T;
  };
  let [low, high] = [0.5, 1.1];
  while (high - low > 1e-7) {
    const middle = (low + high) / 2;
    [low, high] = miss(middle) > 0 ? [middle, high] : [low, middle];
  }
  return low;
}

it('the flame runs at the speed of the travelling wave, and keeps its enthalpy', () => {
  const speed = flameSpeed(10, 0.8);
  const [before, last] = reportOf('flame').outputs.slice(-2);
  const advance = last.fronts.flame.positions[0] - before.fronts.flame.positions[0];
  expect(relativeError(advance / (last.t - before.t), speed)).toBeLessThan(0.002);
  expect(relativeError(last.fronts.flame.speed, speed)).toBeLessThan(0.002);
  expect(relativeError(last.integrals.enthalpy, 40)).toBeLessThan(1e-6);
});

it('the flame of the hot spot meets the floor at x = 0.7396', () => {
  const { box } = reportOf('hotspot', 'solve.until=0.25', 'output.fronts.flame=u = 1.5').outputs.at(-1).fronts.flame;
  expect(box.y[0]).toBe(0);
  expect(Math.abs(box.x[1] - 0.7396)).toBeLessThan(0.003);
});

it('chemotaxis grows as linear theory says, and stays positive', () => {
  const { outputs } = reportOf('chemotaxis');
  // The mode's amplitudes obey (u, v)′ = [[a, b], [1, d]] (u, v), from (0.01, 0).
  const square = (0.6 ** 2 + 0.4 ** 2) * Math.PI ** 2;
  const [a, b, d] = [-0.25 * square - 1, 5 * square, -square - 1];
  const root = Math.sqrt(((a - d) / 2) ** 2 + b);
  const amplitude = 0.01 * Math.exp((a + d) / 2) * (Math.cosh(root) + ((a - d) / (2 * root)) * Math.sinh(root));
  expect(relativeError((outputs[1].range.u[1] - outputs[1].range.u[0]) / 2, amplitude)).toBeLessThan(0.02);
  for (const { range } of outputs) expect(range.u[0]).toBeGreaterThan(0);
  expect(outputs.at(-1).range.u[1]).toBeGreaterThan(4);
});
