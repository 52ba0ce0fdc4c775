/** Takes a model from one state to the next. It holds kernels and caches, and nothing of the run's own. */

import { castDraft, Immer } from 'immer';
import { BudgetTerms } from '../amr/budget.js';
import { couplingFor } from '../amr/couplings/choice.js';
import type { Coupling } from '../amr/couplings/coupling.js';
import { SolveFailure } from '../amr/failure.js';
import { InitialValues } from '../amr/hierarchy/initial-values.js';
import { Transfers } from '../amr/hierarchy/transfers.js';
import { widened } from '../amr/scales.js';
import { buffersOf } from '../amr/state.js';
import { copyOf } from '../amr/statistics.js';
import { type Companion, changeAll, GlobalError, withCompanions } from '../analysis/global-error.js';
import type { Buffer } from '../backend/heap.js';
import { Machine } from '../backend/machine.js';
import { threadsFor } from '../backend/threads.js';
import { Equations } from '../discretize/equations.js';
import { Semidiscretization } from '../discretize/semidiscretization.js';
import type { TimeWindow } from '../integrate/attempts.js';
import { startingState } from '../integrate/controller.js';
import { type Clock, FIRST_STEP, resolution } from '../integrate/time.js';
import type { Origin } from '../interp/origin.js';
import type { Model } from '../model/model.js';
import { Pulses } from '../model/pulses.js';
import { longestStep } from '../model/read/settings.js';
import { nextSwitch } from '../model/switches.js';
import type { Monitor } from '../refine/monitors/user.js';
import { Refiner } from '../refine/refiner.js';
import { isTooShort, withTimes } from './epoch.js';
import { stepToFollow } from './stability/following-step.js';
import { Starts } from './start.js';
import type { RunState } from './state.js';

/** The types keep a state from being changed. Freezing it as well would take a fiftieth of a run with small levels. */
const { produce } = new Immer({ autoFreeze: false });

/** The step that makes the first values consistent, as a fraction of the first step. Time must resolve it to `digits`. */
const INSTANT = { share: 1e-3, digits: 100 };
/** A run with no end is taken to last `first` at the least, and else `times` as long as it has so far. */
const NOMINAL_SPAN = { first: 0.1, times: 10 };
/** In bytes. The search of the initial values on whole levels gets this much, whatever `solve.memoryLimit` says. */
const ROOM_TO_START = 2 ** 27;

/** Between these many steps from an epoch, the run can report its progress and be stopped. */
const MOST_STEPS_FROM_EPOCH = 10_000;
/** Each epoch adds about ten digits. Steps that need more than this many are taken to follow a blow-up. */
const MOST_EPOCHS = 2;

function buffersIn({ levels, budget, companions }: RunState): Buffer[] {
  const all = [{ levels, densities: budget.densities }, ...Object.values<Companion>(companions ?? {})];
  return all.flatMap((one) => [...buffersOf(one.levels), ...one.densities]);
}

export class Solver {
  readonly discrete: Semidiscretization;
  readonly equations: Equations;
  readonly terms: BudgetTerms;
  readonly globalError: GlobalError;
  readonly pulses: Pulses;
  readonly transfers: Transfers;
  private readonly coupling: Coupling;
  private readonly starts: Starts;
  private readonly refinedOn: Refiner['expressions'];
  private readonly firstBuffer: number;
  /** A time by which steps from an epoch have been seen to fail. */
  private failsBy = -Infinity;
  /** The last search for a switch, which holds for any time from `from` up to the one found. */
  private searched = { from: Infinity, to: Infinity, found: undefined as ReturnType<typeof nextSwitch> };

  constructor(
    readonly model: Model,
    monitor?: Monitor,
    origin?: Origin,
  ) {
    const { threads, interpolation } = model.settings;
    const discrete = new Semidiscretization(model, new Machine(threadsFor(threads), model.compilation.sweeps));
    const equations = new Equations(discrete);
    const [refiner, initial] = [new Refiner(equations, monitor), new InitialValues(equations, origin)];
    const transfers = new Transfers(equations, initial, interpolation === 'cubic' ? 3 : 1);
    this.discrete = discrete;
    this.equations = equations;
    this.transfers = transfers;
    this.refinedOn = refiner.expressions;
    this.terms = new BudgetTerms(equations);
    this.coupling = couplingFor(equations, refiner, transfers, this.terms);
    this.starts = new Starts(equations, refiner, initial, transfers, this.terms, this.coupling);
    this.globalError = new GlobalError(equations, transfers);
    this.pulses = new Pulses(model);
    this.firstBuffer = discrete.machine.heap.mark();
  }

  /** If the fields without `dt` cannot be solved for, the state holds their guesses, beside the failure. */
  start(): { state: RunState; failure?: SolveFailure } {
    const { from, until, memoryLimit, estimateError } = this.model.settings;
    const instant = Math.max(INSTANT.share * this.firstStep(until), INSTANT.digits * this.nearness(from));
    const {
      state: first,
      findings,
      failure,
    } = this.discrete.machine.heap.limited(Math.max(memoryLimit, ROOM_TO_START), () =>
      this.starts.first(this.justAfter(from), instant),
    );
    const state = { ...first, statistics: { levels: [] }, findings };
    return { state: estimateError ? withCompanions(state) : state, failure };
  }

