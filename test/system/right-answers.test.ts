import { expect, it } from 'vitest';
import { answerOf, relativeError, reportOf } from '../support/models.js';

it('the driven cavity has the stream function of Ghia, Ghia and Shin', () => {
  expect(relativeError(answerOf('cavity').range.psi[0], -0.10342)).toBeLessThan(0.01);
});

it('a dendrite grows from a flat field', () => {
  expect(relativeError(answerOf('angle-of-a-flat-field').fronts.f.box.x[1], 19.88)).toBeLessThan(0.02);
});

it('the free energy of a spinodal mixture is that of a spectral code', () => {
  expect(relativeError(answerOf('gradient-energy').integrals.F, 136.46)).toBeLessThan(0.005);
});

it('water that enters a soil is an inflow in the budget', () => {
  const { budget } = answerOf('budget-sign');
  for (const amount of [budget.psi.stored, budget.psi.inflow]) expect(relativeError(amount, 4.11)).toBeLessThan(0.005);
});

it('a wedge of seawater is no saltier than the sea', () => {
  const { range } = answerOf('salinity-bounds');
  expect(range.c[0]).toBeGreaterThan(-1e-3);
  expect(range.c[1]).toBeLessThan(1.001);
});

it('the pressure in brine-zones never falls below that at the top', () => {
  const { outputs } = reportOf('brine-zones', 'output.times=[0,0.1,1,3]', 'solve.until=10', 'solve.check=false');
  expect(outputs.length).toBe(5);
  for (const { range } of outputs) expect(range.p[0]).toBeGreaterThan(0.99e5);
});
