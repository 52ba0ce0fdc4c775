/**
 * The stored amounts of a checkpoint, where this run measures them in another way than the run that saved it. Version
 * 0.1.0 sampled capacities at the nodes and gave some balances the other sign, and a single level samples smooth ones.
 * The fields are kept, and so is each budget; the amounts are measured anew.
 */
import type { Account, Accounts } from '../../amr/budget.js';
import { compositeValues, meshOfLevels } from '../../amr/state.js';
import type { Companion } from '../../analysis/global-error.js';
import type { Buffer } from '../../backend/heap.js';
import type { Expr } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import type { Output } from '../../output/report.js';
import type { Solver } from '../solver.js';
import type { RunState } from '../state.js';

function reversed({ source, sink, inflow, outflow }: Account): Account {
  return { source: -source, sink: sink + source, inflow: outflow, outflow: inflow };
}

/** `saved` is the budget that the checkpoint reports for the state's time. If anything changes, the method starts afresh. */
export function withAmountsMeasuredAnew(solver: Solver, given: RunState, saved: Output['budget']): RunState {
  const { discrete, implicit } = solver.equations;
  const { balances, fields, stored } = discrete.model;
  const storedIn = (levels: Companion['levels']): Buffer =>
    implicit.stored(meshOfLevels(levels), given.clocks[0], compositeValues(discrete, levels));
  const amountsIn = ({ levels }: RunState): number[] => solver.terms.amounts(meshOfLevels(levels), storedIn(levels));
  const gains = balances.map(({ field }) => saved[fields[field].name]?.stored ?? 0);
  const isReversed = amountsIn(given).map((amount, n) => {
    const before = given.budget.initial[n] + gains[n];
    return Math.abs(amount + before) < Math.abs(amount - before) / 2;
  });
  const varies = (quantity: Expr): boolean =>
    contains(quantity, ({ kind }) => kind === 'coordinate' || kind === 'zoned');
  if (!isReversed.includes(true) && !stored.some(varies)) return given;

  const state = solver.adopt(given);
  const { budget, companions } = state;
  const measured = ({ levels, densities }: Companion): Companion => ({
    levels,
    densities: densities.map(() => storedIn(levels)),
  });
  const signed = (accounts: Accounts): Accounts =>
    accounts.map((account, n) => (isReversed[n] ? reversed(account) : account));
  return {
    ...state,
    budget: {
      ...budget,
      densities: measured({ levels: state.levels, densities: budget.densities }).densities,
      initial: amountsIn(state).map((amount, n) => amount - (isReversed[n] ? -gains[n] : gains[n])),
      totals: budget.totals.map(signed),
      lastRates: budget.lastRates && signed(budget.lastRates),
    },
    companions: companions && { space: measured(companions.space), time: measured(companions.time) },
  };
}
