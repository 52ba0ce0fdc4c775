/** A measure of the time that a run takes, which is the same on every machine. */

import { sum } from 'd3-array';
import type { Statistics } from '../../amr/statistics.js';

/** A step on a level takes about as long as this many nodes do, besides its own. */
const NODES_PER_STEP = 500;

/** In nodes times steps. */
export function workOf({ levels }: Statistics): number {
  return sum(
    levels,
    ({ steps, rejected, nodes }) => (steps + rejected) * (NODES_PER_STEP + nodes / Math.max(steps, 1)),
  );
}
