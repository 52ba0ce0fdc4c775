/** Explicit steps, each level at its own pace: a finer level catches up with every step of the one above it. */

import type { Buffer } from '../backend/heap.js';
import { partOf, type Semidiscretization } from '../discretize/semidiscretization.js';
import { contains } from '../expr/traverse.js';
import type { Level } from '../grid/level.js';
import { meshOf } from '../grid/mesh.js';
import { RunSet } from '../grid/run-set.js';
import type { Course, Pace } from '../integrate/controller.js';
import { stagesFor } from '../integrate/rkc.js';
import type { ExplicitStepper } from '../integrate/system.js';
import { type Clock, instant } from '../integrate/time.js';
import { gather } from '../interp/composite.js';
import { BorderInTime } from '../interp/hermite.js';
import type { Driver } from './driver.js';
import type { Advance, ExplicitTask } from './explicit-step.js';
import { ExplicitStep, explicitStepper, MOST_STAGES } from './explicit-step.js';
import { combineAccounts } from './ledger.js';
import {
  type Books,
  buffersOf,
  compositeValues,
  type LevelState,
  meshOfLevels,
  type RunState,
  type Stride,
  type Tally,
} from './state.js';
import type { Workshop } from './workshop.js';

/** Step times eigenvalue. */
const MOST_STIFFNESS_FOR_CUBIC = 20;
/** Nodes times stages. */
const MOST_WORK = 1e8;

/** What holds throughout one step of the base grid. */
interface Context {
  readonly state: RunState;
  readonly tally: Tally;
}

/** How far a level gets with a few seconds' work. A step of the base grid is no longer, so that a run can be stopped. */
export function patience({ level, stride }: LevelState): number {
  if (!stride) return Infinity;
  const stages = stagesFor(stride.pace.step, stride.spectralRadius);
  const step = stride.pace.step * Math.min(1, (MOST_STAGES.controlled / stages) ** 2);
  return step * Math.max(4, MOST_WORK / ((level.nodes.size + 1000) * Math.min(stages, MOST_STAGES.controlled)));
}

/** The part of a level's task that concerns its border. */
export function borderTask(border: BorderInTime | undefined): Pick<ExplicitTask, 'complete' | 'setBorder'> {
  return {
    complete: ({ time }, rates) => border?.setRates(time, rates.values),
    setBorder: ({ time }, values) => border?.setValues(time, values.values),
  };
}

/** The border of the next finer level throughout a step. */
export function borderDuring(
  { hierarchy, discrete }: Workshop,
  coarse: Level,
  fine: Level,
  from: number,
  { start, end, rates, clock, stride }: Advance,
): BorderInTime {
  const { step, coupling } = discrete.model.settings;
  // The rates of stiff components make a cubic overshoot, and only error control would notice that.
  const isStraight =
    hierarchy.isBounded ||
    coupling === 'conservative' ||
    (step ?? 0) * stride.spectralRadius > MOST_STIFFNESS_FOR_CUBIC;
  const [startRates, endRates] = rates ?? [start, end];
  return new BorderInTime(
    hierarchy.border(coarse, fine),
    discrete.fieldCount,
    { time: from, values: start.values, rates: startRates.values },
    { time: clock.time, values: end.values, rates: endRates.values },
    isStraight,
  );
}

export class Subcycling implements Driver {
  private readonly explicit: ExplicitStep;
  private readonly stepper: ExplicitStepper;
  private readonly discrete: Semidiscretization;
  private readonly hasDynamicConditions: boolean;

  constructor(private readonly workshop: Workshop) {
    this.hasDynamicConditions = workshop.discrete.model.boundary.some(({ conditions }) =>
      conditions.some((condition) => condition && contains(condition.residual, ({ operator }) => operator === 'dt')),
    );
    this.discrete = workshop.discrete;
    this.explicit = new ExplicitStep(workshop);
    this.stepper = explicitStepper(this.discrete.model.settings);
  }

