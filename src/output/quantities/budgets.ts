/** The budget of each balance. What is stored is measured on the solution itself, apart from the flows. */

import type { Account, BudgetTerms } from '../../amr/budget.js';
import { compositeValues, meshOfLevels } from '../../amr/state.js';
import type { Equations } from '../../discretize/equations.js';
import type { Budget, Flows } from '../report.js';
import type { Quantity } from './quantity.js';

function flowsOf({ source, sink, inflow, outflow }: Account, entrySides: readonly string[]): Flows {
  const total = (list: readonly number[]): number => list.reduce((a, b) => a + b);
  const boundary = inflow
    .map((_, entry) => ({
      entry: entry < entrySides.length ? entry : null,
      side: entrySides[entry] ?? 'no entry',
      inflow: inflow[entry],
      outflow: outflow[entry],
    }))
    .filter((flow) => flow.entry !== null || flow.inflow + flow.outflow !== 0);
  return { inflow: total(inflow), outflow: total(outflow), source, sink, boundary };
}

export function budgets({ discrete, implicit }: Equations, terms: BudgetTerms): Quantity {
  const { fields, balances, entrySides } = discrete.model;
  return {
    measure({ levels, clocks, budget: { totals, initial, lastRates } }) {
      if (balances.length === 0) return { budget: {} };
      const mesh = meshOfLevels(levels);
      const amounts = terms.amounts(mesh, implicit.stored(mesh, clocks[0], compositeValues(discrete, levels)));
      const all = balances.map(({ field }, balance): [string, Budget] => {
        const flows = flowsOf(totals[0][balance], entrySides);
        const stored = amounts[balance] - initial[balance];
        const imbalance = stored - (flows.inflow - flows.outflow + flows.source);
        const rates = lastRates && { rates: flowsOf(lastRates[balance], entrySides) };
        return [fields[field].name, { stored, ...flows, imbalance, ...rates }];
      });
      return { budget: Object.fromEntries(all) };
    },
  };
}
