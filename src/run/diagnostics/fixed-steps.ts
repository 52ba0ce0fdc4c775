/** Steps that no tolerance controls, and that were too long for accuracy or for stability. */

import { whenAndWhere } from '../../amr/statistics.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import type { Diagnostic } from './diagnostic.js';

/** A local error above this fraction of scale shows in a picture. */
const LARGE_ERROR = 0.05;

export function fixedSteps({ model: { settings } }: Solver): Diagnostic {
  return {
    name: 'uncontrolled',
    doubts({ state }) {
      const { uncontrolled } = state.statistics;
      if (!uncontrolled || uncontrolled.ratio <= LARGE_ERROR) return [];
      return [
        {
          note: `The time error of one step reached about ${formatNumber(uncontrolled.ratio, 1)} of the field's scale at ${whenAndWhere(uncontrolled)}.`,
          remedy: `It may be enough to use ${settings.step ? 'a smaller solve.step' : 'solve.timeTolerance too'}.`,
          isGrave: true,
        },
      ];
    },
    warnings({ state }) {
      const { unstable } = state.statistics;
      if (!unstable) return [];
      return [
        `The fixed step was ${formatNumber(unstable.ratio, unstable.ratio < 1.1 ? 4 : 2)} times the longest with which ${settings.method.name} is sure to be stable and free of wiggles, at t = ${formatNumber(unstable.time, 4)}. Use a smaller solve.step.`,
      ];
    },
  };
}
