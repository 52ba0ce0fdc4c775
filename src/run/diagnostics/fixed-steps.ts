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
    warnings({ state }) {
      const { uncontrolled, unstable } = state.statistics;
      const warnings: string[] = [];
      if (uncontrolled && uncontrolled.ratio > LARGE_ERROR)
        warnings.push(
          `The time error of one step reached about ${formatNumber(uncontrolled.ratio, 1)} of the field's scale at ` +
            `${whenAndWhere(uncontrolled)}. Use ${settings.step ? 'a smaller solve.step' : 'solve.timeTolerance too'}.`,
        );
      if (unstable)
        warnings.push(
          `The fixed step was ${formatNumber(unstable.ratio, unstable.ratio < 1.1 ? 4 : 2)} times the longest with which ${settings.method.name} is sure to be stable and free of wiggles, at t = ${formatNumber(unstable.time, 4)}. Use a smaller solve.step.`,
        );
      return warnings;
    },
  };
}
