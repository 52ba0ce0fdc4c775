/** An implicit step as in VLUGR2: each level is solved by itself, and takes its border from the one above. */

import type { Buffer } from '../backend/heap.js';
import type { Level } from '../grid/level.js';
import { compositeOf, meshOf } from '../grid/mesh.js';
import type { Experience } from '../integrate/newton.js';
import type { Clock } from '../integrate/time.js';
import { gather } from '../interp/composite.js';
import type { CoupledStep, Coupling, Solved } from './coupling.js';
import { historyOf, meanRates, pastOf, storedHistory } from './coupling.js';
import type { Cause } from './failure.js';
import { causeAt } from './failure.js';
import type { ImplicitStep } from './implicit-step.js';
import type { ImplicitOutcome, Taken } from './implicit-task.js';
import { agreeingSources, type Layer } from './mismatch.js';
import { scalesOf, widened } from './scales.js';
import type { LevelState, RunState, Tally } from './state.js';
import { tallyOf } from './state.js';
import type { ImplicitTake, Take } from './tape.js';
import type { Workshop } from './workshop.js';

export class LevelByLevel implements Coupling {
  constructor(
    private readonly workshop: Workshop,
    private readonly implicit: ImplicitStep,
  ) {}

  solve(state: RunState, clock: Clock, tally: Tally): CoupledStep | Cause {
    const { hierarchy, discrete, tape } = this.workshop;
    const levels: (Solved & Pick<ImplicitOutcome, 'shared'>)[] = [];
    let { extents } = state;
    const keepsJacobians = tape.isRecording || discrete.model.settings.monitor === 'error';
    if (tape.role === 'space' && discrete.model.settings.coupling === 'injection') this.reconcileSources(state, clock);
    // Coarse to fine: integrate a level, flag its nodes, and build the next.
    for (let before: LevelState | undefined = state.levels[0]; before; ) {
      const [mark, old] = [discrete.machine.heap.mark(), state.levels.slice(levels.length)];
      const experience: Experience = {
        convergence: state.clocks.length > 1 ? old.at(0)?.convergence : undefined,
        kept: keepsJacobians ? {} : undefined,
      };
      const outcome = this.integrate({ ...state, extents }, before, levels.at(-1), clock, tally, experience);
      if ('kind' in outcome) return causeAt(outcome.kind, before.level, clock, outcome.entry, outcome.values);
      const { values: own, shared } = outcome;
      if (!tape.isReplaying) extents = widened(discrete.vectors, extents, [own]);
      const demand = hierarchy.demand(
        before.level,
        clock,
        own,
        scalesOf(discrete.model, extents),
        old.length > 1,
        experience.kept?.jacobian,
      );
      if (!tape.isRecording) discrete.machine.heap.release(mark, [own, ...shared]);
      levels.push({ before, own, shared, solution: own, demand, convergence: experience.convergence });
      before = hierarchy.finer(before, demand.flags, old, pastOf(state, clock));
    }

    // Fine to coarse: inject.
    for (let depth = levels.length - 2; depth >= 0; depth--) {
      const [coarse, fine] = [levels[depth], levels[depth + 1]];
      levels[depth] = {
        ...coarse,
        solution: hierarchy.updated(coarse.before.level, coarse.own, fine.before.level, fine.solution),
      };
      const taken = tape.isRecording && tape.at(depth, state.clocks[0].time).implicit;
      if (taken) taken.settled = levels[depth].solution;
    }
    return { levels, extents, settle: () => this.settle(state, levels, clock) };
  }

  /**
   * A coarse level may not resolve the solution well enough to know its own truncation error. Where the step reaches
   * far enough for that to matter, the shadow takes it from the finer levels.
   */
  private reconcileSources({ levels: [base], clocks: [{ time }] }: RunState, clock: Clock): void {
    const { tape, truncation } = this.workshop;
    const [layers, takes]: [Layer[], ImplicitTake[]] = [[], []];
    for (let level: Level | undefined = base.level; level; ) {
      const { implicit: taken, finer }: Take = tape.at(level.lattice.depth, time);
      if (taken && (takes.length > 0 || !taken.jacobian?.isEasy)) {
        layers.push({ level, own: taken.values, settled: taken.settled });
        takes.push(taken);
      }
      level = finer;
    }
    if (layers.length < 2) return;
    const errors = layers.map(({ level, own }) => truncation().on(meshOf(level), clock, own).error);
    agreeingSources(this.workshop, layers, errors, clock, clock.time - time).forEach((source, index) => {
      takes[index].source = source;
    });
  }

  private integrate(
    state: RunState,
    { level, history, own }: LevelState,
    coarser: (Solved & Pick<ImplicitOutcome, 'shared'>) | undefined,
    clock: Clock,
    tally: Tally,
    experience: Experience,
  ): Taken {
    const { workshop, implicit } = this;
    const [mesh, fields] = [meshOf(level), historyOf(state, history)];
    const densities = storedHistory(workshop, mesh, fields.slice(0, implicit.bdf.order));
    const adopt =
      coarser &&
      ((index: number, { values }: Buffer): void =>
        workshop.hierarchy
          .border(coarser.before.level, level)
          .apply(coarser.shared[index].values, values, workshop.discrete.fieldCount));
    return implicit.take({
      state,
      mesh,
      fields,
      densities,
      base: own,
      clock,
      effort: tallyOf(tally, level),
      adopt,
      experience,
    });
  }

  private settle(state: RunState, levels: readonly Solved[], clock: Clock): ReturnType<CoupledStep['settle']> {
    const { workshop, implicit } = this;
    const { model, machine, fieldCount } = workshop.discrete;
    if (model.balances.length === 0 || workshop.tape.isReplaying)
      return { rates: state.books.totals[0], densities: [] };
    const mesh = compositeOf(levels.map(({ before }) => before.level));
    const composite = (pick: (level: Solved) => Buffer): Buffer =>
      gather(machine.heap, mesh, levels.map(pick), fieldCount);
    const fields = historyOf(
      state,
      state.clocks.slice(0, implicit.bdf.order).map((_, age) => composite(({ before }) => before.history[age])),
    );
    const task = { mesh, fields, densities: storedHistory(workshop, mesh, fields), clock };
    return {
      ...meanRates(
        workshop,
        mesh,
        implicit.abscissaeOf(
          task,
          composite(({ solution }) => solution),
        ),
      ),
      densities: [],
    };
  }
}
