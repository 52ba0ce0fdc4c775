/**
 * The Rosenbrock method ROS3P (Lang and Verwer, 2001) for M u' = f: third order, also on parabolic problems.
 *
 *   (M/(γτ) - J) Uᵢ = f(t + αᵢτ, u + Σ aᵢⱼ Uⱼ) + M Σ cᵢⱼ Uⱼ/τ + τ γᵢ fₜ,   u⁺ = u + Σ mᵢ Uᵢ
 */

import type { Buffer } from '../backend/heap.js';
import type { Term } from '../backend/vectors.js';
import type { Stage } from '../discretize/implicit.js';
import { clamp } from '../expr/counting.js';
import type { Stopping } from '../linear/krylov/krylov.js';
import type { OneStepMethod } from './system.js';
import { worstEntry } from './system.js';
import type { Clock } from './time.js';
import { resolution } from './time.js';

const ROOT = Math.sqrt(3);
const GAMMA = 1 / 2 + ROOT / 6;
const STAGES = [
  { alpha: 0, a: [], c: [], gamma: GAMMA, m: 2 },
  { alpha: 1, a: [3 - ROOT], c: [6 * ROOT - 12], gamma: GAMMA - 1, m: 1 / ROOT },
  { alpha: 1, a: [3 - ROOT], c: [-2 * ROOT, -ROOT], gamma: -1 / 2 - 1 / ROOT, m: 1 - 1 / ROOT },
];
/** Of the step, for the difference that gives fₜ; more where time cannot resolve so little. */
const NUDGE = 1e-5;
/** No Newton iteration follows to mend a solve. In units of the tolerance. */
const STOPPING: Stopping = {
  target: (first) => Math.max(Math.min(0.01, 1e-3 * first), 1e-12 * first),
  mostIterations: 1000,
};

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

export const ros3p: OneStepMethod = (
  { vectors, system, algebraic, stored, stage, adopt, share },
  start,
  densities,
  to,
) => {
  const step = to.time - start.clock.time;
  const clockAt = (fraction: number): Clock =>
    fraction === 1 ? to : { ...to, time: start.clock.time + fraction * step };
  const increments: Buffer[] = [];
  const shifted = (base: Buffer, factors: readonly number[]): Buffer =>
    vectors.combine(vectors.like(base), [1, base], ...factors.map((factor, n): Term => [factor, increments[n]]));
  const held = stored(start);
  const stageAt = (fraction: number, past: Buffer): Stage => stage(clockAt(fraction), 1 / (GAMMA * step), past);

  const [first, ofTime, residual, correction] = [0, 1, 2, 3].map(() => vectors.like(start.values));
  const jacobian = system.linearize(stageAt(0, held), start.values, first);
  const ahead = clamp(resolution(to.time) / step, NUDGE, 1 / 2);
  system.residual(stageAt(ahead, held), start.values, ofTime);
  system.residual(stageAt(2 * ahead, held), start.values, residual);
  const [near, far] = [ahead, 2 * ahead].map((fraction) => clockAt(fraction).time);
  keepGentlerSlopes(first.values, ofTime.values, residual.values, [near - start.clock.time, far - near], step);

  for (const { alpha, a, c, gamma } of STAGES) {
    const values = shifted(start.values, a);
    // With this past, dt(Q) comes out as -M Σ cᵢⱼ Uⱼ/τ, less a steady rate that brings in what `densities` has beyond the fields.
    const past = stored({
      clock: start.clock,
      values: shifted(
        values,
        c.map((factor) => GAMMA * factor),
      ),
    });
    system.residual(
      stageAt(alpha, vectors.combine(past, [1, past], [GAMMA, densities], [-GAMMA, held])),
      values,
      residual,
    );
    vectors.combine(residual, [-1, residual], [-gamma, ofTime]);
    if (Number.isNaN(vectors.maxNorm(residual))) return { kind: 'nonFinite', entry: worstEntry(residual) };
    adopt(residual, 'corrections');
    if (!jacobian.solve(residual, correction, STOPPING).converged)
      return { kind: 'linear', entry: worstEntry(correction) };
    const increment = vectors.clear(vectors.like(values));
    system.correct(increment, 1, correction);
    increments.push(increment);
    share(increment);
  }
  const values = shifted(
    start.values,
    STAGES.map(({ m }) => m),
  );
  adopt(values, 'values');
  // The stages leave -0.73 of what the start lacked in an equation without dt, as after regridding. One more solve mends that.
  if (algebraic.includes(1)) {
    system.residual(stageAt(1, held), values, residual);
    vectors.scaleByField(residual, algebraic);
    if (Number.isNaN(vectors.maxNorm(residual))) return { kind: 'nonFinite', entry: worstEntry(residual) };
    if (!jacobian.solve(residual, correction, STOPPING).converged)
      return { kind: 'linear', entry: worstEntry(correction) };
    system.correct(values, -1, correction);
  }
  share(values);
  return { values };
};
