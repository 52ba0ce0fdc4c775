/** The states from which a method starts: at the start of a run, and after a jump in the data. */

import { carryDensities } from '../amr/densities.js';
import type { Driver } from '../amr/driver.js';
import { SolveFailure } from '../amr/failure.js';
import { combineAccounts } from '../amr/ledger.js';
import { startingExtents } from '../amr/scales.js';
import {
  type Books,
  compositeValues,
  type Extent,
  type LevelState,
  meshOfLevels,
  type RunState,
} from '../amr/state.js';
import type { Workshop } from '../amr/workshop.js';
import type { Buffer } from '../backend/heap.js';
import { RunSet } from '../grid/run-set.js';
import { startingPace } from '../integrate/controller.js';
import type { Clock } from '../integrate/time.js';
import { spread } from '../interp/composite.js';

export class Beginning {
  private readonly keepsBooks: boolean;
  private readonly isConservative: boolean;

  constructor(
    private readonly workshop: Workshop,
    private readonly driver: Driver,
  ) {
    const { balances, settings } = workshop.discrete.model;
    this.isConservative = settings.coupling === 'conservative';
    this.keepsBooks = this.isConservative || balances.length > 0;
  }

  /**
   * Fields without `dt` are made consistent by a step of length `instant`, after which the others are put back.
   * That serves also where their equations hold the rates of other fields, as a pressure equation does.
   */
  private consistent(guessed: RunState, instant: number, stopsAtBreakdown: boolean): RunState {
    const { discrete } = this.workshop;
    const {
      extents,
      clocks: [clock],
    } = guessed;

    const course = {
      from: clock.time,
      limit: clock.time + instant,
      until: clock.time + instant,
      maxStep: instant,
      stopsAtBreakdown,
    };
    const stepped = this.driver.step({ ...guessed, pace: startingPace(instant, clock.time) }, course, { levels: [] });
    const solved = stepped.levels.map((state) => ({ ...state, history: [state.history[1]], own: state.history[1] }));
    const found = startingExtents(
      discrete.vectors,
      extents.length,
      solved.map(({ own }) => own),
    );
    return this.opened(
      solved,
      extents.map((extent, field) => (discrete.model.fields[field].evolves ? extent : found[field])),
      clock,
    );
  }

  /** The first state. If its fields without `dt` cannot be solved for, it holds their guesses, beside the failure. */
  start(clock: Clock, instant: number): { state: RunState; failure?: SolveFailure } {
    const { hierarchy, discrete } = this.workshop;
    const { levels, extents } = hierarchy.start(clock);
    const guessed = this.opened(levels, extents, clock);
    if (discrete.model.fields.every(({ evolves }) => evolves)) return { state: guessed };
    // In too short a step, the rounding of dt(...) swamps a pressure equation. Longer ones are tried before shorter.
    let failure: SolveFailure | undefined;
    for (const [length, stopsAtBreakdown] of [
      [1, true],
      [1e3, true],
      [1e6, true],
      [1, false],
    ] as const) {
      try {
        const state = this.consistent(guessed, length * instant, stopsAtBreakdown);
        return { state: { ...state, pace: startingPace(length * instant, clock.time) } };
      } catch (error) {
        if (!(error instanceof SolveFailure)) throw error;
        failure = error;
      }
    }
    return { state: guessed, failure };
  }

  /** Past a jump the history tells nothing: the method starts again, with a short step and the new boundary values. */
  restart(state: RunState, clock: Clock): RunState {
    const { hierarchy, discrete, form, ledger } = this.workshop;
    const levels = this.conforming(
      state.levels.map(({ stride: _, ...before }) => {
        const [solution, own] = [before.history[0], before.own].map((values) =>
          hierarchy.withBoundaryValues(before.level, clock, values),
        );
        return { ...before, history: [solution], own };
      }),
    );
    const restarted = {
      ...state,
      levels,
      clocks: [state.clocks[0]],
      pace: { ...state.pace, step: state.pace.step / 10 },
    };
    if (!this.keepsBooks) return restarted;

    const mesh = meshOfLevels(levels);
    const [before, after] = [state.levels, levels].map((list) =>
      form.stored(mesh, state.clocks[0], compositeValues(discrete, list)),
    );
    const change = discrete.vectors.combine(after, [1, after], [-1, before]);
    const totals = [combineAccounts([1, state.books.totals[0]], [1, ledger.jump(mesh, change)])];
    const densities = state.books.densities
      .slice(0, 1)
      .map((old) => discrete.vectors.combine(before, [1, old], [1, change]));
    return { ...restarted, books: { ...state.books, totals, densities, lastRates: undefined } };
  }

