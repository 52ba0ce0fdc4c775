/** Waves that run against the velocity of an `upwind` term, which then takes the wrong side. */

import { whenAndWhere } from '../../amr/statistics.js';
import { counterflowsIn } from '../../discretize/schemes/courant.js';
import type { Solver } from '../solver.js';
import { type Diagnostic, largestAbove, STEPS_PER_LOOK } from './diagnostic.js';

export function counterflow({ discrete, model }: Solver): Diagnostic {
  const fluxes = counterflowsIn(model);
  const speeds = discrete.sampler(fluxes.map(({ speed }) => speed));
  return {
    name: 'counterflow',
    observe({ state, steps }, known) {
      if (steps % STEPS_PER_LOOK !== 2 || fluxes.length === 0) return known;
      const [{ level, history }, [clock]] = [state.levels[state.levels.length - 1], state.clocks];
      const found = largestAbove(
        discrete.vectors,
        known?.ratio ?? 0,
        speeds(level, clock, history[0]),
        level,
        clock.time,
      );
      return found ? { ...found, field: fluxes[found.field].field } : known;
    },
    warnings(_, finding) {
      if (!finding) return [];
      return [
        `At ${whenAndWhere(finding)}, waves of ${model.fields[finding.field ?? 0].name} ran against the velocity of its upwind term, so that took the wrong side and may overshoot. ` +
          'Split the flux into a part that rises with the field and one that falls, each in its own upwind(V, s).',
      ];
    },
  };
}
