/** Takes a model from one state to the next. It holds kernels and caches, and nothing of the run's own. */

import { castDraft, produce } from 'immer';
import type { Driver } from '../amr/driver.js';
import { ExplicitConservative } from '../amr/explicit-conservative.js';
import type { SolveFailure } from '../amr/failure.js';
import { Hierarchy } from '../amr/hierarchy.js';
import { Ledger } from '../amr/ledger.js';
import { Lockstep } from '../amr/lockstep.js';
import { widened } from '../amr/scales.js';
import { buffersOf, type RunState } from '../amr/state.js';
import { Subcycling } from '../amr/subcycling.js';
import { Tape } from '../amr/tape.js';
import type { Workshop } from '../amr/workshop.js';
import { Shadows } from '../analysis/global-error.js';
import { Machine } from '../backend/machine.js';
import { threadsFor } from '../backend/threads.js';
import { ImplicitForm } from '../discretize/implicit.js';
import { NullSpaces } from '../discretize/jacobian/null-space.js';
import { Courant } from '../discretize/schemes/courant.js';
import { Seams } from '../discretize/schemes/seams.js';
import { Truncation } from '../discretize/schemes/truncation.js';
import { Semidiscretization } from '../discretize/semidiscretization.js';
import { startingPace } from '../integrate/controller.js';
import { type Clock, resolution } from '../integrate/time.js';
import type { Origin } from '../interp/origin.js';
import type { Model } from '../model/model.js';
import { Pulses } from '../model/pulses.js';
import { longestStep } from '../model/read/settings.js';
import { isExplicit } from '../model/schema/definition.js';
import { nextSwitch } from '../model/switches.js';
import { type Monitor, Refiner } from '../refine/refiner.js';
import { Health } from './diagnostics/health.js';
import { Beginning } from './start.js';

/** As a fraction of the run. */
const FIRST_STEP = 1e-5;
/** The step that makes first values consistent, as a fraction of the first step. */
const INSTANT = 1e-3;
/** The length that a run with no end, or with none to go, is taken to have at first. */
const NOMINAL_SPAN = 0.1;

/** In bytes, for the search of the initial values on whole levels. */
const ROOM_TO_START = 2 ** 27;

export class Solver {
  readonly workshop: Workshop;
  readonly discrete: Semidiscretization;
  private readonly driver: Driver;
  private readonly beginning: Beginning;
  private readonly shadows: Shadows;
  readonly pulses: Pulses;
  private readonly health: Health;
  private readonly firstBuffer: number;
  /** The last search for a switch, which holds for any time from `from` up to the one found. */
  private searched = { from: Infinity, to: Infinity, found: undefined as ReturnType<typeof nextSwitch> };

  constructor(
    readonly model: Model,
    monitor?: Monitor,
    origin?: Origin,
  ) {
    const discrete = new Semidiscretization(model, new Machine(threadsFor(model.settings.threads)));
    const equations = { discrete, form: new ImplicitForm(discrete), floating: new NullSpaces(discrete) };
    const [tape, truncation] = [
      new Tape(model.settings.estimateError),
      discrete.machine.lazy(() => new Truncation(discrete)),
    ];
    this.discrete = discrete;
    this.workshop = {
      ...equations,
      hierarchy: new Hierarchy(discrete, new Refiner(discrete, truncation, monitor), tape, origin),
      tape,
      truncation,
      seams: discrete.machine.lazy(() => new Seams(discrete)),
      ledger: new Ledger(equations),
      courant: new Courant(discrete),
    };
    const { method, coupling } = model.settings;
    this.driver = new (
      isExplicit(method) ? (coupling === 'conservative' ? ExplicitConservative : Subcycling) : Lockstep
    )(this.workshop);
    this.beginning = new Beginning(this.workshop, this.driver);
    this.health = new Health(this.workshop);
    this.shadows = new Shadows(this.workshop, this.driver);
    this.pulses = new Pulses(model);
    this.firstBuffer = discrete.machine.heap.mark();
  }

