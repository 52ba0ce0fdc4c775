/**
 * The Rosenbrock method ROS3P (Lang and Verwer, 2001) for M u' = f: third order, also on parabolic problems.
 *
 *   (M/(γτ) - J) Uᵢ = f(t + αᵢτ, u + Σ aᵢⱼ Uⱼ) + M Σ cᵢⱼ Uⱼ/τ + τ γᵢ fₜ,   u⁺ = u + Σ mᵢ Uᵢ
 */

import { implicitErrorBound } from '../../error-estimates.js';
import type { Method } from '../../method.js';
import type { Stage, Term, Vector } from '../../system.js';
import { resolution } from '../../time.js';
import { dirk3 } from '../runge-kutta/dirk3.js';

const ROOT = Math.sqrt(3);
const GAMMA = 1 / 2 + ROOT / 6;
const STAGES = [
  { alpha: 0, a: [], c: [], gamma: GAMMA, m: 2 },
  { alpha: 1, a: [3 - ROOT], c: [6 * ROOT - 12], gamma: GAMMA - 1, m: 1 / ROOT },
  { alpha: 1, a: [3 - ROOT], c: [-2 * ROOT, -ROOT], gamma: -1 / 2 - 1 / ROOT, m: 1 - 1 / ROOT },
];
/** The share of the step over which a difference gives fₜ: about the cube root of the rounding error. */
const TIME_DIFFERENCE = 1e-5;

/**
 * Overwrites the middle one of three samples in time with `step` times the slope before it, or the one after it if that
 * is much gentler: a term like if(x < t, 1, 0) may jump between two samples, and that is no slope.
 */
function keepGentlerSlopes(
  first: Float64Array,
  middle: Float64Array,
  last: Float64Array,
  gaps: readonly [number, number],
  step: number,
): void {
  for (let entry = 0; entry < middle.length; entry++) {
    const before = (middle[entry] - first[entry]) / gaps[0];
    const after = (last[entry] - middle[entry]) / gaps[1];
    middle[entry] = step * (Math.abs(after) < Math.abs(before) / 2 ? after : before);
  }
}

export const ros3p: Method<'ros3p'> = {
  name: 'ros3p',
  order: 3,
  needs: ['linearize', 'solve'],
  step(system, past, to) {
    // Only Newton's method finds unknowns that are far from their equations.
    if (system.mayJump) return dirk3.step(system, past, to);
    const [{ vectors }, [start]] = [system, past];
    const step = to.time - start.clock.time;
    const increments: Vector[] = [];
    const shifted = (base: Vector, factors: readonly number[]): Vector =>
      vectors.combine(vectors.like(base), [1, base], ...factors.map((factor, n): Term => [factor, increments[n]]));
    const held = system.stored({ clock: start.clock, values: start.values });
    const stageAt = (fraction: number, stored = held): Stage => ({
      clock: fraction === 1 ? to : { ...to, time: start.clock.time + fraction * step },
      weight: 1 / (GAMMA * step),
      past: stored,
    });

    const { residual: first, jacobian } = system.linearize(stageAt(0), start.values);
    const ahead = Math.min(Math.max(resolution(to.time) / step, TIME_DIFFERENCE), 1 / 2);
    const [near, far] = [stageAt(ahead), stageAt(2 * ahead)];
    const [ofTime, last] = [near, far].map((stage) => system.residual(stage, start.values));
    const gaps = [near.clock.time - start.clock.time, far.clock.time - near.clock.time] as const;
    keepGentlerSlopes(first.values, ofTime.values, last.values, gaps, step);

    for (const { alpha, a, c, gamma } of STAGES) {
      const values = shifted(start.values, a);
      // With this past, dQ/dt is -M Σ cᵢⱼ Uⱼ/τ, less a steady rate that brings in the amounts that the start lacks.
      const behind = shifted(
        values,
        c.map((factor) => GAMMA * factor),
      );
      const stored = vectors.combine(
        vectors.like(held),
        [1, system.stored({ clock: start.clock, values: behind })],
        [GAMMA, system.stored(start)],
        [-GAMMA, held],
      );
      const residual = system.residual(stageAt(alpha, stored), values);
      increments.push(jacobian.solve(vectors.combine(residual, [-1, residual], [-gamma, ofTime])));
    }
    const values = shifted(
      start.values,
      STAGES.map(({ m }) => m),
    );
    system.constrain(to, values);
    // The stages leave -0.73 of what the start lacked in an equation without dt, as after regridding. One more solve mends that.
    const lacking = system.algebraicResidual(stageAt(1), values);
    if (lacking) vectors.combine(values, [1, values], [-1, jacobian.solve(lacking)]);
    // The embedded formula of ROS3P is not used, since it finds no error in a linear problem.
    return { values, error: () => implicitErrorBound(system, past, { clock: to, values }, jacobian, GAMMA) };
  },
};
