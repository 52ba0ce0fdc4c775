/** Explicit Runge-Kutta methods in which each stage needs only the last: Yⱼ = (1 - αⱼ) Y₀ + αⱼ Yⱼ₋₁ + βⱼ Δt F(Yⱼ₋₁). */
import { explicitDefect } from '../../error-estimates.js';
import type { Method } from '../../method.js';
import type { Spectrum } from '../../system.js';

export interface RungeKuttaTable {
  readonly order: number;
  readonly stages: readonly (readonly [alpha: number, beta: number])[];
  /** How far the region of stability reaches along the two axes. */
  readonly real: number;
  readonly imaginary: number;
  /** Whether its stages are means of Euler steps, so that it keeps any bound that those keep. */
  readonly isStronglyStable?: boolean;
  /** A solution of one order less is this factor times the last stage but one, and the rest Y₀. */
  readonly embedded?: number;
}

/** RK2q of Sommeijer and Kok (1994, Table 3.1): second order, and as stable as can be along the imaginary axis. */
function stabilized(imaginary: number, real: number, ...first: number[]): RungeKuttaTable {
  return { order: 2, stages: [...first, 1 / 2, 1].map((beta) => [0, beta]), real, imaginary };
}

export const RUNGE_KUTTA = {
  // No part of the imaginary axis is stable. At 0.2 a wave grows by 2% in a step, which error control then limits.
  euler: { order: 1, stages: [[1, 1]], real: 2, imaginary: 0.2, isStronglyStable: true },
  // Shu and Osher's third-order method, with Heun's as its estimate.
  ssprk3: {
    order: 3,
    stages: [
      [1, 1],
      [1 / 4, 1 / 4],
      [2 / 3, 2 / 3],
    ],
    real: 2,
    imaginary: Math.sqrt(3),
    isStronglyStable: true,
    embedded: 2,
  },
  rk24: stabilized(2 * Math.SQRT2, 2.78, 1 / 4, 1 / 3),
  rk25: stabilized(4, 2.59, 1 / 4, 1 / 6, 3 / 8),
  rk27: stabilized(6, 3, 1 / 6, 1 / 12, 2 / 9, 4 / 19, 19 / 54),
  rk29: stabilized(8, 3.31, 1 / 8, 1 / 20, 5 / 32, 2 / 17, 17 / 80, 5 / 22, 11 / 32),
} satisfies Record<string, RungeKuttaTable>;

/** The shares of the three limits that a step uses add up to one. Upwinding puts eigenvalues at up to twice the Courant number. */
export function stableStep(
  { real, imaginary, isStronglyStable }: Omit<RungeKuttaTable, 'stages' | 'order'>,
  { radius, realPart, courant, courantBound }: Spectrum,
): number {
  return (
    1 /
    (realPart / real +
      Math.sqrt(radius ** 2 - realPart ** 2) / imaginary +
      courant / (isStronglyStable ? courantBound : real / 2))
  );
}

export function rungeKutta<Name extends keyof typeof RUNGE_KUTTA>(name: Name): Method<Name> {
  const table: RungeKuttaTable = RUNGE_KUTTA[name];
  const { order, stages, embedded } = table;
  const weights = stages.map(([, beta], stage) =>
    stages.slice(stage + 1).reduce((weight, [alpha]) => weight * alpha, beta),
  );
  return {
    name,
    order,
    needs: ['rhs'],
    stableStep: (spectrum) => stableStep(table, spectrum),
    step(system, [start], to) {
      const { vectors } = system;
      const step = to.time - start.clock.time;
      const [rates, ...spare] = [0, 1, 2].map(() => vectors.like(start.values));
      let [{ clock, values }, before, fraction] = [start, start.values, 0];
      stages.forEach(([alpha, beta], stage) => {
        system.rhs(clock, values, rates, weights[stage] * step);
        fraction = alpha * fraction + beta;
        clock = stage + 1 === stages.length ? to : { ...to, time: start.clock.time + fraction * step };
        [before, values] = [
          values,
          vectors.combine(spare[stage % 2], [1 - alpha, start.values], [alpha, values], [beta * step, rates]),
        ];
        system.constrain(clock, values);
      });
      return {
        values,
        error: () =>
          embedded
            ? vectors.combine(rates, [1, values], [-embedded, before], [embedded - 1, start.values])
            : explicitDefect(system, start, { clock: to, values }),
      };
    },
  };
}
