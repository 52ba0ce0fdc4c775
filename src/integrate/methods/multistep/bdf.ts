/** The backward differentiation formulas of orders one and two, with variable steps. */

import { errorShare, extrapolatedChange } from '../../extrapolation.js';
import type { Method, StepResult } from '../../method.js';
import type { ExplicitAdvection, History, System } from '../../system.js';
import type { Clock } from '../../time.js';

/** The local error of BDF2 is s₁²s₂²/(s₁ + s₂) · u'''/6; see `errorShare`. */
const shareOfBdf2 = (s1: number, s2: number, s3: number): number => (s1 * s2) / ((s1 + s2) * s3);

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
      const share = errorShare(past, to.time, shareOfBdf2);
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
      const share = errorShare(past, now, shareOfBdf2) * ofFirst;
      const change = extrapolatedChange(vectors, past, now);
      return vectors.combine(change, [share, newest.values], [-share, past[0].values], [-share, change]);
    },
  };
}

export const implicitEuler = bdf('implicit-euler', 1);
export const bdf2 = bdf('bdf2', 2);
