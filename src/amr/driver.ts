/** What the ways of stepping a hierarchy have in common. */

import type { Course } from '../integrate/controller.js';
import type { LevelVerdict } from './judge.js';
import type { Excess } from './state.js';
import { type RunState, type Tally, worseOf } from './state.js';

export interface Driver {
  /** Takes one step of the base grid, and counts the work into `tally`. Throws a `SolveFailure` if it cannot. */
  step(state: RunState, course: Course, tally: Tally): Pick<RunState, 'clocks' | 'levels' | 'pace' | 'books'>;
}

/** Notes what an accepted step has passed where nothing controls it: the limit of stability, or any error. */
export function recordExcesses(
  tally: Tally,
  { error, bareError, instability = 0, power, cause: blame }: LevelVerdict,
): void {
  const worse = (known: Excess | undefined, ratio: number): Excess | undefined => {
    if (!(ratio > (known?.ratio ?? 0))) return known;
    const { clock, level, entry, values } = blame();
    return worseOf(known, ratio, clock.time, level, Math.floor(entry / values.length));
  };
  if (instability > 1.01) tally.unstable = worse(tally.unstable, instability);
  // The estimate of a first step is too crude.
  if (error === 0 && power > 1) tally.uncontrolled = worse(tally.uncontrolled, bareError);
}
