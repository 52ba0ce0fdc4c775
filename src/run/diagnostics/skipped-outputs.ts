/** Output times that the run never stood at. */

import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import type { Diagnostic } from './diagnostic.js';

const MOST_LISTED = 8;

export function skippedOutputs({ model }: Solver): Diagnostic {
  return {
    name: 'skipped',
    warnings({ state, outputs, until }) {
      // A resumed run may have been given times that it had passed.
      const reached = new Set(outputs.map(({ t }) => t));
      const skipped = model.output.times.filter((time) => time > until || (time < state.time && !reached.has(time)));
      if (skipped.length === 0) return [];
      const listed = skipped.slice(0, MOST_LISTED).map((time) => formatNumber(time));
      return [
        `Output times outside the run were skipped: ${listed.join(', ')}${skipped.length > MOST_LISTED ? ', ...' : ''}.`,
      ];
    },
  };
}