  /** The solution alone is kept, and the method starts again from it. */
  adopt(state: RunState): RunState {
    const { discrete, form } = this.workshop;
    const most = discrete.model.settings.levels;
    const levels = this.conforming(
      state.levels.slice(0, most).map(({ level, history: [own], flags, needs }, depth) => ({
        level,
        history: [own],
        own,
        flags: depth + 1 < most ? flags : RunSet.EMPTY,
        needs,
      })),
    );
    const [mesh, clocks] = [meshOfLevels(levels), state.clocks.slice(0, 1)];
    const values = compositeValues(discrete, levels);
    const densitiesOnMesh = (): Buffer =>
      state.books.densities.length > 0
        ? carryDensities(this.workshop, state, mesh, [values], clocks).densities[0]
        : form.stored(mesh, clocks[0], values);
    const books = {
      ...state.books,
      mesh,
      densities: this.isConservative ? [densitiesOnMesh()] : [],
      totals: state.books.totals.slice(0, 1),
    };
    return { ...state, levels, clocks, books, phase: 'switched' };
  }

  private opened(given: readonly LevelState[], extents: readonly Extent[], clock: Clock): RunState {
    const levels = this.conforming(given);
    const books = this.openBooks(levels, clock);
    return {
      time: clock.time,
      clocks: [clock],
      levels,
      extents,
      books,
      pace: startingPace(0, clock.time),
      phase: 'start',
      tally: { levels: [] },
    };
  }

  /** Boundary values that disagree with the initial ones count as the first inflow. */
  private openBooks(levels: readonly LevelState[], clock: Clock): Books {
    const { hierarchy, discrete, form, ledger } = this.workshop;
    const mesh = meshOfLevels(this.keepsBooks ? levels : levels.slice(0, 1));
    if (!this.keepsBooks) return { mesh, densities: [], initial: [], totals: [[]] };

    const values = compositeValues(this.workshop.discrete, levels);
    const densities = form.stored(mesh, clock, values);
    const raw = hierarchy.initial(mesh, { ...clock, midStep: clock.time });
    const [to, from] = [raw.values, values.values];
    const replaced = discrete.replacedOn(mesh);
    for (let entry = 0; entry < to.length; entry++) {
      const field = entry % discrete.fieldCount;
      const isSet =
        (replaced[(entry - field) / discrete.fieldCount] >> field) & 1 && discrete.model.fields[field].evolves;
      if (!isSet || !Number.isFinite(to[entry])) to[entry] = from[entry];
    }
    const before = form.stored(mesh, clock, raw);
    const initial = ledger.amounts(mesh, before);
    const jump = ledger.jump(mesh, discrete.vectors.combine(before, [1, densities], [-1, before]));
    return { mesh, densities: this.isConservative ? [densities] : [], initial, totals: [jump] };
  }

  /** On a composite grid, hanging nodes have the values of their parents from the start. */
  private conforming(levels: readonly LevelState[]): readonly LevelState[] {
    if (!this.isConservative) return levels;
    const { machine, fieldCount } = this.workshop.discrete;
    const mesh = meshOfLevels(levels);
    const values = compositeValues(this.workshop.discrete, levels);
    mesh.fillHanging(values.values, fieldCount);
    return spread(machine.heap, mesh, values, fieldCount).map((own, depth) => ({
      ...levels[depth],
      history: [own],
      own,
    }));
  }
}
