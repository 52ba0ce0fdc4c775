/** The backward differentiation formulas of orders one and two, with variable steps. */

import type { Method, StepResult } from '../../method.js';
import type { ExplicitAdvection, History, System, Term, Vector, VectorSpace } from '../../system.js';
import type { Clock } from '../../time.js';

/**
 * Past a kink in the data, the polynomial through the history follows the old slope, and up to this share of the
 * distance from it is error.
 */
const SHARE_PAST_KINK = 0.5;

/** The change from the newest solution to `time`, along the polynomial through the history. */
export function extrapolatedChange(vectors: VectorSpace, history: History, time: number): Vector {
  const [{ values: last }, ...earlier] = history;
  const terms = earlier.map(({ clock, values }): Term => {
    const others = history.map((other) => other.clock.time).filter((other) => other !== clock.time);
    return [others.reduce((weight, other) => (weight * (time - other)) / (clock.time - other), 1), values];
  });
  return vectors.fromDifferences(last, 0, terms);
}

/**
 * The local error over the solution's distance from the extrapolated one (Milne's device). With s₁, s₂, s₃ the times
 * since the past solutions, the distance is s₁s₂s₃ u'''/6 and the error of BDF2 is s₁²s₂²/(s₁ + s₂) · u'''/6. For
 * implicit Euler they are s₁s₂ u''/2 and s₁² u''/2. From one solution alone, the whole change counts as error.
 */
function errorShare(history: History, time: number): number {
  const [first, second, third] = history.map(({ clock }) => time - clock.time);
  return [1, first / second, (first * second) / ((first + second) * third)][history.length - 1];
}

/**
 * Q' ≈ a₀ Qⁿ⁺¹ + a₁ Qⁿ + a₂ Qⁿ⁻¹ = a₀ (Qⁿ⁺¹ - past), where, with r = Δt / Δt_old,
 * a₀ = (1 + 2r)/((1 + r) Δt) and past = Qⁿ + r²/(1 + 2r) · (Qⁿ - Qⁿ⁻¹).
 * r = 0 gives implicit Euler, which also starts the method of order two.
 */
export function bdfStep(
  order: 1 | 2,
  system: System,
  history: History,
  to: Clock,
  advection?: ExplicitAdvection,
): StepResult {
  const { vectors } = system;
  const past = history.slice(0, order + 1);
  const [last, before] = past.slice(0, order);
  const step = to.time - last.clock.time;
  const ratio = before ? step / (last.clock.time - before.clock.time) : 0;
  const [weight, carry] = [(1 + 2 * ratio) / ((1 + ratio) * step), ratio ** 2 / (1 + 2 * ratio)];
  const stored = vectors.fromDifferences(system.stored(last), 1, before ? [[-carry, system.stored(before)]] : []);

  const stage = { clock: to, weight, past: stored, advection };
  const change = extrapolatedChange(vectors, past, to.time);
  const { values } = system.solve(stage, last.values, { change });
  return {
    values,
    error() {
      const share = Math.max(errorShare(past, to.time), past.some((old) => old.precedesKink) ? SHARE_PAST_KINK : 0);
      const actual = vectors.combine(vectors.like(values), [1, values], [-1, last.values]);
      return vectors.combine(actual, [share, actual], [-share, change]);
    },
    errorOrder: past.length,
    quadrature: { pastWeights: before ? [1 + carry, -carry] : [1], stages: [{ weight: 1 / weight, stage, values }] },
  };
}

export function bdf<Name extends string>(name: Name, order: 1 | 2): Method<Name> {
  return {
    name,
    order,
    needs: ['solve'],
    pastSolutions: order,
    overshoots: order === 2,
    step: (system, past, to) => bdfStep(order, system, past, to),
    defect(vectors, [newest, ...history]) {
      const past = history.slice(0, order + 1);
      if (past.length === 1) return vectors.clear(vectors.like(newest.values));
      const [now, last, before] = [newest, ...past].map(({ clock }) => clock.time);
      // BDF2 begins with a step of implicit Euler. Its error shows only in the second step, which therefore carries it.
      const ofFirst = order === 2 && past.length === 2 ? ((last - before) / (now - last)) ** 2 : 1;
      const share = errorShare(past, now) * ofFirst;
      const change = extrapolatedChange(vectors, past, now);
      return vectors.combine(change, [share, newest.values], [-share, past[0].values], [-share, change]);
    },
  };
}

export const implicitEuler = bdf('implicit-euler', 1);
export const bdf2 = bdf('bdf2', 2);
