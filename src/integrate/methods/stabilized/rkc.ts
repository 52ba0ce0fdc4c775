/**
 * The second-order Runge-Kutta-Chebyshev method (van der Houwen and Sommeijer, 1980). With s stages it is
 * stable for real eigenvalues down to -0.65 (s² - 1)/Δt.
 */

import { explicitDefect } from '../../error-estimates.js';
import type { Method } from '../../method.js';
import type { Solution, Spectrum, System, Vector } from '../../system.js';
import type { Clock } from '../../time.js';

/** The damping ε, and the stability bound over s² that follows from it (Sommeijer, Shampine and Verwer, 1997). */
const DAMPING = 2 / 13;
const STABILITY = 0.65;
/** Rounding errors grow with the square of the number of stages. A fixed step may go further, having no other way. */
const MOST_STAGES = { controlled: 250, fixed: 2500 };

export function stagesFor(step: number, spectralRadius: number): number {
  return Math.max(2, Math.ceil(Math.sqrt(1 + (step * spectralRadius) / STABILITY)));
}

function longestStep(stages: number, spectralRadius: number): number {
  return (STABILITY * (stages ** 2 - 1)) / spectralRadius;
}

/** The Chebyshev polynomials Tⱼ and their first two derivatives at w, for j up to `stages`. */
function chebyshev(stages: number, w: number): { value: number[]; slope: number[]; curvature: number[] } {
  const [value, slope, curvature] = [
    [1, w],
    [0, 1],
    [0, 0],
  ];
  for (let j = 2; j <= stages; j++) {
    value[j] = 2 * w * value[j - 1] - value[j - 2];
    slope[j] = 2 * w * slope[j - 1] - slope[j - 2] + 2 * value[j - 1];
    curvature[j] = 2 * w * curvature[j - 1] - curvature[j - 2] + 4 * slope[j - 1];
  }
  return { value, slope, curvature };
}

/**
 * Y₁ = Y₀ + b₁w₁ Δt F₀
 * Yⱼ = (1 - μⱼ - νⱼ) Y₀ + μⱼ Yⱼ₋₁ + νⱼ Yⱼ₋₂ + κⱼ Δt (Fⱼ₋₁ - aⱼ₋₁ F₀)
 * with bⱼ = Tⱼ''/Tⱼ'², aⱼ = 1 - bⱼTⱼ, μⱼ = 2w₀bⱼ/bⱼ₋₁, νⱼ = -bⱼ/bⱼ₋₂, κⱼ = 2w₁bⱼ/bⱼ₋₁, all at w₀ = 1 + ε/s².
 * Stage j lies at the fraction w₁Tⱼ''/Tⱼ' of the step.
 */
export function rkcStep(
  system: Pick<System, 'vectors' | 'rhs' | 'constrain'>,
  start: Solution,
  to: Clock,
  stages: number,
): Vector {
  const { vectors } = system;
  const step = to.time - start.clock.time;
  const w0 = 1 + DAMPING / stages ** 2;
  const { value, slope, curvature } = chebyshev(stages, w0);
  const w1 = slope[stages] / curvature[stages];
  const b = (j: number): number => curvature[Math.max(j, 2)] / slope[Math.max(j, 2)] ** 2;
  const clockAt = (j: number): Clock => {
    const fraction = j === 1 ? b(1) * w1 : (w1 * curvature[j]) / slope[j];
    return j === stages ? to : { time: start.clock.time + fraction * step, midStep: to.midStep };
  };

  const recurrence = (j: number): [mu: number, nu: number, kappa: number] => [
    (2 * w0 * b(j)) / b(j - 1),
    -b(j) / b(j - 2),
    (2 * w1 * b(j)) / b(j - 1),
  ];
  const ofStartRates = (j: number): number => -recurrence(j)[2] * (1 - b(j - 1) * value[j - 1]);

  // The factors of each Yⱼ, and then of each Δt Fⱼ, in the last stage, by the recurrence run backward.
  const [ofStage, weights] = [0, 1].map(() => Array<number>(stages + 1).fill(0));
  ofStage[stages] = 1;
  for (let j = stages; j >= 2; j--) {
    const [mu, nu, kappa] = recurrence(j);
    ofStage[j - 1] += mu * ofStage[j];
    ofStage[j - 2] += nu * ofStage[j];
    weights[j - 1] = kappa * ofStage[j];
    weights[0] += ofStartRates(j) * ofStage[j];
  }
  weights[0] += b(1) * w1 * ofStage[1];

  const [startRates, rates, ...spare] = [0, 1, 2, 3].map(() => vectors.like(start.values));
  system.rhs(start.clock, start.values, startRates, weights[0] * step);
  let [older, last] = [start.values, vectors.combine(spare[1], [1, start.values], [b(1) * w1 * step, startRates])];
  system.constrain(clockAt(1), last);
  for (let j = 2; j <= stages; j++) {
    const [mu, nu, kappa] = recurrence(j);
    system.rhs(clockAt(j - 1), last, rates, weights[j - 1] * step);
    const next = vectors.combine(
      spare[j % 2],
      [1 - mu - nu, start.values],
      [mu, last],
      [nu, older],
      [kappa * step, rates],
      [ofStartRates(j) * step, startRates],
    );
    system.constrain(clockAt(j), next);
    [older, last] = [last, next];
  }
  return last;
}

/** Upwinding puts eigenvalues at up to twice the Courant number, and a limiter at up to twice that. */
function radiusOf({ radius, courant }: Spectrum): number {
  return radius + 4 * courant;
}

export const rkc: Method<'rkc'> = {
  name: 'rkc',
  order: 2,
  needs: ['rhs'],
  stages: (step, spectrum) => stagesFor(step, radiusOf(spectrum)),
  // The region of stability is a narrow strip, so advection limits the step however many stages there are.
  stableStep: (spectrum, isFixed) =>
    Math.min(longestStep(MOST_STAGES[isFixed ? 'fixed' : 'controlled'], radiusOf(spectrum)), 1 / spectrum.courant),
  step(system, [start], to) {
    const values = rkcStep(system, start, to, stagesFor(to.time - start.clock.time, radiusOf(system.spectrum())));
    return { values, error: () => explicitDefect(system, start, { clock: to, values }) };
  },
};
