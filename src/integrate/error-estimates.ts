/**
 * Estimates of the local error that any one-step method can use. The defects measure how far a step is from the
 * trapezoidal rule. That is cheap, but blind to a method which is close to that rule; such a one needs a local error.
 */

import { errorShare, extrapolatedChange } from './extrapolation.js';
import { isExplicit, type Method, type StageValue, type StepResult } from './method.js';
import type { History, Jacobian, Solution, System, Vector, VectorSpace } from './system.js';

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
function implicitDefect(system: System, start: Solution, end: Solution, jacobian: Jacobian, gamma: number): Vector {
  const [first, last] = trapezoidalStages(system, start, end).map(({ stage, values }) =>
    system.residual(stage, values),
  );
  return jacobian.solveRoughly(system.vectors.combine(last, [0.5 / gamma, first], [0.5 / gamma, last]));
}

/**
 * The local error of an explicit step of order up to three: what it leaves of Simpson's rule, with the cubic Hermite
 * polynomial in the middle (Lang and Verwer, 2007). It costs one more f than the defect.
 */
export function explicitLocalError(system: System, start: Solution, end: Solution): Vector {
  const { vectors } = system;
  const step = end.clock.time - start.clock.time;
  const [first, last] = [system.rates(start), system.rates(end)];
  const clock = { ...end.clock, time: start.clock.time + step / 2 };
  const values = vectors.like(end.values);
  vectors.combine(values, [1 / 2, start.values], [1 / 2, end.values], [step / 8, first], [-step / 8, last]);
  system.constrain(clock, values);
  const middle = system.rates({ clock, values });
  return vectors.combine(
    vectors.like(values),
    [1, end.values],
    [-1, start.values],
    [-step / 6, first],
    [(-4 * step) / 6, middle],
    [-step / 6, last],
  );
}

/** The trapezoidal rule's own error, s₁³ u'''/12. It comes from the history, since f would magnify the errors of stiff components. */
function errorOfTrapezoidalRule(vectors: VectorSpace, past: History, end: Solution): Vector {
  const [history, { time }] = [past.slice(0, 3), end.clock];
  const share = errorShare(history, time, (s1, s2, s3) => s1 ** 2 / (2 * s2 * s3));
  const change = extrapolatedChange(vectors, history, time);
  return vectors.combine(change, [share, end.values], [-share, past[0].values], [-share, change]);
}

/** The local error of an implicit step of order up to two: its defect, plus the trapezoidal rule's own error. */
export function implicitLocalError(
  system: System,
  past: History,
  end: Solution,
  jacobian: Jacobian,
  gamma: number,
): Vector {
  const error = implicitDefect(system, past[0], end, jacobian, gamma);
  return system.vectors.combine(error, [1, error], [1, errorOfTrapezoidalRule(system.vectors, past, end)]);
}

/**
 * A bound on the local error of an implicit step of order three or more: the error of the trapezoidal rule, by the larger
 * of two estimates. The defect sees a jump within the step. But a stiff component is right at the end of any step, however
 * it moves in between, where events and dense output need it; only the history sees that.
 */
export function implicitErrorBound(
  system: System,
  past: History,
  end: Solution,
  jacobian: Jacobian,
  gamma: number,
): Vector {
  const error = implicitDefect(system, past[0], end, jacobian, gamma);
  if (past.length < 3) return error;
  const [{ values: other }, { values }] = [errorOfTrapezoidalRule(system.vectors, past, end), error];
  for (let entry = 0; entry < values.length; entry++)
    if (Math.abs(other[entry]) > Math.abs(values[entry])) values[entry] = other[entry];
  return error;
}

/** The method's own estimate of a step; or if it has none, one that goes with `errorOrderOf` the method. */
export function errorOf(method: Method, system: System, past: History, end: Solution, result: StepResult): Vector {
  if (result.error) return result.error();
  const [start] = past;
  if (isExplicit(method)) return (method.order > 2 ? explicitDefect : explicitLocalError)(system, start, end);
  const stage = { clock: end.clock, weight: 1 / (end.clock.time - start.clock.time), past: system.stored(start) };
  const { jacobian } = system.linearize(stage, end.values);
  return (method.order > 2 ? implicitErrorBound : implicitLocalError)(system, past, end, jacobian, 1);
}
