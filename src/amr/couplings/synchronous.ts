/**
 * The synchronous coupling, which is the algorithm of VLUGR2 (Blom and Verwer, section 3). All levels take the same
 * implicit step, one after the other, and each takes its border from the one above. The numbers are those of the paper.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { compositeOf, meshOf } from '../../grid/mesh.js';
import type { AcceptedStep, TimeWindow } from '../../integrate/attempts.js';
import type { Clock } from '../../integrate/time.js';
import { gather } from '../../interp/composite.js';
import { NO_TAGS, type Refiner, type Tags } from '../../refine/refiner.js';
import { type BudgetStep, type BudgetTerms, type GridStageValue, unchanged } from '../budget.js';
import { type LevelEstimate, worseEstimate } from '../error-norm.js';
import type { Cause } from '../failure.js';
import { nextLevel } from '../hierarchy/nesting.js';
import { pastTimesOf, type Transfers } from '../hierarchy/transfers.js';
import { scalesOf, widened } from '../scales.js';
import type { HierarchyState, LevelState } from '../state.js';
import { countStep, countsOf, noteResolution, type Statistics } from '../statistics.js';
import type { StepControl } from '../step-control.js';
import { buffersOf, type ImplicitStep, implicitStep } from '../systems/implicit-step.js';
import type { ImplicitTask } from '../systems/implicit-system.js';
import { StageBorders } from '../systems/stage-borders.js';
import type { CoupledStep, Coupling, Variation } from './coupling.js';
import { historyOf, stateAfter } from './history.js';

/** A level that has been solved. Its `solution` is its own until the finer levels are injected. */
interface Solved {
  readonly before: LevelState;
  readonly step: ImplicitStep;
  readonly borders: StageBorders;
  readonly tags: Tags;
  solution: Buffer;
}

export class SynchronousCoupling implements Coupling {
  constructor(
    private readonly equations: Equations,
    private readonly refiner: Refiner,
    private readonly transfers: Transfers,
    private readonly control: StepControl,
    private readonly terms: BudgetTerms,
  ) {}

  step(state: HierarchyState, window: TimeWindow, statistics: Statistics): CoupledStep {
    const { settings } = this.equations.discrete.model;
    // 5. The controller repeats the attempt until it accepts one, and then chooses the next step.
    const search = { window, controller: state.controller, statistics };
    const accepted = this.control.advance(state.levels[0].level, search, (clock) =>
      this.attempt(state, clock, statistics),
    );
    for (const { before, tags } of accepted.result) {
      countStep(statistics, before.level);
      noteResolution(statistics, before.level, accepted.clock.time, tags, settings.levels);
    }
    return {
      state: this.stateAfter(state, accepted, accepted.result, this.budgetStep(state, accepted.result)),
      replay: (other, variation) => this.replay(other, accepted, variation),
    };
  }

  private attempt(
    state: HierarchyState,
    clock: Clock,
    statistics: Statistics,
  ): { result: Solved[]; estimate: LevelEstimate } | Cause {
    const { equations, transfers } = this;
    const { model, vectors, machine } = equations.discrete;
    const levels: Solved[] = [];
    let { extents } = state;

    // 0. Start with the base grid.
    for (let before: LevelState | undefined = state.levels[0]; before; ) {
      const { level }: LevelState = before;
      const [old, mark] = [state.levels.slice(levels.length), machine.heap.mark()];
      // 1. Solve on the current grid, with (2c) its border interpolated from the coarser one and (2d) a guess from its history.
      const task = this.taskOf({ ...state, extents }, before, levels.at(-1), transfers);
      const convergence = state.clocks.length > 1 ? old.at(0)?.convergence : undefined;
      const step = implicitStep(equations, { ...task, convergence, effort: countsOf(statistics, level) }, clock);
      if ('kind' in step) return step;
      const { values } = step.end;
      extents = widened(vectors, extents, [values]);

      // 2. Where the resolution is not reached, (2a) make the next finer grid, and (2b) get the past solutions on it.
      const view = { level, clock, values, scales: scalesOf(model, extents), jacobian: step.jacobian };
      const tags = this.refiner.tags(view, old.length > 1);
      if (step.jacobian && !model.settings.estimateError) machine.heap.release(mark, buffersOf(step, task.borders));
      levels.push({ before, step, borders: task.borders, tags, solution: values });
      const finer = nextLevel(level, tags.flags, old);
      before = finer && transfers.onto(finer, before, old.at(1), pastTimesOf(state, clock));
    }

    // 3. Inject the fine solutions into the coarser grids.
    injectAll(levels, transfers);

    // 4. Estimate the error in time.
    const scales = scalesOf(model, extents);
    const estimates = levels.map(({ step, solution }, depth) =>
      this.control.measure(step, scales, { finer: levels.at(depth + 1)?.before.level, injected: solution }),
    );
    return { result: levels, estimate: estimates.reduce(worseEstimate) };
  }

