import { expect, it } from 'vitest';
import { relativeError, reportOf } from '../support/models.js';

const EULER = 0.5772156649015329;

/** The exponential integral E1, by its series. */
function wellFunction(u: number): number {
  let sum = -EULER - Math.log(u);
  for (let k = 1, term = u; k < 40; k++, term *= -u / k) sum += term / k;
  return sum;
}

it('the pumping test follows the Theis solution', () => {
  const [T, S, Q] = [200, 1e-3, 1000];
  const { outputs } = reportOf('theis');
  expect(outputs.map(({ t }) => t)).toEqual([0.01, 0.1, 1]);
  for (const { t, probes } of outputs) {
    for (const [name, r] of Object.entries({ near: 10, middle: 30, far: 100 })) {
      const drawdown = (Q / (4 * Math.PI * T)) * wellFunction((r * r * S) / (4 * T * t));
      expect(Math.abs(probes[name].s - drawdown), `${name} at t = ${t}`).toBeLessThan(0.003);
    }
  }
});

it('the well field pumps its schedule, and the river makes up for it', () => {
  const { outputs } = reportOf('wellfield');
  expect(outputs.map(({ t }) => t)).toEqual([10, 20, 30]);
  for (const [n, pumped] of [6000, 16000, 20000].entries()) {
    const { source, imbalance } = outputs[n].budget.h;
    expect(relativeError(-source, pumped)).toBeLessThan(1e-6);
    expect(Math.abs(imbalance)).toBeLessThan(1e-5 * pumped);
  }
  // The aquifer responds in about three days, so after ten the river supplies nearly all that is pumped.
  expect(relativeError(outputs[0].integrals.river, 600)).toBeLessThan(0.05);
});
