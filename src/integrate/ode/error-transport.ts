/**
 * The global error of an ODE by Lang and Verwer (2007). A cubic v through the ends of a step has the defect
 * d = v' - f(t, v), and the error e = v - y then obeys e' = J e + d, with J = ∂f/∂y.
 *
 * The paper gives v the slopes f, and integrates by the midpoint rule. Where τJ is large, f magnifies the errors of the
 * solution, and that rule never damps them. So here the slopes are filtered and the rule is L-stable. Both changes are of
 * higher order where τJ is small. test/integrate/ode.test.ts has two stiff problems that need them.
 */

import type { History, Solution } from '../system.js';
import type { OdeSystem } from './ode-system.js';

/** That of the L-stable SDIRK method of order two. */
const GAMMA = 1 - Math.SQRT1_2;
/** The inner nodes of Lobatto's rule of four points. Simpson's rule, which the paper has, is some methods' own. */
const LOBATTO = [(5 - Math.sqrt(5)) / 10, (5 + Math.sqrt(5)) / 10];

/** The slopes at the start and at the end of the step, of the polynomial through its ends and the solution before. */
function polynomialSlopes([start, before]: History, end: Solution): Float64Array[] {
  const secant = (from: Solution, to: Solution): Float64Array =>
    to.values.values.map((value, n) => (value - from.values.values[n]) / (to.clock.time - from.clock.time));
  const mean = secant(start, end);
  if (!before) return [mean, mean];
  const [earlier, share] = [
    secant(before, start),
    (end.clock.time - start.clock.time) / (end.clock.time - before.clock.time),
  ];
  return [-share, share].map((factor) => mean.map((slope, n) => slope + factor * (slope - earlier[n])));
}

/** Advances `error`, which is computed minus exact, over the step from `past[0]` to `end`. */
export function transportError(system: OdeSystem, past: History, end: Solution, error: Float64Array): void {
  const [start] = past;
  const step = end.clock.time - start.clock.time;
  const [time, y0, y1] = [start.clock.time + step / 2, start.values.values, end.values.values];
  const between = y0.map((_, n) => (y0[n] + y1[n]) / 2);
  const factors = system.factored(time, between, 1 / (GAMMA * step));
  /** (I - γτJ)⁻¹ x */
  const filtered = (x: Float64Array): Float64Array => {
    factors.solve(x);
    return x.map((value) => value / (GAMMA * step));
  };

  const [f0, f1] = [system.ratesOf(start), system.ratesOf(end)];
  const [s0, s1] = polynomialSlopes(past, end).map((slopes, side) =>
    filtered(slopes.map((slope, n) => (side ? f1 : f0)[n] - slope)).map((rest, n) => slopes[n] + rest),
  );
  // τ d as a mean over the step, and at the end. A stiff component follows the second alone.
  const [early, late] = LOBATTO.map((s) => {
    const [ofEnd, ofSlopes] = [s * s * (3 - 2 * s), step * s * (1 - s)];
    const v = y0.map((y, n) => y + ofEnd * (y1[n] - y) + ofSlopes * ((1 - s) * s0[n] - s * s1[n]));
    return system.evaluate(start.clock.time + s * step, v);
  });
  const mean = y0.map((y, n) => y1[n] - y - (step * (f0[n] + 5 * (early[n] + late[n]) + f1[n])) / 12);
  const last = s1.map((slope, n) => step * (slope - f1[n]));

  const stage = filtered(error.map((e, n) => ((1 - GAMMA) / GAMMA) * e + mean[n] - GAMMA * last[n]));
  error.set(filtered(stage.map((value, n) => value - ((1 - 2 * GAMMA) / GAMMA) * error[n] + GAMMA * last[n])));
}
