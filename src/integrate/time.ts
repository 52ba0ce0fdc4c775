/** Times, and how closely they can be told apart. */

/**
 * A time at which the equations are evaluated. Comparisons on t, as in if(t < 5, ...), are evaluated at `midStep`, the
 * middle of the step under way, so that all stages of a step that ends on a switch see the same side of it.
 */
export interface Clock {
  readonly time: number;
  readonly midStep: number;
}

/** The first step tried, as a fraction of the run. The controller soon mends a wrong guess. */
export const FIRST_STEP = 1e-5;

/** The clock of a time that belongs to no step. */
export function instant(time: number): Clock {
  return { time, midStep: time };
}

/** The least step from `time` whose length keeps about two digits after rounding. */
export function resolution(time: number): number {
  return 64 * Number.EPSILON * Math.abs(time);
}
