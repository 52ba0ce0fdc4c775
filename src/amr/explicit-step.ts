/** One controlled step of an explicit method, on a level or on a composite grid. */

import type { Buffer } from '../backend/heap.js';
import { Constraints } from '../discretize/boundary/constraints.js';
import { ExplicitForm } from '../discretize/explicit.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import { partOf } from '../discretize/semidiscretization.js';
import type { Level } from '../grid/level.js';
import type { Mesh } from '../grid/mesh.js';
import type { Attempt, Course, Pace } from '../integrate/controller.js';
import { startingPace } from '../integrate/controller.js';
import { halvedExplicit } from '../integrate/halved.js';
import { MULTISTEP, multistep } from '../integrate/multistep.js';
import { rkc, rkcError } from '../integrate/rkc.js';
import { RUNGE_KUTTA, rungeKutta } from '../integrate/runge-kutta.js';
import { spectralRadius } from '../integrate/spectral-radius.js';
import type { ExplicitStepper, ExplicitSystem, Snapshot, Spectrum } from '../integrate/system.js';
import { worstEntry } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import type { Settings } from '../model/read/settings.js';
import { recordExcesses } from './driver.js';
import type { Blame, Cause } from './failure.js';
import { causeOn, failureOf } from './failure.js';
import type { LevelVerdict } from './judge.js';
import { Judge, UNJUDGED, worseVerdict } from './judge.js';
import { magnitudeOf, scalesOf, widened } from './scales.js';
import { spaceErrorOn } from './space-error.js';
import type { Extent, Stride, Tally } from './state.js';
import { tallyOf } from './state.js';
import type { Take } from './tape.js';
import type { Workshop } from './workshop.js';

/** Rounding errors grow with the square of RKC's stage count. A fixed step may go further, having no other way. */
export const MOST_STAGES = { controlled: 250, fixed: 2500 };
const STEPS_PER_RADIUS = 25;
/** The Courant number is known only at the start of a step. */
const SAFETY = 0.95;
/** A run that needs more steps than this for stability alone is one for an implicit method. */
const MOST_STIFF_STEPS = 1e6;

export function explicitStepper({ method, starter, step }: Settings): ExplicitStepper {
  if (method === 'rkc') return rkc(MOST_STAGES[step ? 'fixed' : 'controlled']);
  if (method in MULTISTEP)
    return multistep(MULTISTEP[method as keyof typeof MULTISTEP], rungeKutta(RUNGE_KUTTA[starter]));
  return rungeKutta(RUNGE_KUTTA[method as keyof typeof RUNGE_KUTTA]);
}

export interface ExplicitTask {
  readonly mesh: Mesh;
  /** The level under this one, if the mesh is a single level. */
  readonly finer?: Level;
  readonly history: readonly Snapshot[];
  readonly stride: Stride | undefined;
  /** For a level that has no stride yet. */
  readonly inherited: Pace;
  readonly stepper: ExplicitStepper;
  /** Completes the rates that each node has by itself. */
  readonly complete: (clock: Clock, rates: Buffer) => void;
  /** Sets what the conditions do not: before them, and after. */
  readonly setBorder?: (clock: Clock, values: Buffer) => void;
  readonly conform?: (values: Buffer, isStage: boolean) => void;
  /** Takes the place of the plain rates in the stages, and is opened anew for each attempt. */
  readonly accounts?: {
    open(): void;
    rates(clock: Clock, values: Buffer, result: Buffer, weight: number, forcing?: Buffer): void;
  };
  /** Whether the rates at both ends are wanted, for the border of a finer level. */
  readonly needsRates?: boolean;
}

export interface Advance {
  readonly clock: Clock;
  readonly start: Buffer;
  readonly end: Buffer;
  readonly rates?: readonly [start: Buffer, end: Buffer];
  readonly memory: readonly number[];
  readonly scales: readonly number[];
  readonly stride: Stride;
}

type Trial = Omit<Advance, 'clock' | 'stride'> & { readonly verdict: LevelVerdict };

export class ExplicitStep {
  readonly form: ExplicitForm;
  readonly constraints: Constraints;
  private readonly judge: Judge;
  private readonly discrete: Semidiscretization;

  constructor(private readonly workshop: Workshop) {
    this.discrete = workshop.discrete;
    this.form = new ExplicitForm(this.discrete, workshop.form.slopes);
    this.constraints = new Constraints(this.discrete);
    this.judge = new Judge(this.discrete, this.constraints);
  }

