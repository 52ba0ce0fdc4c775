/**
 * Conservation under an explicit method, which has no solve that would absorb a difference. So the fields are corrected
 * at once: after regridding, and after a step whose stages have not kept the amounts exactly.
 */

import type { Buffer } from '../../backend/heap.js';
import type { NodeTerms } from '../../discretize/balance-terms.js';
import type { Equations } from '../../discretize/equations.js';
import type { CompositeGrid } from '../../grid/mesh.js';
import type { History, Solution, Term } from '../../integrate/system.js';
import { spread } from '../../interp/composite.js';
import type { Masses } from '../../interp/masses.js';
import { type BudgetStep, type BudgetTerms, combineAccounts, type MassBudget } from '../budget.js';
import { historyOf } from '../couplings/history.js';
import { pastTimesOf } from '../hierarchy/transfers.js';
import { compositeValues, type LevelState, meshOfLevels } from '../state.js';
import { startClockOf } from '../systems/explicit-step.js';
import { Amounts } from './amounts.js';
import type { CompositeTask } from './conservation.js';
import { carryDensities } from './densities.js';
import { Diffusion } from './diffusion.js';

/** Up to this step times eigenvalue, diffusion covers no more than a cell. */
const LEAST_STIFFNESS = 4;

/** The history on the grid of a step, with the amounts that it had on the old grid. */
export interface StepGrid {
  readonly mesh: CompositeGrid;
  readonly past: History;
  readonly masses: Masses;
  readonly budget: MassBudget;
  /** The same history, level by level. */
  levels(): readonly LevelState[];
}

/** An explicit step of the whole composite grid. */
export interface SummedStep {
  readonly end: Solution;
  readonly pastWeights: readonly number[];
  /** Summed over the step, without the change of what is stored. */
  readonly terms: NodeTerms;
  /**
   * Given if the levels took steps of their own, so that their fluxes differ where they meet. `stiffness` is the step
   * times the finest level's spectral radius.
   */
  readonly refluxing?: { readonly stiffness: number; readonly isApplied: boolean };
}

export class Correction {
  readonly amounts: Amounts;
  private readonly diffusion: Diffusion;

  constructor(
    private readonly equations: Equations,
    private readonly terms: BudgetTerms,
  ) {
    this.amounts = new Amounts(equations);
    this.diffusion = new Diffusion(equations.discrete);
  }

  carry({ state, levels, window }: CompositeTask, keepsAmounts = true): StepGrid {
    const { equations, amounts } = this;
    const { discrete, implicit } = equations;
    const mesh = meshOfLevels(levels);
    const { clocks } = pastTimesOf(state, startClockOf(window));
    const fields = clocks.map((_, age) => compositeValues(discrete, levels, age));
    const past = historyOf({ clocks }, fields);
    const masses = (): Masses => amounts.massesOn(mesh, clocks[0], fields[0]);
    if (mesh.isMadeOf(state.budget.mesh.levels))
      return { mesh, past, masses: masses(), budget: state.budget, levels: () => levels };

    const carried = carryDensities(equations, state, mesh, fields, clocks, keepsAmounts);
    const totals = past.map(({ clock, values }, age) => {
      const excess = amounts.absorbWithinBounds(mesh, clock, values, carried.densities[age]);
      return combineAccounts([1, state.budget.totals[age]], [1, this.terms.jump(mesh, excess)]);
    });
    const densities = past.map(({ clock, values }) => implicit.stored(mesh, clock, values));
    const corrected = (): LevelState[] => {
      const byAge = fields.map((values) => spread(discrete.machine.heap, mesh, values, discrete.fieldCount));
      return levels.map((level, depth) => ({ ...level, history: byAge.map((vectors) => vectors[depth]) }));
    };
    return { mesh, past, masses: masses(), budget: { ...state.budget, mesh, totals, densities }, levels: corrected };
  }

  /** Books the step, and takes what is left of the balances out of its solution. */
  settle(grid: StepGrid, step: SummedStep): BudgetStep {
    const { discrete, implicit } = this.equations;
    const { mesh, budget } = grid;
    const { end, pastWeights, terms } = step;
    const refluxing = mesh.parts.length > 1 ? step.refluxing : undefined;
    // The stages follow the fields by the chain rule, which keeps a nonlinear amount only to the time error.
    const isExact = !refluxing && this.amounts.areLinear;
    let densities = implicit.stored(mesh, end.clock, end.values);
    this.addStorage(grid, step, densities, isExact);
    let gained = this.terms.accountsOf(mesh, end.clock, terms);
    if (!isExact && discrete.model.balances.length > 0 && (refluxing?.isApplied ?? true)) {
      const excess = this.correct(mesh, step, densities, refluxing?.stiffness ?? 0);
      gained = combineAccounts([1, gained], [1, this.terms.jump(mesh, excess)]);
      densities = implicit.stored(mesh, end.clock, end.values);
    }
    return { before: budget, pastWeights, gained, densities };
  }

  /** Adds the change of what is stored to the summed terms, which leaves in `terms.rest` what the balances lack. */
  private addStorage({ mesh, masses, budget }: StepGrid, step: SummedStep, densities: Buffer, isExact: boolean): void {
    const { discrete } = this.equations;
    const { vectors, fieldCount } = discrete;
    const { balances, stored: slots } = discrete.model;
    const past = step.pastWeights.map((weight, age): Term => [-weight, budget.densities[age]]);
    const change = vectors.combine(vectors.like(densities), [1, densities], ...past).values;
    const rest = step.terms.rest.values;
    const add = (node: number, share: (field: number) => number): void => {
      for (let balance = 0; balance < balances.length; balance++) {
        const { field, stored } = balances[balance];
        if (stored)
          rest[node * balances.length + balance] += share(field) * change[node * slots.length + slots.indexOf(stored)];
      }
    };
    for (let node = 0; !isExact && node < mesh.size; node++) add(node, () => 1);
    mesh.lump(rest, balances.length);
    // An exact step leaves nothing but where a condition sets the value, so only the boundary is visited.
    for (const { level, first } of isExact ? mesh.parts : []) {
      const { nodes, onBoundary } = discrete.layout(level).wall;
      for (const row of onBoundary) {
        const node = first + nodes[row];
        add(node, (field) => masses.shareAt(node * fieldCount + field));
      }
    }
  }

  /** Changes the solution by `terms.rest`. It gives the excess where conditions set the values. */
  private correct(mesh: CompositeGrid, { end, terms }: SummedStep, densities: Buffer, stiffness: number): Buffer {
    const { model, vectors, fieldCount } = this.equations.discrete;
    const { balances, stored: slots } = model;
    const pairs = balances.flatMap(({ field, stored }, balance) =>
      stored ? [{ field, balance, slot: slots.indexOf(stored) }] : [],
    );
    const source = vectors.clear(vectors.like(end.values));
    const [byField, rest] = [source.values, terms.rest.values];
    for (const { field, balance } of pairs)
      for (let node = 0; node < mesh.size; node++)
        byField[node * fieldCount + field] = rest[node * balances.length + balance];
    const surplus = (stiffness > LEAST_STIFFNESS ? this.diffusion.spread(mesh, source, stiffness) : source).values;
    const target = densities.values;
    for (const { field, slot } of pairs)
      for (let node = 0; node < mesh.size; node++)
        target[node * slots.length + slot] -= surplus[node * fieldCount + field];
    return this.amounts.absorbWithinBounds(mesh, end.clock, end.values, densities);
  }
}