  /**
   * One step of the base grid, which ends at `limit` or at a switch at the latest. `until` is the end of the run.
   * The given state stays valid until `keepOnly` leaves it out.
   */
  step(given: RunState, limit: number, until: number): RunState {
    const { machine } = this.discrete;
    const near = this.nearness(limit);
    if (limit - given.time <= near) return { ...given, time: limit };

    machine.heap.evictIdle();
    const state = this.prepared(given, until);
    const found = this.switchBefore(state.time, limit + near);
    const end = found === undefined || found.time >= limit - near ? limit : found.time;
    const isLate = isTooShort(this.model.settings.step ?? state.controller.step, state.time);
    const next =
      (isLate ? this.stepsFromEpoch(state, end, until) : undefined) ??
      this.oneStep(state, this.windowOf(state, end, until));
    if (found === undefined || next.time !== end) return next;
    return found.isJump ? { ...next, phase: 'switched' } : { ...next, kink: end };
  }

  private oneStep(state: RunState, window: TimeWindow): RunState {
    const { machine, vectors } = this.discrete;
    const refinedSizes = this.refinedOn?.beginStep(state.refinedSizes, state.levels, state.clocks[0]);
    // The work is counted on a plain copy, so that no proxy comes near a loop.
    const statistics = copyOf(state.statistics);
    const next = machine.heap.limited(this.model.settings.memoryLimit, () => {
      const step = this.coupling.step(state, window, statistics);
      return { ...step.state, ...this.globalError.follow(state, step) };
    });

    const solutions = next.levels.map(({ history }) => history[0]);
    return produce(state, (draft) => {
      Object.assign(draft, next, { refinedSizes });
      draft.statistics = castDraft(statistics);
      draft.extents = castDraft(widened(vectors, state.extents, solutions));
      draft.phase = 'running';
    });
  }

  /**
   * Takes steps in a time that counts from now, until they are long enough for the clock again. If they fail even so, it
   * gives nothing, and ordinary steps go on to the failure, which they can then place in time.
   */
  private stepsFromEpoch(given: RunState, limit: number, until: number): RunState | undefined {
    const { discrete } = this;
    if (given.time <= this.failsBy) return undefined;
    const mark = discrete.machine.heap.mark();
    let [state, epoch, end, epochs] = [given, 0, limit, 0];
    const isShort = (): boolean =>
      isTooShort(state.controller.step, given.time) ||
      state.clocks.some((clock, age) => age > 0 && isTooShort(state.clocks[age - 1].time - clock.time, given.time));
    try {
      for (let count = 0; count === 0 || (state.time < end && isShort()); count++) {
        if (count >= MOST_STEPS_FROM_EPOCH && epoch + state.time > given.time + this.nearness(given.time)) break;
        if (count === 0 || (epochs < MOST_EPOCHS && isTooShort(state.controller.step, state.time))) {
          // The new time starts a little above zero, so that it has a resolution too.
          const shift = state.time - resolution(state.time);
          [state, epoch, end, epochs] = [
            withTimes(state, (time) => time - shift),
            epoch + shift,
            end - shift,
            epochs + 1,
          ];
          discrete.epoch = epoch;
        }
        const { until: last, maxStep } = this.windowOf({ ...state, time: epoch + state.time }, limit, until);
        state = this.oneStep(state, { from: state.clocks[0].time, limit: end, until: last - epoch, maxStep });
        discrete.machine.heap.release(mark, buffersIn(state));
        discrete.machine.heap.evictIdle();
      }
    } catch (error) {
      if (!(error instanceof SolveFailure)) throw error;
      this.failsBy = epoch + state.time + this.nearness(epoch + state.time);
      discrete.machine.heap.release(mark);
      return undefined;
    } finally {
      discrete.epoch = 0;
    }
    // A history that the clock cannot tell apart is of no use, so the method starts afresh.
    const phase = isShort() ? 'switched' : 'running';
    return { ...withTimes(state, (time) => (time === end ? limit : epoch + time)), phase };
  }

  /** A state that was reached with another method, coupling or number of levels, made fit for these. */
  adopt(state: RunState): RunState {
    return changeAll(state, (one) => this.starts.afterChange(one));
  }

  /** Takes back all buffers but those of these states. */
  keepOnly(...states: RunState[]): void {
    this.discrete.machine.heap.release(this.firstBuffer, states.flatMap(buffersIn));
  }

  /** Times closer together than this count as one. At t = 0 it is still large enough to divide by. */
  nearness(time: number): number {
    return Math.max(4 * resolution(time), 1e-200);
  }

  private windowOf({ time, clocks, controller, stability }: RunState, limit: number, until: number): TimeWindow {
    const { settings, isDriven } = this.model;
    const longest = Math.min(longestStep(settings, isDriven, until), stepToFollow(settings, stability));
    const maxStep = this.pulses.safeStep(time, Math.min(longest, controller.step, limit - time)) ?? longest;
    const nominal = settings.from + Math.max(NOMINAL_SPAN.first, NOMINAL_SPAN.times * (time - settings.from));
    return { from: clocks[0].time, limit, until: until < Infinity ? until : nominal, maxStep };
  }

  private firstStep(until: number): number {
    const { firstStep, from } = this.model.settings;
    return firstStep ?? FIRST_STEP * (until > from && until < Infinity ? until - from : NOMINAL_SPAN.first);
  }

  private justAfter(time: number): Clock {
    return { time, midStep: time + this.nearness(time) };
  }

  private prepared(state: RunState, until: number): RunState {
    if (state.phase === 'start')
      return {
        ...state,
        controller: startingState(Math.max(this.firstStep(until), state.controller.step), state.time),
      };
    return state.phase === 'switched'
      ? changeAll(state, (one) => this.starts.afterJump(one, this.justAfter(state.time)))
      : state;
  }

  private switchBefore(from: number, to: number): ReturnType<typeof nextSwitch> {
    const { searched, model } = this;
    if (searched.to !== to || from < searched.from || from + this.nearness(from) >= (searched.found?.time ?? to)) {
      const found = nextSwitch(model.switches, from, to, (time) => this.nearness(time), model.parameterValue);
      this.searched = { from, to, found };
    }
    return this.searched.found;
  }
}
