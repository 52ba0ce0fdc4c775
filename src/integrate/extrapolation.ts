/** The polynomial through the past solutions. */

import type { History, Term, Vector, VectorSpace } from './system.js';

/**
 * Past a kink in the data, the polynomial through the history follows the old slope, and up to this share of the
 * distance from it is error; see the test of a linear series in test/amr/groundwater.test.ts.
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
 * Milne's device: the share of a new solution's distance from the polynomial that is local error. `ofThree` gives it
 * from s₁, s₂, s₃, the times since three past solutions, whose polynomial is off by s₁s₂s₃ u'''/6. From two, it is that
 * of implicit Euler, whose error s₁² u''/2 stands beside a distance of s₁s₂ u''/2. From one, the whole change counts.
 */
export function errorShare(
  history: History,
  time: number,
  ofThree: (s1: number, s2: number, s3: number) => number,
): number {
  const [s1, s2, s3] = history.map(({ clock }) => time - clock.time);
  const smooth = history.length > 2 ? ofThree(s1, s2, s3) : history.length > 1 ? s1 / s2 : 1;
  return history.some((past) => past.precedesKink) ? Math.max(smooth, SHARE_PAST_KINK) : smooth;
}
