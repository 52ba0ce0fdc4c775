/** Explicit steps, each level at its own pace: a finer level catches up with every step of the one above it. */
import { Constraints } from '../discretize/constraints.js';
import { ExplicitForm } from '../discretize/explicit.js';
import type { Clock, Scheme } from '../discretize/scheme.js';
import type { Level } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { type Attempt, type Course, controlledStep, type Pace, startingPace } from '../integrate/controller.js';
import { longestStep, rkcError, rkcStep, stagesFor } from '../integrate/rkc.js';
import { spectralRadius } from '../integrate/spectral-radius.js';
import { type ExplicitSystem, worstEntry } from '../integrate/system.js';
import { BorderInTime, type StepEnd } from '../interp/hermite.js';
import type { Buffer } from '../wasm/heap.js';
import { type Driver, recordError } from './driver.js';
import { type Cause, causeAt, failureOf } from './failure.js';
import type { Hierarchy } from './hierarchy.js';
import { Judge, type LevelVerdict } from './judge.js';
import { scalesOf, widened } from './scales.js';
import { buffersOf, type LevelState, type RunState, type Stride, type Tally, tallyOf } from './state.js';

/** Rounding errors grow with the square of the stage count. A fixed step may go further, having no other way. */
const MOST_STAGES = { controlled: 250, fixed: 2500 };
const STEPS_PER_RADIUS = 25;

/** What holds throughout one step of the base grid. */
interface Context {
  readonly state: RunState;
  readonly tally: Tally;
}

/** One step of one level. */
interface Advance {
  readonly start: Buffer;
  readonly startRates: Buffer;
  readonly end: Buffer;
  readonly endRates: Buffer;
  readonly scales: readonly number[];
  readonly verdict: LevelVerdict;
}

export class Subcycling implements Driver {
  private readonly form: ExplicitForm;
  private readonly constraints: Constraints;
  private readonly judge: Judge;

  constructor(
    private readonly scheme: Scheme,
    private readonly hierarchy: Hierarchy,
  ) {
    this.form = new ExplicitForm(scheme);
    this.constraints = new Constraints(scheme);
    this.judge = new Judge(scheme, this.constraints);
  }

  step(state: RunState, course: Course, tally: Tally): ReturnType<Driver['step']> {
    const { levels, clock } = this.stepLevels({ state, tally }, state.levels, course, state.pace);
    return { levels, clocks: [clock], pace: (levels[0].stride as Stride).pace };
  }

  /** One step of the first of these levels, and all that the finer ones need to follow it. */
  private stepLevels(
    context: Context,
    levels: readonly LevelState[],
    course: Course,
    inherited: Pace,
    border?: BorderInTime,
  ): { levels: LevelState[]; clock: Clock } {
    const { hierarchy, scheme } = this;
    const { heap } = scheme.machine;
    const [{ level }] = levels;
    const { state, tally } = context;
    const { advance, clock, stride } = this.advanceLevel(context, levels, course, inherited, border);

    // The finer level covers what needs it at either end of the step.
    const demandAt = (time: number, values: Buffer) =>
      hierarchy.refiner.demand(level, { ...clock, time }, values, advance.scales, levels.length > 1);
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
      const endOf = (time: number, { values }: Buffer, rates: Buffer): StepEnd => ({
        time,
        values,
        rates: rates.values,
      });
      const finerBorder = new BorderInTime(
        hierarchy.border(level, first.level),
        scheme.fieldCount,
        endOf(course.from, advance.start, advance.startRates),
        endOf(clock.time, advance.end, advance.endRates),
      );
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
    return { levels: [{ level, history: [solution], own: solution, needs: demand.needs, stride }, ...finer], clock };
  }

