/**
 * The recursion of Berger and Oliger for explicit methods. A level takes one step, the next finer level catches up
 * with it in steps of its own, and then the fine solution is injected.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { Level } from '../../grid/level.js';
import { meshOf } from '../../grid/mesh.js';
import { RunSet } from '../../grid/run-set.js';
import type { AcceptedStep, TimeWindow } from '../../integrate/attempts.js';
import { type ControllerState, startingState } from '../../integrate/controller.js';
import type { Spectrum } from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';
import { BorderInTime } from '../../interp/hermite.js';
import { NO_TAGS, type Refiner, type Tags } from '../../refine/refiner.js';
import type { Refluxing } from '../conservation/refluxing.js';
import { nextLevel } from '../hierarchy/nesting.js';
import type { PastTimes, Transfers } from '../hierarchy/transfers.js';
import { buffersOf, type HierarchyState, type LevelState } from '../state.js';
import { countStep, noteResolution, type Statistics } from '../statistics.js';
import type { StepControl } from '../step-control.js';
import { ExplicitProblem, type ExplicitStep, startClockOf } from '../systems/explicit-step.js';
import type { ExplicitTask } from '../systems/explicit-system.js';
import type { Variation } from './coupling.js';

/**
 * The rates of stiff components make a cubic in time overshoot, and only error control would notice that. So above this
 * product of a fixed step and the spectral radius, a border is linear in time.
 */
const MOST_STIFFNESS_FOR_CUBIC = 20;

/** What holds throughout one step of the base grid. With `refluxing` the grid stands; without, it moves in every step. */
export interface BaseStep {
  readonly state: HierarchyState;
  readonly refluxing?: Refluxing;
}

/** A level's step, with those of the finer levels within it. */
export interface LevelRecord {
  readonly level: Level;
  readonly window: TimeWindow;
  readonly clock: Clock;
  readonly spectrum: Spectrum;
  /** Copies of the solution at the two ends, since the buffers of a substep do not last. */
  readonly ends: readonly Float64Array[];
  readonly substeps: LevelRecord[];
}

export interface SteppedLevels {
  readonly levels: LevelState[];
  readonly accepted: AcceptedStep<{ scales: readonly number[] }>;
  /** There under `solve.estimateError`. */
  readonly record?: LevelRecord;
}

export class LevelRecursion {
  constructor(
    private readonly equations: Equations,
    private readonly refiner: Refiner,
    private readonly transfers: Transfers,
    private readonly control: StepControl,
  ) {}

  /** One step of the first of these levels. If that has taken none yet, it tries the step of `inherited`. */
  step(
    base: BaseStep & { readonly statistics: Statistics },
    levels: readonly LevelState[],
    window: TimeWindow,
    inherited: ControllerState,
    border?: BorderInTime,
  ): SteppedLevels {
    const { equations, transfers } = this;
    const { model, machine } = equations.discrete;
    const { state, statistics, refluxing } = base;
    const [{ level, stepState }] = levels;

    const task = this.taskOf(base, levels[0], window, border);
    const problem = new ExplicitProblem(equations, task, stepState, window.until);
    const search = {
      window,
      controller: stepState?.controller ?? startingState(inherited.step, window.from),
      statistics,
    };
    const accepted = this.control.onGrid(problem, state.extents, { finer: levels.at(1)?.level }, search);
    const { clock, controller, result } = accepted;
    const { step } = result;
    countStep(statistics, level);
    if (task.sums) refluxing?.add(level, task.sums);
    const ends = model.settings.estimateError && [step.past[0], step.end].map(({ values }) => values.values.slice());
    const record = ends
      ? { level, window, clock, spectrum: step.spectrum, ends, substeps: [] as LevelRecord[] }
      : undefined;

    const { tags, first } = refluxing
      ? { tags: NO_TAGS, first: levels.at(1) }
      : this.regrid(base, levels, window, step, result.scales);
    let finer = first ? [first, ...levels.slice(2)] : [];
    if (first) {
      const [finerBorder, mark] = [this.borderDuring(step, level, first.level, transfers), machine.heap.mark()];
      for (let from = window.from; from < clock.time; ) {
        const substep = this.step(base, finer, { ...window, from, limit: clock.time }, controller, finerBorder);
        [finer, from] = [substep.levels, substep.accepted.clock.time];
        if (substep.record) record?.substeps.push(substep.record);
        machine.heap.release(mark, buffersOf(finer));
      }
    }
    const own = { ...this.injected(level, step, finer, tags), stepState: { ...step.radius, controller } };
    return { levels: [own, ...finer], accepted, record };
  }

