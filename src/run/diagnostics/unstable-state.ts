/** A steady state that the least disturbance would leave. `stability/stability.ts` makes the finding. */

import { formatNumber, formatPoint } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import type { Diagnostic } from './diagnostic.js';

export function unstableState({ model }: Solver): Diagnostic {
  return {
    name: 'unstableState',
    warnings({ until }, finding) {
      if (finding?.time !== until) return [];
      const { name } = model.fields[finding.field ?? 0];
      return [
        `This steady state is unstable: a disturbance of ${name}, largest near ${formatPoint(finding.point)}, would grow by a factor e in a time of ${formatNumber(1 / finding.ratio, 3)}. ` +
          `The run stayed there only because nothing disturbs it. To see where it leads, add a small disturbance to fields.${name}.initial.`,
      ];
    },
  };
}
