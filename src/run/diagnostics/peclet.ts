/** Advection with central differences, where a field is steep and the cells are too large for it. */

import { scalesOf } from '../../amr/scales.js';
import { whenAndWhere } from '../../amr/statistics.js';
import { MOST_PECLET, Peclet } from '../../discretize/schemes/peclet.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import { type Diagnostic, largestAbove, STEPS_PER_LOOK } from './diagnostic.js';

/** Up to this cell Péclet number, central differences keep a profile monotone. */
const MONOTONE = 2;
/** More levels than this cost too much to be worth suggesting. */
const MOST_LEVELS_SUGGESTED = 3;

export function peclet({ discrete, model }: Solver): Diagnostic {
  const numbers = discrete.machine.lazy(() => new Peclet(discrete));
  return {
    name: 'peclet',
    observe({ state, steps, isLast }, known) {
      if (!(steps % STEPS_PER_LOOK === 0 || isLast) || !numbers().exists) return known;
      const [{ level, history }, [clock]] = [state.levels[state.levels.length - 1], state.clocks];
      const found = numbers().on(level, clock, history[0], scalesOf(model, state.extents));
      return largestAbove(discrete.vectors, known?.ratio ?? MONOTONE, found, level, clock.time) ?? known;
    },
    warnings(_, finding) {
      if (!finding) return [];
      const { ratio, field = 0 } = finding;
      const { name } = model.fields[field];
      const levels = Math.ceil(Math.log2(ratio / MONOTONE));
      return [
        `The cell Péclet number of ${name} on the finest level ${ratio < MOST_PECLET ? `reached ${formatNumber(ratio, 2)}` : 'is infinite'} at ${whenAndWhere(finding)}, where ${name} is steep. ` +
          `Above 2, central differences can make wiggles. Write the advection as div(upwind(V, ${name}))${levels <= MOST_LEVELS_SUGGESTED ? `, or refine by ${levels} more level${levels > 1 ? 's' : ''}` : ''}.`,
      ];
    },
  };
}