  private advanceLevel(
    { state, tally }: Context,
    levels: readonly LevelState[],
    course: Course,
    inherited: Pace,
    border?: BorderInTime,
  ): { advance: Advance; clock: Clock; stride: Stride } {
    const { vectors, model, machine } = this.scheme;
    const { settings } = model;
    const [{ level, history, stride }] = levels;
    let unsettled = -1;
    const system = this.systemOn(level, border, (entry) => {
      unsettled = entry;
    });
    const sizes = scalesOf(model, state.extents).map((scale, field) => Math.max(scale, state.extents[field].magnitude));
    const mostStages = MOST_STAGES[settings.step ? 'fixed' : 'controlled'];

    // Until the step is chosen, a time within it serves to judge the switches: none lies before the limit.
    const start = {
      clock: { time: course.from, midStep: (course.from + course.limit) / 2 },
      values: machine.heap.copy(history[0]),
    };
    const startRates = vectors.like(start.values);
    system.constrain(start.clock, start.values);
    system.rates(start.clock, start.values, startRates);
    // Only error control notices a radius that has grown, so without it the radius is estimated at every step.
    let age = stride && stride.age < STEPS_PER_RADIUS && settings.timeTolerance < Infinity ? stride.age : 0;
    let radius = stride && age > 0 ? stride.spectralRadius : spectralRadius(vectors, system, start, startRates, sizes);

    const mark = machine.heap.mark();
    const attempt = (clock: Clock, rejected: number): Attempt<Advance, Cause> => {
      machine.heap.release(mark);
      const broken = (kind: Cause['kind'], entry: number, values: Buffer) => ({
        cause: causeAt(kind, level, clock, entry, values),
      });
      if (Number.isNaN(vectors.maxNorm(startRates))) return broken('nonFinite', worstEntry(startRates), start.values);
      if (rejected > 0 && age > 3) [age, radius] = [0, spectralRadius(vectors, system, start, startRates, sizes)];
      const step = clock.time - course.from;
      const stages = stagesFor(step, radius);
      if (!(stages <= mostStages + 1)) return broken('stiff', worstEntry(startRates), start.values);

      unsettled = -1;
      const end = rkcStep(vectors, system, start, startRates, clock, stages);
      const endRates = vectors.like(end);
      system.rates(clock, end, endRates);
      const error = rkcError(vectors, step, start.values, startRates, end, endRates);
      if (Number.isNaN(vectors.maxNorm(error))) return broken('nonFinite', worstEntry(error), end);
      if (unsettled >= 0) return broken('condition', unsettled, end);

      const scales = scalesOf(
        model,
        model.fields.every(({ scale }) => scale) ? state.extents : widened(state.extents, [end]),
      );
      const change = vectors.combine(vectors.like(end), [1, end], [-1, start.values]);
      const finer = levels.at(1)?.level;
      const verdict = this.judge.verdict({
        level,
        finer,
        clock,
        values: end,
        change,
        error,
        power: 3,
        scales,
        limitsAllChange: true,
      });
      return { ...verdict, result: { start: start.values, startRates, end, endRates, scales, verdict } };
    };

    const maxStep = Math.min(course.maxStep, longestStep(mostStages, radius));
    const stepped = controlledStep(
      settings,
      { ...course, maxStep },
      stride?.pace ?? startingPace(inherited.step, course.from),
      attempt,
    );
    tallyOf(tally, level).rejected += stepped.rejected;
    if ('stall' in stepped) {
      const isStiff = stepped.stall === 'creeping' && stepped.step > maxStep / 2 && maxStep < course.maxStep;
      throw failureOf(
        this.scheme,
        course.from,
        isStiff ? { ...stepped, cause: { ...stepped.cause, kind: 'stiff' } } : stepped,
      );
    }
    recordError(tally, stepped.result.verdict);
    return {
      advance: stepped.result,
      clock: stepped.clock,
      stride: { pace: stepped.pace, spectralRadius: radius, age: age + 1 },
    };
  }

  private systemOn(
    level: Level,
    border: BorderInTime | undefined,
    onUnsettled: (entry: number) => void,
  ): ExplicitSystem {
    return {
      rates: (clock, values, result) => {
        this.form.rates(level, clock, values, result);
        border?.setRates(clock.time, result.values);
      },
      constrain: (clock, values) => {
        border?.setValues(clock.time, values.values);
        const entry = this.constraints.impose(level, clock, values);
        if (entry >= 0) onUnsettled(entry);
      },
    };
  }
}
