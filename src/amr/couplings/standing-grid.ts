/**
 * Regridding under conservative coupling. The grid stands for a whole step of the base grid. It is the one that the last
 * solution asked for; if the new solution outruns it, the step is taken again on a larger one.
 */

import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import { RunSet } from '../../grid/run-set.js';
import { intersection, union } from '../../grid/set-algebra.js';
import type { AcceptedStep, TimeWindow } from '../../integrate/attempts.js';
import { spread } from '../../interp/composite.js';
import { NO_TAGS, type Refiner } from '../../refine/refiner.js';
import type { CompositeTask, Settled } from '../conservation/conservation.js';
import { nextLevel } from '../hierarchy/nesting.js';
import { pastTimesOf, type Transfers } from '../hierarchy/transfers.js';
import { type HierarchyState, type LevelState, type LevelStepState, meshOfLevels } from '../state.js';
import { copyOf, noteResolution, type Statistics } from '../statistics.js';
import { startClockOf } from '../systems/explicit-step.js';
import type { CoupledStep, Variation } from './coupling.js';
import { type SteppedLevel, stateAfter } from './history.js';

/** A step that has been taken on a grid that stands. */
export interface Crossing extends Settled {
  readonly accepted: Omit<AcceptedStep<unknown>, 'result'>;
  /** Those that the step was measured by. */
  readonly scales: readonly number[];
  /** By depth. */
  readonly stepStates: readonly (LevelStepState | undefined)[];
  replay(task: CompositeTask, variation: Variation): Settled;
}

export class StandingGrid {
  constructor(
    private readonly discrete: Semidiscretization,
    private readonly refiner: Refiner,
    private readonly transfers: Transfers,
  ) {}

  /** `cross` takes the step on a given grid, and counts it. */
  step(
    state: HierarchyState,
    window: TimeWindow,
    statistics: Statistics,
    cross: (task: CompositeTask) => Crossing,
  ): CoupledStep {
    const { model, machine } = this.discrete;
    const [mark, before] = [machine.heap.mark(), copyOf(statistics)];
    let flags = state.levels.map((level) => level.flags);
    for (let round = 0; ; round++) {
      const levels = this.regrid(state, window, flags);
      const crossing = cross({ state, levels, window });
      const { accepted, scales, stepStates } = crossing;
      const stepped = this.byLevels(crossing).map((one, depth) => {
        const view = { level: one.before.level, clock: accepted.clock, values: one.solution, scales };
        return { ...one, tags: this.refiner.tags(view, depth + 1 < levels.length), stepState: stepStates[depth] };
      });

      const { parts } = meshOfLevels(levels);
      const isOutrun = stepped.some(({ tags }, depth) => intersection(tags.urgent, parts[depth].level.nodes).size > 0);
      if (!isOutrun || round > model.settings.levels) {
        for (const { before, tags } of stepped)
          noteResolution(statistics, before.level, accepted.clock.time, tags, model.settings.levels);
        return {
          state: stateAfter(this.discrete, state, accepted, stepped, crossing.budget),
          replay: (other, variation) => this.replay(other, { levels, window }, crossing, variation),
        };
      }
      flags = stepped.map(({ tags }, depth) => union(tags.flags, flags[depth] ?? RunSet.EMPTY));
      machine.heap.release(mark);
      forgetSteps(statistics, before);
    }
  }

  private regrid(state: HierarchyState, window: TimeWindow, flags: readonly RunSet[]): LevelState[] {
    const past = pastTimesOf(state, startClockOf(window));
    const levels = [state.levels[0]];
    for (let depth = 0; ; depth++) {
      const finer = nextLevel(levels[depth].level, flags[depth] ?? RunSet.EMPTY, state.levels.slice(depth));
      if (!finer) return levels;
      levels.push(this.transfers.onto(finer, levels[depth], state.levels.at(depth + 1), past));
    }
  }

  private replay(
    state: HierarchyState,
    { levels: taken, window }: Omit<CompositeTask, 'state'>,
    crossing: Crossing,
    variation: Variation,
  ): HierarchyState {
    const past = pastTimesOf(state, startClockOf(window));
    const levels = [state.levels[0]];
    for (let depth = 1; depth < taken.length; depth++)
      levels.push(variation.transfers.onto(taken[depth].level, levels[depth - 1], state.levels.at(depth), past));
    const settled = crossing.replay({ state, levels, window }, variation);
    return stateAfter(this.discrete, state, crossing.accepted, this.byLevels(settled), settled.budget);
  }

  private byLevels({ levels, values, remapped }: Settled): SteppedLevel[] {
    const { machine, fieldCount } = this.discrete;
    return spread(machine.heap, meshOfLevels(levels), values, fieldCount).map((solution, depth) => ({
      before: levels[depth],
      solution,
      tags: NO_TAGS,
      remapped: remapped?.[depth],
    }));
  }
}

/** A step that is taken again counts once, but its iterations all count. */
function forgetSteps(statistics: Statistics, before: Statistics): void {
  const none = { steps: 0, rejected: 0, unresolved: 0, nodes: 0 };
  const levels = statistics.levels.map(({ newton, linear }, depth) => ({
    ...(before.levels[depth] ?? none),
    newton,
    linear,
  }));
  Object.assign(statistics, { uncontrolled: before.uncontrolled, unstable: before.unstable, levels });
}
