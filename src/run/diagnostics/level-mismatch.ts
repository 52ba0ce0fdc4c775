/** The error that coarse levels pass to finer ones through their borders, under the synchronous coupling. */

import { scalesOf } from '../../amr/scales.js';
import { whenAndWhere } from '../../amr/statistics.js';
import { LIKELY_WRONG } from '../../analysis/check/verdict.js';
import { LARGE_MISMATCH } from '../../analysis/doubts.js';
import { mismatchOf } from '../../analysis/mismatch.js';
import { isExplicit } from '../../integrate/method.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import { type Diagnostic, largestAbove } from './diagnostic.js';

/** This look costs about as much as a step. */
const STEPS_PER_MISMATCH = 100;

export function levelMismatch({ equations, discrete, model }: Solver): Diagnostic {
  const isSynchronous = !isExplicit(model.settings.method) && model.settings.coupling !== 'conservative';
  return {
    name: 'mismatch',
    observe({ state, steps, until, isLast }, known) {
      // Any step may be the last of a run to the steady state.
      const isDue = steps % STEPS_PER_MISMATCH === 1 || isLast || until === Infinity;
      if (!isDue || !isSynchronous || state.levels.length === 1) return known;
      const errors = mismatchOf(equations, state, scalesOf(model, state.extents));
      return (errors && largestAbove(discrete.vectors, known?.ratio ?? 0, errors, model.base, state.time)) ?? known;
    },
    doubts(_, finding) {
      if (!finding || finding.ratio <= LARGE_MISMATCH) return [];
      const { ratio, field = 0 } = finding;
      return [
        {
          note: `The coarser levels gave the finer ones wrong borders, which left an error of about ${formatNumber(100 * ratio, 2)}% of scale in ${model.fields[field].name} at ${whenAndWhere(finding)}.`,
          remedy: 'More levels will not mend their wrong borders, but solve.coupling: conservative will.',
          isGrave: ratio >= LIKELY_WRONG,
        },
      ];
    },
  };
}
