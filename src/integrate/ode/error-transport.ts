/**
 * The global error of an ODE by Lang and Verwer (2007). The cubic Hermite polynomial v through a step has the defect
 * d = v' - f(t, v), and the error e = v - y then obeys e' = (∂f/∂y) e + d. By Simpson's rule the mean of d over the step
 * is two thirds of its value in the middle. The equation for e is integrated by the implicit midpoint rule.
 */

import type { Solution } from '../system.js';
import type { OdeSystem } from './ode-system.js';

/** Advances `error`, which is computed minus exact, over a step. */
export function transportError(system: OdeSystem, start: Solution, end: Solution, error: Float64Array): void {
  const step = end.clock.time - start.clock.time;
  const [y0, y1, f0, f1] = [start.values.values, end.values.values, system.ratesOf(start), system.ratesOf(end)];
  const time = start.clock.time + step / 2;
  const middle = y0.map((_, n) => (y0[n] + y1[n]) / 2 + (step / 8) * (f0[n] - f1[n]));
  const rates = system.evaluate(time, middle);
  const defect = rates.map((rate, n) => (1.5 * (y1[n] - y0[n])) / step - (f0[n] + f1[n]) / 4 - rate);

  // (2/τ - J) m = 2 e/τ + 2 d/3 for the error m in the middle.
  const mean = defect.map((value, n) => (2 * error[n]) / step + (2 / 3) * value);
  const between = y0.map((_, n) => (y0[n] + y1[n]) / 2);
  system.factored(time, between, 2 / step).solve(mean);
  for (let n = 0; n < error.length; n++) error[n] = 2 * mean[n] - error[n];
}
