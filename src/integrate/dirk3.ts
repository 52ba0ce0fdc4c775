/**
 * The diagonally implicit Runge-Kutta method of Trompert's thesis (4.6.1): third order, stage order two, strongly A-stable.
 *
 *    0  | 0
 *    2θ | θ   θ
 *    1  | b₁  b₂  θ
 */

import type { Buffer } from '../backend/heap.js';
import type { Term } from '../backend/vectors.js';
import { clamp } from '../expr/counting.js';
import type { Abscissa, Breakdown, OneStepMethod } from './system.js';
import { resolution } from './time.js';

const THETA = (3 + Math.sqrt(3)) / 6;
const WEIGHTS = [3 / 2 - THETA - 1 / (4 * THETA), -1 / 2 + 1 / (4 * THETA), THETA];
/** The rates at the start come from an implicit Euler step this short, which needs no equation solved for dt(...). */
const INSTANT = 1e-4;

export const dirk3: OneStepMethod = ({ vectors, stored, stage, solve, adopt, share }, start, densities, to) => {
  const step = to.time - start.clock.time;
  const instant = clamp(resolution(to.time) / step, INSTANT, 1);
  const abscissae: Abscissa[] = [];
  const rates: Buffer[] = [];
  const solveAt = (
    fraction: number,
    diagonal: number,
    past: Buffer,
    guess: Buffer,
    tolerance?: number,
  ): Breakdown | undefined => {
    const clock = fraction === 1 ? to : { ...to, time: start.clock.time + fraction * step };
    // An instant late in a run is not the share of the step that was asked for.
    const weight = 1 / (diagonal === fraction ? clock.time - start.clock.time : diagonal * step);
    const solved = { share: WEIGHTS[abscissae.length], stage: stage(clock, weight, past), values: guess };
    adopt(guess, 'values');
    const breakdown = solve(solved.stage, guess, tolerance);
    const held = stored({ clock, values: guess });
    rates.push(vectors.combine(held, [weight, vectors.combine(held, [1, held], [-1, past])]));
    abscissae.push(solved);
    share(guess);
    return breakdown;
  };
  const pastOf = (...factors: number[]): Buffer =>
    vectors.combine(
      vectors.like(densities),
      [1, densities],
      ...factors.map((factor, n): Term => [factor * step, rates[n]]),
    );
  const breakdown =
    solveAt(instant, instant, stored(start), vectors.copy(start.values), INSTANT) ??
    solveAt(2 * THETA, THETA, pastOf(THETA), vectors.copy(abscissae[0].values)) ??
    solveAt(
      1,
      THETA,
      pastOf(WEIGHTS[0], WEIGHTS[1]),
      vectors.fromDifferences(abscissae[0].values, 1, [[1 / (2 * THETA), abscissae[1].values]]),
    );
  return breakdown ?? { values: abscissae[2].values, abscissae };
};