  private replay(state: HierarchyState, accepted: AcceptedStep<Solved[]>, variation: Variation): HierarchyState {
    const { method, transfers } = variation;
    const { clock, result: taken } = accepted;
    const sources = variation.sources(taken.map(({ step, solution }) => ({ ...step, injected: solution })));
    const levels: Solved[] = [];
    for (const [depth, { before: recorded }] of taken.entries()) {
      const coarser = levels.at(-1);
      const before = coarser
        ? transfers.onto(recorded.level, coarser.before, state.levels.at(depth), pastTimesOf(state, clock))
        : state.levels[0];
      const task = this.taskOf(state, before, coarser, transfers);
      const varied = { ...task, method, source: sources[depth], effort: { newton: 0, linear: 0 } };
      const step = this.control.replayed(state.time, clock, implicitStep(this.equations, varied, clock));
      levels.push({ before, step, borders: task.borders, tags: NO_TAGS, solution: step.end.values });
    }
    injectAll(levels, transfers);
    return this.stateAfter(state, accepted, levels, unchanged(state.budget));
  }

  private taskOf(
    state: HierarchyState,
    { level, history, own }: LevelState,
    coarser: Solved | undefined,
    transfers: Transfers,
  ): Omit<ImplicitTask, 'effort'> & { borders: StageBorders } {
    const { model, vectors, fieldCount } = this.equations.discrete;
    const from = coarser && {
      prolongation: transfers.border(coarser.before.level, level),
      found: coarser.borders.found,
    };
    const [borders, past] = [new StageBorders(vectors, fieldCount, from), historyOf(state, history)];
    return { method: model.settings.method, mesh: meshOf(level), past, extents: state.extents, own, borders };
  }

  private stateAfter(
    state: HierarchyState,
    accepted: AcceptedStep<unknown>,
    levels: readonly Solved[],
    budget: BudgetStep,
  ): HierarchyState {
    const stepped = levels.map((solved) => ({
      ...solved,
      own: solved.step.end.values,
      convergence: solved.step.convergence,
    }));
    return stateAfter(this.equations.discrete, state, accepted, stepped, budget);
  }

  /** The budget takes each stage from the uncovered part of every level. */
  private budgetStep({ budget }: HierarchyState, levels: readonly Solved[]): BudgetStep {
    const { equations } = this;
    const { machine, model, vectors, data } = equations.discrete;
    const [{ step: base }] = levels;
    if (base.stages.length === 0) return unchanged(budget);
    const mesh = compositeOf(levels.map(({ before }) => before.level));
    const stages = base.stages.map(({ weight, stage }, index): GridStageValue => {
      const composite = (pick: (value: GridStageValue, step: ImplicitStep) => Buffer): Buffer => {
        const byLevel = levels.map(({ step }) => pick(step.stages[index], step));
        return gather(machine.heap, mesh, byLevel, byLevel[0].length / base.mesh.size);
      };
      const [values, past] = [composite((value) => value.values), composite((value) => value.stage.past)];
      if (model.stored.some(data.roughness.holdsRough)) {
        // A node where two levels meet has other cells in its part than in its level, and so may store another amount.
        const byLevel = composite((value, step) => equations.storedIn(step.mesh, { ...stage, values: value.values }));
        vectors.combine(past, [1, past], [1, equations.storedIn(mesh, { ...stage, values })], [-1, byLevel]);
      }
      const blend = stage.blend && composite((value) => value.stage.blend as Buffer);
      return { weight, values, stage: { ...stage, past, blend } };
    });
    return { before: budget, pastWeights: base.pastWeights, ...this.terms.overStages(mesh, stages) };
  }
}

function injectAll(levels: readonly Solved[], transfers: Transfers): void {
  for (let depth = levels.length - 2; depth >= 0; depth--) {
    const [coarse, fine] = [levels[depth], levels[depth + 1]];
    coarse.solution = transfers.injected(coarse.before.level, coarse.solution, fine.before.level, fine.solution);
  }
}
