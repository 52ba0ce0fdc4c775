/** How the levels share an implicit step. */

import type { Buffer } from '../backend/heap.js';
import type { Term } from '../backend/vectors.js';
import { removeMean } from '../discretize/jacobian/null-space.js';
import type { Mesh } from '../grid/mesh.js';
import type { RunSet } from '../grid/run-set.js';
import type { Bdf, History } from '../integrate/bdf.js';
import type { Convergence } from '../integrate/newton.js';
import type { Abscissa } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { jet } from '../model/language/symbols.js';
import type { Tags } from '../refine/refiner.js';
import type { Cause } from './failure.js';
import type { Past } from './hierarchy.js';
import type { Accounts } from './ledger.js';
import { combineAccounts } from './ledger.js';
import type { Extent, LevelState, RunState, Tally } from './state.js';
import type { Workshop } from './workshop.js';

/** A level's part in a step. */
export interface Solved {
  /** On the new grid, before the step. */
  readonly before: LevelState;
  /** The solution as the level computed it, and with the finer levels injected. */
  readonly own: Buffer;
  readonly solution: Buffer;
  readonly demand: Tags;
  readonly convergence?: Convergence;
  /** The nodes near cells that were split or merged for this step, under conservative coupling. */
  readonly remapped?: RunSet;
}

export interface CoupledStep {
  readonly levels: readonly Solved[];
  readonly extents: readonly Extent[];
  /** For a step that is accepted: the rates of the budget's terms, and the conserved densities, newest first. */
  settle(): { rates: Accounts; last?: Accounts; densities: readonly Buffer[] };
}

export interface Coupling {
  solve(state: RunState, clock: Clock, tally: Tally): CoupledStep | Cause;
}

export function historyOf({ clocks }: RunState, vectors: readonly Buffer[]): History {
  return vectors.map((values, age) => ({ clock: clocks[age], values }));
}

/** The start of a history is seen from after the switch that began it. */
export function pastOf({ clocks, phase }: RunState, { midStep }: Clock): Past {
  return { clocks: clocks.length > 1 ? clocks : [{ ...clocks[0], midStep }], isInitial: phase === 'start' };
}

/** What a history of the fields stores. It may be the same buffers. */
export function storedHistory({ form, discrete }: Workshop, mesh: Mesh, history: History): History {
  const { stored, fields } = discrete.model;
  const storesFields = stored.length === fields.length && stored.every((quantity, field) => quantity === jet(field));
  return storesFields
    ? history
    : history.map((past) => ({ ...past, values: form.stored(mesh, past.clock, past.values) }));
}

/** The mean rates of the budget's terms, and what is left of the balances on average. */
export function meanRates(
  { ledger, discrete }: Workshop,
  mesh: Mesh,
  abscissae: readonly Abscissa[],
): { rates: Accounts; last: Accounts; residual: Buffer } {
  const all = abscissae.map(({ share, stage, values }) => ({ share, ...ledger.rates(mesh, stage, values) }));
  return {
    rates: combineAccounts(...all.map(({ share, rates }) => [share, rates] as const)),
    last: all[all.length - 1].rates,
    residual:
      all.length === 1
        ? all[0].residual
        : discrete.vectors.combine(all[0].residual, ...all.map(({ share, residual }): Term => [share, residual])),
  };
}

/** The extrapolated change for a first guess. No solve corrects the mean of a floating field, so that gets no trend. */
export function trendOn(
  { floating, discrete }: Workshop,
  bdf: Bdf,
  mesh: Mesh,
  history: History,
  { time }: Clock,
): Buffer {
  const trend = bdf.trend(history, time);
  for (const group of floating.on(mesh)) removeMean(mesh, group, group.nodes, trend.values, discrete.fieldCount);
  return trend;
}