  /** Throws a `SolveFailure` if no step will do. */
  advance(task: ExplicitTask, extents: readonly Extent[], course: Course, tally: Tally): Advance {
    const { vectors, model, machine } = this.discrete;
    const { settings } = model;
    const { tape } = this.workshop;
    const { mesh, stride } = task;
    const stepper = tape.role === 'time' ? halvedExplicit(task.stepper) : task.stepper;
    const depth = mesh.parts[0].level.lattice.depth;
    const unsettled = { entry: -1 };
    // Until the step is chosen, a time within it serves to judge the switches: none lies before the limit. The clock
    // is just inside the step, where a term that is guarded by if(t > 0, ...) has a value.
    const start = {
      clock: { time: course.from + Number.MIN_VALUE, midStep: (course.from + course.limit) / 2 },
      values: vectors.copy(task.history[0].values),
    };
    const { system, plainRates } = this.systemOf(task, start, unsettled, this.forcingOf(mesh, course.from));
    system.constrain(start.clock, start.values);

    // Only error control notices a radius that has grown, so without it the radius is estimated at every step.
    let age = stride && stride.age < STEPS_PER_RADIUS && settings.timeTolerance < Infinity ? stride.age : 0;
    const estimate = (): Pick<Spectrum, 'radius' | 'damping'> => this.radiusOf(task, start, extents);
    const { courant } = this.workshop;
    let spectrum: Spectrum = {
      ...(stride && age > 0
        ? { radius: stride.spectralRadius, damping: stride.damping ?? stride.spectralRadius }
        : estimate()),
      courant: courant.largestOn(mesh, start.clock, start.values),
      courantBound: courant.bound,
    };

    const mark = machine.heap.mark();
    const attempt = (clock: Clock, rejected: number): Attempt<Trial, Blame> => {
      machine.heap.release(mark);
      const broken = (kind: Cause['kind'], entry: number, values: Buffer) => ({
        cause: () => causeOn(kind, mesh, clock, entry, values),
      });
      if (rejected > 0 && age > 3) [age, spectrum] = [0, { ...spectrum, ...estimate() }];
      const step = clock.time - course.from;
      const instability = tape.isReplaying ? 0 : step / stepper.longestStep(spectrum);
      const isEndless = !settings.step && instability > 0.9 && (course.until - clock.time) / step > MOST_STIFF_STEPS;
      const tooStiff = (): { cause: Blame } => broken('stiff', worstEntry(plainRates(start)), start.values);
      if (isEndless && settings.minStep === 0)
        throw failureOf(this.discrete, course.from, { stall: 'creeping', step, ...tooStiff() });
      // A fixed step may pass a limit that is there for the bounds; a warning then says so.
      if (!(instability <= (settings.step && settings.method !== 'rkc' ? 10 : 1.01))) return tooStiff();

      unsettled.entry = -1;
      task.accounts?.open();
      const {
        values: end,
        error: own,
        memory = [1],
      } = stepper.step(vectors, system, [start, ...task.history.slice(1)], clock, spectrum);
      const rates =
        (own || tape.isReplaying) && !task.needsRates
          ? undefined
          : ([plainRates(start), plainRates({ clock, values: end })] as const);
      const error = own ?? (rates ? rkcError(vectors, step, start.values, rates[0], end, rates[1]) : end);
      const suspect = [error, end].find((vector) => Number.isNaN(vectors.maxNorm(vector)));
      if (suspect) {
        const first = plainRates(start);
        return Number.isNaN(vectors.maxNorm(first))
          ? broken('nonFinite', worstEntry(first), start.values)
          : broken('nonFinite', worstEntry(suspect), end);
      }
      if (unsettled.entry >= 0) return broken('condition', unsettled.entry, end);

      const scales = scalesOf(
        model,
        model.fields.every(({ scale }) => scale) ? extents : widened(vectors, extents, [end]),
      );
      if (tape.isReplaying)
        return { ...UNJUDGED, result: { start: start.values, end, rates, memory, scales, verdict: UNJUDGED } };
      const change = vectors.combine(vectors.like(end), [1, end], [-1, start.values]);
      const verdicts = mesh.parts
        .filter(({ level }) => level.nodes.size > 0)
        .map((part) =>
          this.judge.verdict({
            level: part.level,
            finer: task.finer,
            clock,
            values: partOf(end, mesh, part),
            change: partOf(change, mesh, part),
            error: partOf(error, mesh, part),
            power: stepper.power,
            scales,
            limitsAllChange: true,
          }),
        );
      const verdict = verdicts.reduce(worseVerdict);
      return {
        ...verdict,
        result: { start: start.values, end, rates, memory, scales, verdict: { ...verdict, instability } },
      };
    };

    const maxStep = Math.min(course.maxStep, SAFETY * stepper.longestStep(spectrum) || Infinity);
    const stepped = tape.control(
      depth,
      settings,
      { ...course, maxStep },
      stride?.pace ?? startingPace(task.inherited.step, course.from),
      attempt,
    );
    tallyOf(tally, mesh.parts[0].level).rejected += stepped.rejected;
    if ('stall' in stepped) throw failureOf(this.discrete, course.from, stepped);
    const { result, clock, pace } = stepped;
    recordExcesses(tally, result.verdict);
    if (tape.isRecording)
      tape.at(depth, course.from).ends = [result.start, result.end].map(({ values }) => values.slice());
    return {
      ...result,
      clock,
      stride: { pace, spectralRadius: spectrum.radius, damping: spectrum.damping, age: age + 1 },
    };
  }

