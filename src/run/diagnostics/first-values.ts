/** What was wrong with the first values. `start.ts` makes the findings. */

import { formatNumber, formatPoint } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import { remedyFor, undeterminedText } from '../undetermined.js';
import type { Diagnostic } from './diagnostic.js';

export function firstValues({ model }: Solver): Diagnostic {
  const nameOf = ({ field = 0 }: { field?: number }): string => model.fields[field].name;
  return {
    name: 'firstValues',
    warnings({ state: { findings } }) {
      const { undetermined, replaced, overwritten } = findings;
      const warnings: string[] = [];
      if (undetermined)
        warnings.push(
          `${undeterminedText(model, undetermined)} The result is one solution of many. ${remedyFor(nameOf(undetermined))}`,
        );
      if (replaced)
        warnings.push(
          `The first values of ${nameOf(replaced)} contradict its equation, by ${formatNumber(replaced.ratio, 2)} near ${formatPoint(replaced.point)}, and were replaced by those that the other fields give. ` +
            'Give "initial" only for the fields that are meant to start so.',
        );
      if (overwritten)
        warnings.push(
          `The first values of ${nameOf(overwritten)} contradict an equation without dt, and changed at once, by ${formatNumber(overwritten.ratio, 2)} near ${formatPoint(overwritten.point)}. ` +
            'Give first values that satisfy it.',
        );
      return warnings;
    },
  };
}
