/**
 * Conservation under an implicit method. The history of the stored quantities is kept beside that of the fields.
 * Regridding and an unfinished Newton iteration leave a difference between the two. The next solve takes its past from
 * the stored quantities, and so absorbs the difference at the place where it arose.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { Mesh } from '../../grid/mesh.js';
import { RunSet } from '../../grid/run-set.js';
import { union } from '../../grid/set-algebra.js';
import type { Effort } from '../../integrate/newton.js';
import type { Solution, Term } from '../../integrate/system.js';
import { type BudgetTerms, unchanged } from '../budget.js';
import type { Variation } from '../couplings/coupling.js';
import { historyOf } from '../couplings/history.js';
import { pastTimesOf } from '../hierarchy/transfers.js';
import { compositeValues, meshOfLevels } from '../state.js';
import { startClockOf } from '../systems/explicit-step.js';
import { type ImplicitStep, implicitStep } from '../systems/implicit-step.js';
import { Amounts } from './amounts.js';
import type { CompositeProblem, CompositeTask, Conservation } from './conservation.js';
import { carryDensities } from './densities.js';

/**
 * A step below this share of the one planned absorbs only its part of the difference. The whole would be a source of
 * strength 1/Δt, and make a pressure spike at an output time; see test/amr/step-control.test.ts.
 */
const SHORT_STEP = 1 / 4;

export class ConservationByNextSolve implements Conservation<ImplicitStep> {
  private readonly amounts: () => Amounts;

  constructor(
    private readonly equations: Equations,
    private readonly terms: BudgetTerms,
  ) {
    this.amounts = equations.discrete.machine.lazy(() => new Amounts(equations));
  }

  problemOf(
    { state, levels, window }: CompositeTask,
    effort: Effort,
    replay?: { variation: Variation; taken: ImplicitStep },
  ): CompositeProblem<ImplicitStep> {
    const { equations } = this;
    const { discrete, implicit } = equations;
    const { vectors, model } = discrete;
    const mesh = meshOfLevels(levels);
    const fields = state.clocks.map((_, age) => compositeValues(discrete, levels, age));
    const { clocks } = pastTimesOf(state, startClockOf(window));
    const carried = carryDensities(equations, state, mesh, fields, clocks, replay?.variation.keepsAmounts);
    const remapped = levels.map((_, depth) => carried.remapped[depth] ?? RunSet.EMPTY);
    const method = replay?.variation.method ?? model.settings.method;
    const source = replay?.variation.sources([replay.taken])[0];
    /** The part of the difference that the last attempt has left to later steps. */
    let deferred: Buffer | undefined;

    return {
      mesh,
      stableStep: Infinity,
      remapped: levels.map((level, depth) => [remapped[depth], ...(level.remapped ?? [])].reduce(union)),
      take(to) {
        const share = 1 - (to.time - window.from) / (SHORT_STEP * state.controller.step);
        const held = share > 0 ? implicit.stored(mesh, state.clocks[0], fields[0]) : undefined;
        const part = held && vectors.combine(held, [share, carried.densities[0]], [-share, held]);
        const stored = carried.densities.map((all) =>
          part ? vectors.combine(vectors.like(all), [1, all], [-1, part]) : all,
        );
        deferred = part;
        const past = historyOf(state, fields, stored);
        return implicitStep(equations, { method, mesh, past, extents: state.extents, effort, source }, to);
      },
      settle: (step) => {
        const { end, stages, hasOwnStages, pastWeights } = step;
        const before = { ...state.budget, mesh, densities: carried.densities };
        const endsOnStage = !hasOwnStages || (stages.at(-1)?.values ?? end.values) === end.values;
        const densities = endsOnStage ? implicit.stored(mesh, end.clock, end.values) : this.byQuadrature(step);
        // A method that extrapolates from its stages would pass the difference on for ever, with changing sign.
        if (!endsOnStage) this.amounts().absorb(mesh, end.clock, end.values, densities);
        if (deferred) vectors.combine(densities, [1, densities], [1, deferred]);
        const settled = { levels, values: end.values, remapped };
        if (stages.length === 0) return { ...settled, budget: { ...unchanged(before), densities } };
        const { gained, lastRates, rest } = this.terms.overStages(mesh, stages);
        // What the trapezoidal rule leaves is its own error, and not that of the solution.
        if (hasOwnStages) this.takeOut(mesh, rest, densities);
        return { ...settled, budget: { before, pastWeights, gained, lastRates, densities } };
      },
    };
  }

  /** What the stages' rates add up to. Where the result is no stage, it may store a little more or less than that. */
  private byQuadrature({ mesh, past, pastWeights, stages }: ImplicitStep): Buffer {
    const { equations } = this;
    const stored = (at: Solution): Buffer => at.stored ?? equations.storedIn(mesh, at);
    const terms = [
      ...pastWeights.map((weight, age): Term => [weight, stored(past[age])]),
      ...stages.flatMap(({ weight, stage, values }): Term[] => [
        [weight * stage.weight, stored({ clock: stage.clock, values })],
        [-weight * stage.weight, stage.past],
      ]),
    ];
    const { vectors } = equations.discrete;
    return vectors.combine(vectors.like(terms[0][1]), ...terms);
  }

  /** Takes what Newton's method has left of the balances out of the densities, so that they are those which the fluxes give. */
  private takeOut(mesh: Mesh, { values: rest }: Buffer, { values: densities }: Buffer): void {
    const { balances, stored: slots } = this.equations.discrete.model;
    balances.forEach(({ field, stored }, balance) => {
      // A pressure with only flux conditions has a singular Jacobian, and Newton's method leaves a residual in its null
      // space. No later step could absorb that part, so it is not carried over.
      const hasNullSpace = this.equations.nullSpaces.on(mesh).some((space) => space.field === field);
      const isOwn = balances.filter((other) => other.stored === stored).length === 1;
      if (!stored || !isOwn || hasNullSpace) return;
      const slot = slots.indexOf(stored);
      for (let node = 0; node < mesh.size; node++)
        densities[node * slots.length + slot] -= rest[node * balances.length + balance];
    });
  }
}
