/** Estimates of the local error that any one-step method can use: how far its step is from the trapezoidal rule. */

import { isExplicit, type Method, type StageValue, type StepResult } from './method.js';
import type { Jacobian, Solution, System, Vector } from './system.js';

/** (12 (uⁿ - uⁿ⁺¹) + 6 Δt (fⁿ + fⁿ⁺¹))/15, which goes with Δt³ (Sommeijer, Shampine and Verwer, 1997). */
export function explicitDefect(system: System, start: Solution, end: Solution): Vector {
  const { vectors } = system;
  const step = end.clock.time - start.clock.time;
  return vectors.combine(
    vectors.like(end.values),
    [0.8, start.values],
    [-0.8, end.values],
    [0.4 * step, system.rates(start)],
    [0.4 * step, system.rates(end)],
  );
}

/** The two ends of a step as stages of the trapezoidal rule. In both, dQ/dt is the mean rate of the step. */
export function trapezoidalStages(system: System, start: Solution, end: Solution): StageValue[] {
  const { vectors } = system;
  const step = end.clock.time - start.clock.time;
  const clock = { ...end.clock, time: start.clock.time };
  const [past, first, last] = [start, { clock, values: start.values }, end].map((at) => system.stored(at));
  const mirrored = vectors.combine(vectors.like(past), [1, first], [-1, last], [1, past]);
  return [
    { weight: step / 2, stage: { clock, weight: 1 / step, past: mirrored }, values: start.values },
    { weight: step / 2, stage: { clock: end.clock, weight: 1 / step, past }, values: end.values },
  ];
}

/**
 * The defect of the trapezoidal rule, Δt³ u'''/12, times (I - γ Δt J)⁻¹. That factor keeps it bounded in stiff
 * components (Hairer and Wanner, Solving ODEs II, IV.8). The Jacobian is that of a stage with the weight 1/(γ Δt).
 */
export function implicitDefect(
  system: System,
  start: Solution,
  end: Solution,
  jacobian: Jacobian,
  gamma: number,
): Vector {
  const [first, last] = trapezoidalStages(system, start, end).map(({ stage, values }) =>
    system.residual(stage, values),
  );
  return jacobian.solveRoughly(system.vectors.combine(last, [0.5 / gamma, first], [0.5 / gamma, last]));
}

/** The method's own estimate of a step, or the trapezoidal one if it has none. */
export function errorOf(method: Method, system: System, start: Solution, end: Solution, result: StepResult): Vector {
  if (result.error) return result.error();
  if (isExplicit(method)) return explicitDefect(system, start, end);
  const stage = { clock: end.clock, weight: 1 / (end.clock.time - start.clock.time), past: system.stored(start) };
  return implicitDefect(system, start, end, system.linearize(stage, end.values).jacobian, 1);
}
