/** A budget that does not close. */

import { compositeValues, meshOfLevels } from '../../amr/state.js';
import { formatNumber } from '../../model/errors.js';
import type { Solver } from '../solver.js';
import type { RunState } from '../state.js';
import type { Diagnostic } from './diagnostic.js';

/** As a share of all that has moved and all that is stored. */
const LARGE_IMBALANCE = 0.01;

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
  return {
    name: 'imbalance',
    warnings({ state, outputs }) {
      const sizes = balances.length > 0 ? sizesIn(state) : [];
      const { budget } = outputs[outputs.length - 1];
      return balances.flatMap(({ field }, balance) => {
        const { name } = fields[field];
        const { stored = 0, inflow = 0, outflow = 0, source = 0, sink = 0, imbalance = 0 } = budget[name] ?? {};
        const moved = inflow + outflow + source + 2 * sink + sizes[balance] + Math.abs(stored);
        if (!(Math.abs(imbalance) > LARGE_IMBALANCE * moved)) return [];
        const remedy =
          settings.coupling === 'conservative'
            ? `If no condition fixes the value of ${name}, check that its sources and boundary flows add up to zero.`
            : 'Only solve.coupling: conservative keeps it across levels.';
        return `The budget of ${name} is off by ${formatNumber((100 * Math.abs(imbalance)) / moved, 2)}% of its terms. ${remedy}`;
      });
    },
  };
}