  /** For the shadow in space: the solution's truncation error, which is linear in time between the ends of its step. */
  private forcingOf(mesh: Mesh, from: number): ((clock: Clock) => Buffer) | undefined {
    const {
      tape,
      discrete: { vectors, machine },
    } = this.workshop;
    const { ends, stepped } = tape.role === 'space' ? tape.at(mesh.parts[0].level.lattice.depth, from) : ({} as Take);
    if (!ends || !stepped) return undefined;
    const [first, last] = [from, stepped.clock.time].map((time, end) =>
      spaceErrorOn(this.workshop, mesh, { ...stepped.clock, time }, machine.heap.copyOf(ends[end])),
    );
    const result = vectors.like(first);
    return ({ time }) => {
      const fraction = (time - from) / (stepped.clock.time - from);
      return vectors.combine(result, [1 - fraction, first], [fraction, last]);
    };
  }

  private constrain({ mesh, setBorder }: ExplicitTask, clock: Clock, values: Buffer): number {
    setBorder?.(clock, values);
    let unsettled = -1;
    for (const part of mesh.parts) {
      const entry = this.constraints.impose(part.level, clock, partOf(values, mesh, part));
      if (entry >= 0) unsettled = part.first * this.discrete.fieldCount + entry;
    }
    return unsettled;
  }

  /** The rates at the start are computed once, however often they are asked for. */
  private systemOf(
    task: ExplicitTask,
    start: Snapshot,
    unsettled: { entry: number },
    forcingAt?: (clock: Clock) => Buffer,
  ): { system: ExplicitSystem; plainRates: (at: Snapshot) => Buffer } {
    const { vectors } = this.discrete;
    const startRates = { values: vectors.like(start.values), isKnown: false };
    const rates: ExplicitSystem['rates'] = (clock, values, result, weight) => {
      if (task.accounts && weight) task.accounts.rates(clock, values, result, weight, forcingAt?.(clock));
      else if (values === start.values && startRates.isKnown) vectors.copy(startRates.values, result);
      else this.form.rates(task.mesh, clock, values, result, undefined, forcingAt?.(clock));
      if (values === start.values && !startRates.isKnown) {
        vectors.copy(result, startRates.values);
        startRates.isKnown = true;
      }
      task.complete(clock, result);
    };
    const constrain: ExplicitSystem['constrain'] = (clock, values) => {
      unsettled.entry = Math.max(unsettled.entry, this.constrain(task, clock, values));
      task.conform?.(values, values !== start.values);
    };
    const plainRates = ({ clock, values }: Snapshot): Buffer => {
      const result = vectors.like(values);
      rates(clock, values, result);
      return result;
    };
    return { system: { rates, constrain }, plainRates };
  }

  private radiusOf(
    task: ExplicitTask,
    start: Snapshot,
    extents: readonly Extent[],
  ): Pick<Spectrum, 'radius' | 'damping'> {
    const { vectors, model, machine } = this.discrete;
    const sizes = scalesOf(model, extents).map((scale, field) => Math.max(scale, magnitudeOf(extents[field])));
    const system: ExplicitSystem = {
      rates: (clock, values, result) => {
        this.form.ratesWithoutUpwind(task.mesh, clock, values, result);
        task.complete(clock, result);
      },
      constrain: (clock, values) => {
        this.constrain(task, clock, values);
        task.conform?.(values, false);
      },
    };
    return machine.heap.scoped(() => {
      const rates = vectors.like(start.values);
      system.rates(start.clock, start.values, rates);
      return spectralRadius(vectors, system, start, rates, sizes);
    });
  }
}