  /** Takes other values on the same levels through a recorded step. */
  replay(
    base: BaseStep,
    levels: readonly LevelState[],
    { level, window, clock, spectrum, ends, substeps }: LevelRecord,
    variation: Variation,
    border?: BorderInTime,
  ): LevelState[] {
    const { equations } = this;
    const { heap } = equations.discrete.machine;
    const { method, transfers } = variation;
    const [start, end] = [startClockOf(window), clock].map((at, n) => ({ clock: at, values: heap.copyOf(ends[n]) }));
    const [source] = variation.sources([{ mesh: meshOf(level), past: [start], end }]);

    const task = { ...this.taskOf(base, levels[0], window, border), method, source };
    const problem = new ExplicitProblem(equations, task, spectrum, window.until);
    const step = this.control.replayed(window.from, clock, problem.take(clock, 0));
    if (task.sums) base.refluxing?.add(level, task.sums);

    let finer: LevelState[] = [];
    if (substeps.length > 0) {
      const first = transfers.onto(substeps[0].level, levels[0], levels.at(1), timesOf(base, window, clock));
      const [finerBorder, mark] = [this.borderDuring(step, level, first.level, transfers), heap.mark()];
      finer = [first, ...levels.slice(2)];
      for (const substep of substeps) {
        finer = this.replay(base, finer, substep, variation, finerBorder);
        heap.release(mark, buffersOf(finer));
      }
    }
    return [this.injected(level, step, finer, NO_TAGS), ...finer];
  }

  private taskOf(
    { state, refluxing }: BaseStep,
    { level, history }: LevelState,
    window: TimeWindow,
    border: BorderInTime | undefined,
  ): ExplicitTask {
    return {
      method: this.equations.discrete.model.settings.method,
      mesh: meshOf(level),
      past: [{ clock: startClockOf(window), values: history[0] }],
      extents: state.extents,
      sums: refluxing?.sumsOn(level),
      interfaces: {
        setBorder: ({ time }, values) => border?.setValues(time, values.values),
        completeRates: ({ time }, rates) => border?.setRates(time, rates.values),
      },
    };
  }

  /** The next finer level for a step. It covers what needs it at either end. */
  private regrid(
    base: BaseStep & { readonly statistics: Statistics },
    levels: readonly LevelState[],
    window: TimeWindow,
    { past, end }: ExplicitStep,
    scales: readonly number[],
  ): { tags: Tags; first: LevelState | undefined } {
    const [{ level }, hasFiner] = [levels[0], levels.length > 1];
    const tagsAt = (time: number, values: Buffer): Tags =>
      this.refiner.tags({ level, clock: { ...end.clock, time }, values, scales }, hasFiner);
    const tags = tagsAt(end.clock.time, end.values);
    noteResolution(base.statistics, level, end.clock.time, tags, this.equations.discrete.model.settings.levels);
    const atStart = (): RunSet => (hasFiner ? tagsAt(window.from, past[0].values).flags : RunSet.EMPTY);
    const finer = nextLevel(level, tags.flags, levels, atStart);
    const times = timesOf(base, window, end.clock);
    return { tags, first: finer && this.transfers.onto(finer, levels[0], levels.at(1), times) };
  }

  /** The border of the next finer level throughout a step: cubic in time, unless that could do harm. */
  private borderDuring(step: ExplicitStep, coarse: Level, fine: Level, transfers: Transfers): BorderInTime {
    const { model, fieldCount } = this.equations.discrete;
    const { step: fixedStep = 0, coupling } = model.settings;
    const isStraight =
      transfers.isBounded || coupling === 'conservative' || fixedStep * step.spectrum.radius > MOST_STIFFNESS_FOR_CUBIC;
    const rates = isStraight ? undefined : step.rates();
    const [start, end] = [step.past[0], step.end].map(({ clock, values }, n) => ({
      time: clock.time,
      values: values.values,
      rates: (rates?.[n] ?? values).values,
    }));
    return new BorderInTime(transfers.border(coarse, fine), fieldCount, start, end, isStraight);
  }

  private injected(
    level: Level,
    { end }: ExplicitStep,
    [fine]: readonly LevelState[],
    { flags, needs }: Tags,
  ): LevelState {
    const own = fine ? this.transfers.injected(level, end.values, fine.level, fine.history[0]) : end.values;
    return { level, history: [own], own, flags, needs };
  }
}

function timesOf({ state }: BaseStep, { from }: TimeWindow, clock: Clock): PastTimes {
  return { clocks: [{ ...clock, time: from }], isInitial: state.phase === 'start' && from === state.time };
}
