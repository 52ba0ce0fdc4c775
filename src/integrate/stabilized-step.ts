/** One explicit step of any length on a system whose eigenvalues are real and negative, for work outside the stepping itself. */

import { rkcStep, stagesFor } from './methods/stabilized/rkc.js';
import type { Solution, System, Vector } from './system.js';
import type { Clock } from './time.js';

/** `radius` bounds the eigenvalues. */
export function stabilizedStep(
  system: Pick<System, 'vectors' | 'rhs' | 'constrain'>,
  start: Solution,
  to: Clock,
  radius: number,
): Vector {
  return rkcStep(system, start, to, stagesFor(to.time - start.clock.time, radius));
}
