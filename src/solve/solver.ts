/** Takes a model from one state to the next. It holds kernels and caches, and nothing of the run's own. */
import { castDraft, produce } from 'immer';
import { type Clock, instant, Scheme } from '../discretize/scheme.js';
import { resolution, startingPace } from '../integrate/controller.js';
import type { Model } from '../model/model.js';
import { nextSwitch } from '../model/switches.js';
import { type Monitor, Refiner } from '../refine/refiner.js';
import { Machine } from '../wasm/machine.js';
import type { Driver } from './driver.js';
import { Hierarchy } from './hierarchy.js';
import { Lockstep } from './lockstep.js';
import { widened } from './scales.js';
import { buffersOf, type RunState } from './state.js';
import { Subcycling } from './subcycling.js';

/** As fractions of the run: the first step, and the longest where terms depend on t and could be stepped over. */
const FIRST_STEP = 1e-5;
const MAX_STEP = { driven: 1 / 50, free: 1 / 5 };

export class Solver {
  readonly scheme: Scheme;
  readonly hierarchy: Hierarchy;
  private readonly driver: Driver;
  private readonly firstBuffer: number;
  /** The last search for a switch, which holds for any time from `from` up to the one found. */
  private searched = { from: Infinity, to: Infinity, found: undefined as number | undefined };

  constructor(
    readonly model: Model,
    monitor?: Monitor,
  ) {
    this.scheme = new Scheme(model, new Machine());
    this.hierarchy = new Hierarchy(this.scheme, new Refiner(this.scheme, monitor));
    this.driver = new (model.settings.method === 'rkc' ? Subcycling : Lockstep)(this.scheme, this.hierarchy);
    this.firstBuffer = this.scheme.machine.heap.mark();
  }

  start(): RunState {
    const { from } = this.model.settings;
    const clock = this.justAfter(from, this.model.settings.until);
    const { levels, extents } = this.hierarchy.start(clock);
    return {
      time: from,
      clocks: [clock],
      levels,
      extents,
      pace: startingPace(0, from),
      phase: 'start',
      tally: { levels: [] },
    };
  }

  /**
   * One step of the base grid, which ends at `limit` or at a switch at the latest. `until` is the end of the run.
   * The given state stays valid until `keepOnly` leaves it out.
   */
  step(given: RunState, limit: number, until: number): RunState {
    const { settings, isDriven } = this.model;
    const span = until - settings.from;
    const near = this.nearness(limit, until);
    if (limit - given.time <= near) return { ...given, time: limit };

    this.scheme.machine.heap.evictIdle();
    const state = given.phase === 'running' ? given : this.restarted(given, until);
    const found = this.switchBefore(state.time, limit + near, near);
    const end = found === undefined || found >= limit - near ? limit : found;
    const maxStep = settings.maxStep ?? span * MAX_STEP[isDriven ? 'driven' : 'free'];
    // The work is counted on a plain copy, so that no proxy comes near a loop.
    const tally = structuredClone(state.tally);
    const next = this.driver.step(state, { from: state.clocks[0].time, limit: end, until, maxStep }, tally);
    return produce(state, (draft) => {
      Object.assign(draft, next);
      draft.time = next.clocks[0].time;
      draft.extents = castDraft(
        widened(
          state.extents,
          next.levels.map(({ history }) => history[0]),
        ),
      );
      draft.phase = found !== undefined && draft.time === end ? 'switched' : 'running';
      draft.tally = castDraft(tally);
    });
  }

  /** Takes back all buffers but those of these states. */
  keepOnly(...states: RunState[]): void {
    this.scheme.machine.heap.release(this.firstBuffer, buffersOf(states.flatMap(({ levels }) => levels)));
  }

  /** Times closer together than this count as one. */
  nearness(time: number, until: number): number {
    return Math.max(4 * resolution(time), 1e-200 * (until - this.model.settings.from));
  }

  private justAfter(time: number, until: number): Clock {
    return { ...instant(time), midStep: time + this.nearness(time, until) };
  }

  /** Past a switch the history tells nothing: the method starts again, with a short step and the new boundary values. */
  private restarted(state: RunState, until: number): RunState {
    const { firstStep, from } = this.model.settings;
    if (state.phase === 'start')
      return { ...state, pace: startingPace(firstStep ?? FIRST_STEP * (until - from), state.time) };
    const clock = this.justAfter(state.time, until);
    const levels = state.levels.map(({ level, history, own, needs }) => {
      const [solution, guess] = [history[0], own].map((values) =>
        this.hierarchy.withBoundaryValues(level, clock, values),
      );
      return { level, history: [solution], own: guess, needs };
    });
    return { ...state, levels, clocks: [state.clocks[0]], pace: { ...state.pace, step: state.pace.step / 10 } };
  }

  private switchBefore(from: number, to: number, near: number): number | undefined {
    const { searched, model } = this;
    if (searched.to !== to || from < searched.from || from + near >= (searched.found ?? to)) {
      const found = nextSwitch(model.switches, from, to, near, (leaf) => model.parameters[leaf.indices[0]]);
      this.searched = { from, to, found };
    }
    return this.searched.found;
  }
}
