/** The order at which errors fall in a sequence of runs, each twice as fine as the last. */

import { Fault, listed } from '../solving.js';

/**
 * How far an order may fall short. A coarse pair of runs, or one whose first error is small by luck, only leads to a
 * finer pair. The last two pairs are allowed more, as for an error of h² log h.
 */
const SHORTFALL = { early: 0.2, last: 0.45 };

/**
 * Requires that the error falls at `order` between two runs, or is below `floor`. `runAt(n)` gives the error and the model
 * after n halvings.
 */
export function requireOrder({ order, floor, mostHalvings }, runAt) {
  const runs = [runAt(0)];
  for (let halvings = 1; halvings <= mostHalvings; halvings++) {
    if (runs.at(-1).error < floor) return;
    runs.push(runAt(halvings));
    const [coarse, fine] = runs.slice(-2).map(({ error }) => error);
    const shortfall = halvings < mostHalvings - 1 ? SHORTFALL.early : SHORTFALL.last;
    // A run that is plainly wrong, as an unstable one is, makes any order look high.
    if (fine < floor || (coarse < 1 && Math.log2(coarse / fine) > order - shortfall)) return;
  }
  const errors = listed(runs.map(({ error }) => error));
  throw new Fault(`The errors ${errors} do not fall at order ${order}. This is the first of the runs.`, runs[0].model);
}
