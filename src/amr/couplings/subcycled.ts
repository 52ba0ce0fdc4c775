/** The subcycled coupling: each level of an explicit method takes its own steps, with or without refluxing. */

import type { Equations } from '../../discretize/equations.js';
import { partOf } from '../../discretize/semidiscretization.js';
import { contains } from '../../expr/traverse.js';
import { meshOf } from '../../grid/mesh.js';
import type { TimeWindow } from '../../integrate/attempts.js';
import type { Clock } from '../../integrate/time.js';
import { gather } from '../../interp/composite.js';
import { type BudgetStep, type BudgetTerms, combineAccounts, unchanged } from '../budget.js';
import type { CompositeTask } from '../conservation/conservation.js';
import type { Correction } from '../conservation/correction.js';
import { Refluxing } from '../conservation/refluxing.js';
import { compositeValues, type HierarchyState, type LevelState, meshOfLevels } from '../state.js';
import type { Statistics } from '../statistics.js';
import type { CoupledStep, Coupling } from './coupling.js';
import { stateAfter } from './history.js';
import type { LevelRecord, LevelRecursion } from './level-recursion.js';
import type { Crossing, StandingGrid } from './standing-grid.js';

/** With refluxing the grid stands for a whole step of the base grid, which is therefore at most this many of any other level's. */
const MOST_SUBSTEPS = 8;
/**
 * Without, a step of the base grid is cut to what a level does in a few seconds, so that a run can be stopped: `work` in
 * nodes times stages, where a stage costs as much as `overhead` nodes more. It is never cut below `leastSubsteps`.
 */
const RESPONSE = { work: 1e8, overhead: 1000, leastSubsteps: 4 };

export class SubcycledCoupling implements Coupling {
  private readonly hasRatesInConditions: boolean;

  /** `conservative` is given for refluxing. */
  constructor(
    private readonly equations: Equations,
    private readonly recursion: LevelRecursion,
    private readonly terms: BudgetTerms,
    private readonly conservative?: { readonly grid: StandingGrid; readonly correction: Correction },
  ) {
    this.hasRatesInConditions = equations.discrete.model.boundary.some(({ conditions }) =>
      conditions.some((condition) => condition && contains(condition.residual, ({ operator }) => operator === 'dt')),
    );
  }

  step(state: HierarchyState, window: TimeWindow, statistics: Statistics): CoupledStep {
    const { conservative, recursion } = this;
    if (conservative)
      return conservative.grid.step(state, window, statistics, (task) =>
        this.refluxed(task, conservative.correction, statistics),
      );

    const maxStep = Math.min(window.maxStep, ...state.levels.slice(1).map((level) => this.reachInSeconds(level)));
    const { levels, accepted, record } = recursion.step(
      { state, statistics },
      state.levels,
      { ...window, maxStep },
      state.controller,
    );
    const after = (old: HierarchyState, stepped: readonly LevelState[], budget: BudgetStep): HierarchyState => {
      const all = stepped.map((level) => ({
        before: level,
        solution: level.own,
        tags: level,
        stepState: level.stepState,
      }));
      return stateAfter(this.equations.discrete, old, accepted, all, budget);
    };
    return {
      state: after(state, levels, this.byTrapezoidalRule(state, levels, accepted.clock)),
      replay: (other, variation) =>
        after(
          other,
          recursion.replay({ state: other }, other.levels, recorded(record), variation),
          unchanged(other.budget),
        ),
    };
  }

  private refluxed(task: CompositeTask, correction: Correction, statistics: Statistics): Crossing {
    const { equations, recursion } = this;
    const { state, window } = task;
    const refluxing = new Refluxing(equations, correction, task);
    const steps = task.levels.slice(1).map(({ stepState }) => stepState?.controller.step ?? Infinity);
    const limited = { ...window, maxStep: Math.min(window.maxStep, MOST_SUBSTEPS * Math.min(...steps)) };
    const { levels, accepted, record } = recursion.step(
      { state, statistics, refluxing },
      refluxing.levels,
      limited,
      state.controller,
    );
    const stepStates = levels.map(({ stepState }) => stepState);
    const radius = stepStates.at(-1)?.radius ?? 0;
    return {
      ...refluxing.settle(levels, accepted.clock, radius),
      accepted,
      scales: accepted.result.scales,
      stepStates,
      replay(other, variation) {
        const varied = new Refluxing(equations, correction, other, variation.keepsAmounts);
        const stepped = recursion.replay(
          { state: other.state, refluxing: varied },
          varied.levels,
          recorded(record),
          variation,
        );
        return varied.settle(stepped, accepted.clock, radius);
      },
    };
  }

  /** How far in time a level gets with a few seconds' work. */
  private reachInSeconds({ level, stepState }: LevelState): number {
    if (!stepState) return Infinity;
    const { discrete, courant } = this.equations;
    const { method } = discrete.model.settings;
    const spectrum = { ...stepState, courant: 0, courantBound: courant.bound };
    const step = Math.min(stepState.controller.step, method.stableStep?.(spectrum, false) ?? Infinity);
    const work = (level.nodes.size + RESPONSE.overhead) * (method.stages?.(step, spectrum) ?? method.order);
    return step * Math.max(RESPONSE.leastSubsteps, RESPONSE.work / work);
  }

  /** The grids move within the step, so no stage lies on one composite grid. The budget takes the two ends of the step. */
  private byTrapezoidalRule(
    { budget, clocks }: HierarchyState,
    levels: readonly LevelState[],
    clock: Clock,
  ): BudgetStep {
    const { discrete, implicit, constraints } = this.equations;
    const { model, vectors, machine, fieldCount } = discrete;
    if (model.balances.length === 0) return unchanged(budget);
    const step = clock.time - clocks[0].time;
    const [mesh, values] = [meshOfLevels(levels), compositeValues(discrete, levels)];
    // The budget needs dt(...) only on the boundary: where a condition sets the value, or holds a dt itself.
    const [earlier, before] = [{ ...clock, time: clocks[0].time }, vectors.copy(values)];
    if (this.hasRatesInConditions) {
      const rates = levels.map(({ level, own }) => {
        const result = vectors.clear(vectors.like(own));
        this.equations.explicit().rates(meshOf(level), clock, own, result);
        return result;
      });
      vectors.combine(before, [1, values], [-step, gather(machine.heap, mesh, rates, fieldCount)]);
    }
    for (const part of mesh.parts) constraints.impose(part.level, earlier, partOf(before, mesh, part));
    const stage = { clock, weight: 1 / step, past: implicit.stored(mesh, earlier, before) };
    const { gained, lastRates } = this.terms.overStages(mesh, [{ weight: step / 2, stage, values }]);
    const both = combineAccounts([step / 2, budget.lastRates ?? lastRates], [1, gained]);
    return { before: budget, pastWeights: [1], gained: both, lastRates };
  }
}

function recorded(record: LevelRecord | undefined): LevelRecord {
  if (!record) throw new Error('a step is recorded only under solve.estimateError');
  return record;
}