  step(state: RunState, course: Course, tally: Tally): ReturnType<Driver['step']> {
    const { levels, clock } = this.stepLevels(
      { state, tally },
      state.levels,
      { ...course, maxStep: Math.min(course.maxStep, ...state.levels.slice(1).map(patience)) },
      state.pace,
    );
    return {
      levels,
      clocks: [clock],
      pace: (levels[0].stride as Stride).pace,
      books: this.booked(state, levels, clock),
    };
  }

  /** The budget's terms, by the trapezoidal rule over the steps of the base grid. */
  private booked({ books, clocks }: RunState, levels: readonly LevelState[], clock: Clock): Books {
    const { discrete, form, ledger } = this.workshop;
    const { model, vectors } = discrete;
    if (model.balances.length === 0 || this.workshop.tape.isReplaying) return books;
    const step = clock.time - clocks[0].time;
    const mesh = meshOfLevels(levels);
    const values = compositeValues(discrete, levels);
    // The budget needs dt(...) only where a condition sets the value, and so gives it, or holds a dt itself.
    const earlier = { ...clock, time: clocks[0].time };
    const before = vectors.copy(values);
    if (this.hasDynamicConditions) {
      const ofLevels = levels.map(({ level, history: [own] }) => {
        const result = vectors.clear(vectors.like(own));
        this.explicit.form.rates(meshOf(level), clock, own, result);
        return result;
      });
      vectors.combine(before, [1, values], [-step, gather(discrete.machine.heap, mesh, ofLevels, discrete.fieldCount)]);
    }
    for (const part of mesh.parts) this.explicit.constraints.impose(part.level, earlier, partOf(before, mesh, part));
    const { rates } = ledger.rates(mesh, { clock, weight: 1 / step, past: form.stored(mesh, earlier, before) }, values);
    const total = combineAccounts([1, books.totals[0]], [step / 2, books.lastRates ?? rates], [step / 2, rates]);
    return { ...books, totals: [total], lastRates: rates };
  }

  /** One step of the first of these levels, and all that the finer ones need to follow it. */
  private stepLevels(
    context: Context,
    levels: readonly LevelState[],
    course: Course,
    inherited: Pace,
    border?: BorderInTime,
  ): { levels: LevelState[]; clock: Clock } {
    const { hierarchy, discrete } = this.workshop;
    const { heap } = discrete.machine;
    const [{ level }] = levels;
    const { state, tally } = context;
    const history = [{ clock: instant(course.from), values: levels[0].history[0] }];
    const task = {
      mesh: meshOf(level),
      finer: levels.at(1)?.level,
      history,
      stride: levels[0].stride,
      inherited,
      stepper: this.stepper,
      needsRates: true,
      ...borderTask(border),
    };
    const advance = this.explicit.advance(task, state.extents, course, tally);
    const { clock, stride } = advance;

    // The finer level covers what needs it at either end of the step.
    const demandAt = (time: number, values: Buffer) =>
      hierarchy.demand(level, { ...clock, time }, values, advance.scales, levels.length > 1);
    const demand = demandAt(clock.time, advance.end);
    const flagsAtStart = (): RunSet => (levels.length > 1 ? demandAt(course.from, advance.start).flags : RunSet.EMPTY);
    hierarchy.record(tally, level, clock, demand);
    const past = {
      clocks: [{ ...clock, time: course.from }],
      isInitial: state.phase === 'start' && course.from === state.time,
    };
    const first = hierarchy.finer(levels[0], demand.flags, levels, past, flagsAtStart);

    let [solution, finer]: [Buffer, LevelState[]] = [advance.end, []];
    if (first) {
      const finerBorder = borderDuring(this.workshop, level, first.level, course.from, advance);
      const mark = heap.mark();
      finer = [first, ...levels.slice(2)];
      for (let from = course.from; from < clock.time; ) {
        const stepped = this.stepLevels(
          context,
          finer,
          { ...course, from, limit: clock.time },
          stride.pace,
          finerBorder,
        );
        [finer, from] = [stepped.levels, stepped.clock.time];
        heap.release(mark, buffersOf(finer));
      }
      solution = hierarchy.updated(level, solution, first.level, finer[0].history[0]);
    }
    return {
      levels: [
        { level, history: [solution], own: solution, flags: demand.flags, needs: demand.needs, stride },
        ...finer,
      ],
      clock,
    };
  }
}
