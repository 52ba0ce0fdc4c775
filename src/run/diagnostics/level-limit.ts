/** A solution that asks for more levels than `solve.levels` allows. */

import { whenAndWhere } from '../../amr/statistics.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import type { Diagnostic } from './diagnostic.js';

export function levelLimit({ model: { settings } }: Solver): Diagnostic {
  return {
    name: 'unresolved',
    doubts({ state }) {
      const { unresolved, levels } = state.statistics;
      if (!unresolved) return [];
      const last = levels.at(settings.levels - 1);
      const note =
        `The level limit (solve.levels: ${settings.levels}) kept spaceTolerance from being met in ${last?.unresolved} of the ${last?.steps} steps of that level. The monitor reached ` +
        `${formatNumber(unresolved.ratio, 2)} times the tolerance at ${whenAndWhere(unresolved)}.`;
      return [{ note }];
    },
  };
}
