/** Explicit multistep methods with fixed steps, wₙ = Σ aⱼ wₙ₋ⱼ + bⱼ Δt F(wₙ₋ⱼ), from Ruuth and Hundsdorfer (2005). */

import type { Method } from '../../method.js';
import { rungeKutta, stableStep } from '../runge-kutta/explicit.js';

export interface MultistepTable {
  readonly order: number;
  readonly a: readonly number[];
  readonly b: readonly number[];
  /** The share of explicit Euler's step up to which the solution stays bounded. */
  readonly threshold: number;
}

export const MULTISTEP = {
  tvb33: {
    order: 3,
    a: [1.908535476882378, -1.334951446162515, 0.426415969280137],
    b: [1.502575553858997, -1.654746338401493, 0.670051276940255],
    threshold: 0.537,
  },
  tvb44: {
    order: 4,
    a: [2.628241000683208, -2.777506277494861, 1.49473001121251, -0.345464734400857],
    b: [1.618795874276609, -3.052866947601049, 2.229909318681302, -0.620278703629274],
    threshold: 0.458,
  },
  tvb54: {
    order: 4,
    a: [3.089334754787739, -3.997727108450201, 2.799704082644115, -1.069321620028803, 0.17800989104715],
    b: [1.62997888642139, -3.839438825282836, 3.698752623531085, -1.688757722449064, 0.305220798719644],
    threshold: 0.45,
  },
  ebdf3: { order: 3, a: [18 / 11, -9 / 11, 2 / 11], b: [18 / 11, -18 / 11, 6 / 11], threshold: 7 / 18 },
  ebdf4: {
    order: 4,
    a: [48 / 25, -36 / 25, 16 / 25, -3 / 25],
    b: [48 / 25, -72 / 25, 48 / 25, -12 / 25],
    threshold: 7 / 32,
  },
} satisfies Record<string, MultistepTable>;

/** Steps that differ by less than this share differ by the rounding of time. */
const EVEN = 1e-6;

/** The starter takes any step that does not follow enough others of its length. */
export function multistep<Name extends keyof typeof MULTISTEP>(
  name: Name,
  starter: Method = rungeKutta('ssprk3'),
): Method<Name> {
  const { order, a, b, threshold }: MultistepTable = MULTISTEP[name];
  return {
    name,
    order,
    needs: ['rhs', 'fixedStep'],
    pastSolutions: a.length,
    startedBy: (other) => multistep(name, other),
    stableStep: (spectrum) => threshold * stableStep({ real: 2, imaginary: 1, isStronglyStable: true }, spectrum),
    step(system, history, to) {
      const { vectors } = system;
      const [last, ...earlier] = history;
      const step = to.time - last.clock.time;
      const isEven = history.every(({ clock }, age) => Math.abs(to.time - clock.time - (age + 1) * step) < EVEN * step);
      if (history.length < a.length || !isEven) return starter.step(system, history, to);

      // In differences, so that a constant stays one although the aⱼ are rounded.
      const values = vectors.fromDifferences(
        last.values,
        1,
        earlier.map((past, n) => [a[n + 1], past.values]),
      );
      const rates = vectors.like(values);
      history.forEach((past, age) => {
        system.rhs(past.clock, past.values, rates, b[age] * step);
        vectors.combine(values, [1, values], [b[age] * step, rates]);
      });
      system.constrain(to, values);
      return {
        values,
        // It has no estimate of its own, and with fixed steps none is needed.
        error: () => vectors.clear(rates),
        quadrature: { pastWeights: [a.slice(1).reduce((rest, factor) => rest - factor, 1), ...a.slice(1)] },
      };
    },
  };
}
