/**
 * An implicit step with conservative coupling: the balances are solved on the composite grid, all levels at once.
 *
 * The history of the stored quantities is kept beside that of the fields. What regridding or an unfinished Newton
 * iteration leaves between the two is a debt, which the next solve pays at the place where it arose.
 */

import type { Buffer } from '../backend/heap.js';
import type { Stage } from '../discretize/implicit.js';
import type { CompositeGrid } from '../grid/mesh.js';
import { RunSet } from '../grid/run-set.js';
import type { Clock } from '../integrate/time.js';
import { type CoupledStep, type Coupling, historyOf, meanRates, pastOf } from './coupling.js';
import { carryDensities } from './densities.js';
import type { Cause } from './failure.js';
import { causeOn } from './failure.js';
import { byLevels, fieldsOn, onFollowingGrid } from './following.js';
import type { ImplicitStep } from './implicit-step.js';
import type { ImplicitOutcome, ImplicitTask } from './implicit-task.js';
import { scalesOf, widened } from './scales.js';
import { type LevelState, type RunState, type Tally, tallyOf } from './state.js';
import type { Workshop } from './workshop.js';

/** A step that is shorter than this share of the one planned pays only part of the debt, so that no rate spikes. */
const SHORT_STEP = 1 / 4;

export class Conservative implements Coupling {
  constructor(
    private readonly workshop: Workshop,
    private readonly implicit: ImplicitStep,
  ) {}

  solve(state: RunState, clock: Clock, tally: Tally): CoupledStep | Cause {
    return onFollowingGrid(
      this.workshop,
      state,
      clock,
      (levels, mesh) => this.solveOnGrid(state, levels, mesh, clock, tally),
      (step) => ('kind' in step ? [] : step.levels.map(({ demand }) => demand)),
    );
  }

  private solveOnGrid(
    state: RunState,
    levels: readonly LevelState[],
    mesh: CompositeGrid,
    clock: Clock,
    tally: Tally,
  ): CoupledStep | Cause {
    const { workshop } = this;
    const { model, vectors } = workshop.discrete;
    const fields = fieldsOn(workshop.discrete, levels, mesh);
    const { densities, remapped } = carryDensities(workshop, state, mesh, fields, pastOf(state, clock).clocks);
    const effort = { newton: 0, linear: 0 };
    const experience = { kept: workshop.tape.isRecording ? {} : undefined };
    const task = {
      state,
      mesh,
      fields: historyOf(state, fields),
      densities: historyOf(state, densities),
      base: fields[0],
      clock,
      effort,
      experience,
    };
    let deferred: Buffer | undefined;
    const outcome = this.implicit.take(task, (stage) => {
      deferred = this.defer(state, mesh, stage, fields[0], densities[0]);
    });
    for (const { level } of levels) {
      tallyOf(tally, level).newton += effort.newton;
      tallyOf(tally, level).linear += effort.linear;
    }
    const { values } = outcome;
    if ('kind' in outcome) return causeOn(outcome.kind, mesh, clock, outcome.entry, values);

    const extents = widened(vectors, state.extents, [values]);
    return {
      extents,
      levels: byLevels(workshop, levels, clock, values, scalesOf(model, extents)).map((solved, depth) => ({
        ...solved,
        before: levels[depth],
        own: solved.solution,
        remapped: remapped[depth] ?? RunSet.EMPTY,
      })),
      settle: () => this.settle(task, outcome, deferred),
    };
  }

  /** Takes the part of the debt that a short step does not pay out of its stage, and gives that part. */
  private defer(
    state: RunState,
    mesh: CompositeGrid,
    { clock, past }: Stage,
    fields: Buffer,
    densities: Buffer,
  ): Buffer | undefined {
    const { discrete, form } = this.workshop;
    const unpaid = 1 - (clock.time - state.clocks[0].time) / (SHORT_STEP * state.pace.step);
    if (unpaid <= 0) return undefined;
    const held = form.stored(mesh, state.clocks[0], fields);
    const deferred = discrete.vectors.combine(held, [unpaid, densities], [-unpaid, held]);
    discrete.vectors.combine(past, [1, past], [-1, deferred]);
    return deferred;
  }

  /** The new densities are those that the fluxes of the solution give: Q(u) - residual / weight, and the debt deferred. */
  private settle(
    task: ImplicitTask,
    { values, abscissae }: ImplicitOutcome,
    deferred: Buffer | undefined,
  ): ReturnType<CoupledStep['settle']> {
    const { discrete, form, floating, tape } = this.workshop;
    const { balances, stored: slots } = discrete.model;
    const { state, mesh, clock } = task;
    const newest = form.stored(mesh, clock, values);
    if (deferred) discrete.vectors.combine(newest, [1, newest], [1, deferred]);
    const history = [newest, ...task.densities.map((past) => past.values)];
    if (balances.length === 0 || tape.isReplaying) return { rates: state.books.totals[0], densities: history };

    const { rates, last, residual } = meanRates(
      this.workshop,
      mesh,
      abscissae ?? this.implicit.abscissaeOf(task, values),
    );
    // What the trapezoidal rule leaves is its own error, and no debt.
    if (!abscissae) return { rates, last, densities: history };
    const { weight } = this.implicit.bdf.weights(state.clocks, clock.time);
    const [densities, left] = [newest.values, residual.values];
    balances.forEach(({ field, stored }, balance) => {
      // What a floating balance has left is no debt: no solve could pay it.
      const isOwn = balances.filter((other) => other.stored === stored).length === 1;
      if (!stored || !isOwn || floating.on(mesh).some((group) => group.field === field)) return;
      const slot = slots.indexOf(stored);
      for (let node = 0; node < mesh.size; node++)
        densities[node * slots.length + slot] -= left[node * balances.length + balance] / weight;
    });
    return { rates, last, densities: history };
  }
}
