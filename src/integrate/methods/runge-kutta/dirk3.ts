/**
 * The diagonally implicit Runge-Kutta method of Trompert's thesis (4.6.1): third order, stage order two, strongly A-stable.
 * Its first stage is explicit. But the equations are not solved for dQ/dt, so here that stage is an implicit Euler step
 * over a small share ε of the step, and the other coefficients make up for it. The thesis has ε = 0.
 *
 *    ε       | ε
 *    2θ + ε  | θ + ε   θ
 *    1       | b₁      b₂  θ        with b₂ = (1/2 - θ - (1 - θ) ε)/(2θ) and b₁ = 1 - θ - b₂
 */

import { implicitErrorBound } from '../../error-estimates.js';
import type { Method, StageValue } from '../../method.js';
import type { NewtonOptions, SolvedStage, Stage, Term, Vector } from '../../system.js';
import { type Clock, resolution } from '../../time.js';

const THETA = (3 + Math.sqrt(3)) / 6;
/** ε. A smaller one would magnify rounding errors, and a larger one leave more of the error of order three. */
const FIRST_STAGE = 1e-4;

export const dirk3: Method<'dirk3'> = {
  name: 'dirk3',
  order: 3,
  needs: ['solve'],
  step(system, history, to) {
    const [{ vectors }, [start]] = [system, history];
    const step = to.time - start.clock.time;
    const clockAt = (fraction: number): Clock => ({ ...to, time: start.clock.time + fraction * step });
    // Late in a run, time cannot resolve so small a share.
    const clock = clockAt(Math.min(Math.max(resolution(to.time) / step, FIRST_STAGE), 1));
    const epsilon = (clock.time - start.clock.time) / step;
    const b2 = (1 / 2 - THETA - (1 - THETA) * epsilon) / (2 * THETA);
    const weights = [1 - THETA - b2, b2, THETA];

    const stages: StageValue[] = [];
    const rates: Vector[] = [];
    const solve = (stage: Stage, guess: Vector, options?: NewtonOptions): SolvedStage => {
      const solved = system.solve(stage, guess, options);
      const stored = system.stored({ clock: stage.clock, values: solved.values });
      const gain = vectors.combine(vectors.like(stored), [1, stored], [-1, stage.past]);
      rates.push(vectors.combine(gain, [stage.weight, gain]));
      stages.push({ weight: weights[stages.length] * step, stage, values: solved.values });
      return solved;
    };
    const stageAt = (at: Clock, ...row: number[]): Stage => {
      const stored = system.stored(start);
      const terms = row.map((factor, n): Term => [factor * step, rates[n]]);
      return {
        clock: at,
        weight: 1 / (THETA * step),
        past: vectors.combine(vectors.like(stored), [1, stored], ...terms),
      };
    };

    const past = system.stored({ clock: start.clock, values: start.values });
    const first = solve({ clock, weight: 1 / (epsilon * step), past }, start.values, {
      accuracy: FIRST_STAGE,
    }).values;
    const second = solve(stageAt(clockAt(2 * THETA + epsilon), THETA + epsilon), first).values;
    const change = vectors.fromDifferences(first, 0, [[1 / (2 * THETA), second]]);
    const { values, jacobian } = solve(stageAt(to, weights[0], weights[1]), first, { change });
    return {
      values,
      error: () => implicitErrorBound(system, history, { clock: to, values }, jacobian(), THETA),
      quadrature: { stages },
    };
  },
};
