/** Advection with central differences, where a field is steep and the cells are too large for it. */

import { scalesOf } from '../../amr/scales.js';
import { whenAndWhere } from '../../amr/statistics.js';
import { MOST_PECLET, Peclet } from '../../discretize/schemes/peclet.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import { type Diagnostic, largestAbove, STEPS_PER_LOOK } from './diagnostic.js';

/** Up to this cell Péclet number, central differences keep a profile monotone. */
const MONOTONE = 2;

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
    doubts(_, finding) {
      if (!finding) return [];
      const { ratio, field = 0 } = finding;
      const { name } = model.fields[field];
      const size = ratio < MOST_PECLET ? `reached ${formatNumber(ratio, 2)}` : 'is infinite';
      return [
        {
          note: `The cell Péclet number of ${name} on the finest level ${size} at ${whenAndWhere(finding)}, where ${name} is steep. Above 2, central differences can make wiggles.`,
          remedy: `If ${name} has wiggles, write its advection as div(upwind(V, ${name})).`,
        },
      ];
    },
  };
}