  start(): { state: RunState; failure?: SolveFailure } {
    const { from, until } = this.model.settings;
    const instant = Math.max(INSTANT * this.firstStep(until), 100 * this.nearness(from));
    const most = Math.max(this.model.settings.memoryLimit, ROOM_TO_START);
    const { state, failure } = this.discrete.machine.heap.limited(most, () =>
      this.beginning.start(this.justAfter(from), instant),
    );
    return { state: this.model.settings.estimateError ? Shadows.cast(state) : state, failure };
  }

  /**
   * One step of the base grid, which ends at `limit` or at a switch at the latest. `until` is the end of the run.
   * The given state stays valid until `keepOnly` leaves it out.
   */
  step(given: RunState, limit: number, until: number): RunState {
    const { settings, isDriven } = this.model;
    const near = this.nearness(limit);
    if (limit - given.time <= near) return { ...given, time: limit };

    this.discrete.machine.heap.evictIdle();
    const state = this.prepared(given, until);
    const found = this.switchBefore(state.time, limit + near);
    const end = found === undefined || found.time >= limit - near ? limit : found.time;
    const longest = longestStep(settings, isDriven, until);
    const maxStep = this.pulses.safeStep(state.time, Math.min(longest, state.pace.step, end - state.time)) ?? longest;
    const horizon =
      until < Infinity ? until : settings.from + Math.max(NOMINAL_SPAN, 10 * (state.time - settings.from));
    // The work is counted on a plain copy, so that no proxy comes near a loop.
    const tally = { ...state.tally, levels: state.tally.levels.map((counts) => ({ ...counts })) };
    const course = { from: state.clocks[0].time, limit: end, until: horizon, maxStep };
    this.workshop.tape.clear();
    const next = this.discrete.machine.heap.limited(settings.memoryLimit, () => ({
      ...this.driver.step(state, course, tally),
      shadows: this.shadows.follow(state, course),
    }));
    if (next.shadows) this.shadows.look({ ...state, ...next }, tally, next.clocks[0].time === limit);
    else if (state.shadows) tally.shadowsLost = state.time;
    this.health.look({ ...state, ...next }, tally, until);
    return produce(state, (draft) => {
      Object.assign(draft, next);
      draft.time = next.clocks[0].time;
      draft.extents = castDraft(
        widened(
          this.discrete.vectors,
          state.extents,
          next.levels.map(({ history }) => history[0]),
        ),
      );
      draft.phase = found?.isJump && draft.time === end ? 'switched' : 'running';
      if (found && !found.isJump && draft.time === end) draft.kink = end;
      draft.tally = castDraft(tally);
    });
  }

  /** A state that was reached with another method, coupling or number of levels, made fit for these. */
  adopt(state: RunState): RunState {
    return Shadows.each(state, (one) => this.beginning.adopt(one));
  }

  /** Takes back all buffers but those of these states. */
  keepOnly(...states: RunState[]): void {
    this.discrete.machine.heap.release(
      this.firstBuffer,
      states
        .flatMap((state) => [state, ...Object.values(state.shadows ?? {})])
        .flatMap(({ levels, books }) => [...buffersOf(levels), ...books.densities]),
    );
  }

  /** Times closer together than this count as one. */
  nearness(time: number): number {
    return Math.max(4 * resolution(time), 1e-200);
  }

  private firstStep(until: number): number {
    const { firstStep, from } = this.model.settings;
    return firstStep ?? FIRST_STEP * (until > from && until < Infinity ? until - from : NOMINAL_SPAN);
  }

  private justAfter(time: number): Clock {
    return { time, midStep: time + this.nearness(time) };
  }

  private prepared(state: RunState, until: number): RunState {
    if (state.phase === 'start')
      return { ...state, pace: startingPace(Math.max(this.firstStep(until), state.pace.step), state.time) };
    return state.phase === 'switched'
      ? Shadows.each(state, (one) => this.beginning.restart(one, this.justAfter(state.time)))
      : state;
  }

  private switchBefore(from: number, to: number): ReturnType<typeof nextSwitch> {
    const { searched, model } = this;
    if (searched.to !== to || from < searched.from || from + this.nearness(from) >= (searched.found?.time ?? to)) {
      this.searched = {
        from,
        to,
        found: nextSwitch(model.switches, from, to, (time) => this.nearness(time), model.parameterValue),
      };
    }
    return this.searched.found;
  }
}
