/** A budget that does not close. */

import { compositeValues, meshOfLevels } from '../../amr/state.js';
import { LIKELY_WRONG } from '../../analysis/check/verdict.js';
import { meshOf } from '../../grid/mesh.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import type { RunState } from '../state.js';
import type { Diagnostic, ReportView } from './diagnostic.js';

/** As a share of all that has moved and all that is stored. */
const LARGE_IMBALANCE = 0.01;

/** A budget that is off, and whether that alone shows the results to be wrong. */
interface Gap {
  readonly note: string;
  readonly remedy: string;
  readonly isWrong: boolean;
}

export function imbalance({ equations, discrete, terms, model }: Solver): Diagnostic {
  const { fields, balances, settings } = model;
  /** For each balance, the integral of the size of what it stores; or its first amount, if that is more. */
  const sizesIn = ({ levels, clocks, budget }: RunState): number[] => {
    const mesh = meshOfLevels(levels);
    const densities = equations.implicit.stored(mesh, clocks[0], compositeValues(discrete, levels));
    densities.values.set(densities.values.map(Math.abs));
    return terms
      .amounts(mesh, densities)
      .map((amount, balance) => Math.max(Math.abs(amount), Math.abs(budget.initial[balance])));
  };
  const gapsIn = ({ state, outputs }: ReportView): Gap[] => {
    const sizes = balances.length > 0 ? sizesIn(state) : [];
    const { budget } = outputs[outputs.length - 1];
    return balances.flatMap(({ field }, balance) => {
      const { name } = fields[field];
      const { stored = 0, inflow = 0, outflow = 0, source = 0, sink = 0, imbalance = 0 } = budget[name] ?? {};
      const share = Math.abs(imbalance) / (inflow + outflow + source + 2 * sink + sizes[balance] + Math.abs(stored));
      if (!(share > LARGE_IMBALANCE)) return [];
      const note = `The budget of ${name} is off by ${formatNumber(100 * share, 2)}% of its terms.`;
      if (equations.nullSpaces.on(meshOf(model.base)).some((space) => space.field === field)) {
        const remedy = `No condition fixes the value of ${name}, so its sources and boundary flows must add up to zero; check them.`;
        return { note, remedy, isWrong: share >= LIKELY_WRONG };
      }
      // If nothing is stored or made, it may be that nothing flows either, and that all the terms are errors.
      const isIdle = sizes[balance] + source + 2 * sink === 0;
      const isConservative = settings.coupling === 'conservative';
      if (isIdle && isConservative) return [];
      const remedy = isConservative
        ? `Check the sources and the conditions of ${name}.`
        : 'Set solve.coupling: conservative, which keeps it across levels.';
      return { note, remedy, isWrong: share >= LIKELY_WRONG && !isIdle };
    });
  };
  return {
    name: 'imbalance',
    warnings: (view) => gapsIn(view).flatMap(({ note, remedy, isWrong }) => (isWrong ? `${note} ${remedy}` : [])),
    doubts: (view) => gapsIn(view).flatMap(({ note, remedy, isWrong }) => (isWrong ? [] : { note, remedy })),
  };
}
