/** Conservation under an explicit method that takes each stage on the composite grid, so that the levels share every flux. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { Mesh } from '../../grid/mesh.js';
import { pastSolutionsOf } from '../../integrate/method.js';
import type { Variation } from '../couplings/coupling.js';
import { ExplicitProblem, type ExplicitStep, startClockOf } from '../systems/explicit-step.js';
import type { Interfaces } from '../systems/explicit-system.js';
import { type TermEvaluation, TermSums } from '../systems/term-sums.js';
import type { CompositeProblem, CompositeTask, Conservation } from './conservation.js';
import type { Correction, StepGrid } from './correction.js';

export class ConservationBySharedFluxes implements Conservation<ExplicitStep> {
  /** The rates of past solutions, by their buffers on the base grid. A multistep method asks for them again in each step. */
  private readonly evaluated = new WeakMap<Buffer, { mesh: Mesh; rates: Float64Array; terms: Float64Array }>();

  constructor(
    private readonly equations: Equations,
    private readonly correction: Correction,
  ) {}

  problemOf(
    task: CompositeTask,
    _: unknown,
    replay?: { variation: Variation; taken: ExplicitStep },
  ): CompositeProblem<ExplicitStep> {
    const { equations, correction } = this;
    const { state, levels, window } = task;
    const method = replay?.variation.method ?? equations.discrete.model.settings.method;
    const isMultistep = pastSolutionsOf(method) > 1;
    const grid = correction.carry(task, replay?.variation.keepsAmounts);
    const { mesh } = grid;
    const sums = new TermSums(equations, mesh, this.evaluationOn(task, grid, isMultistep));
    const past = [{ ...grid.past[0], clock: startClockOf(window) }, ...grid.past.slice(1)];
    const source = replay?.variation.sources([replay.taken])[0];
    // With another finest level, the radius is another.
    const radius = levels.length === state.levels.length ? state.levels[0].stepState : undefined;
    const problem = new ExplicitProblem(
      equations,
      { method, mesh, past, extents: state.extents, interfaces: this.interfacesOf(grid), sums, source },
      replay?.taken.spectrum ?? radius,
      window.until,
    );
    return {
      mesh,
      stableStep: problem.stableStep,
      take: (to, rejected) => problem.take(to, rejected),
      settle: ({ end, pastWeights, radius }) => ({
        levels: isMultistep ? grid.levels() : levels,
        values: end.values,
        budget: correction.settle(grid, { end, pastWeights, terms: sums.total }),
        radius,
      }),
    };
  }

  private evaluationOn(
    { state, levels }: CompositeTask,
    { mesh, past }: StepGrid,
    isMultistep: boolean,
  ): TermEvaluation {
    const { equations, evaluated } = this;
    const isCached = isMultistep && mesh.isMadeOf(state.budget.mesh.levels);
    return (clock, values, result, terms, forcing) => {
      // The method has a copy of the newest solution, which is the same to the bit if no condition needs iterating.
      const isNewest = clock.time === past[0].clock.time && equations.constraints.isDirect;
      const age = isNewest ? 0 : past.findIndex((old) => old.values === values);
      const key = isCached && age >= 0 ? levels[0].history[age] : undefined;
      const known = key && evaluated.get(key);
      if (known?.mesh === mesh) {
        result.values.set(known.rates);
        terms.whole.values.set(known.terms);
        return;
      }
      equations.explicit().rates(mesh, clock, values, result, terms, forcing);
      if (key) evaluated.set(key, { mesh, rates: result.values.slice(), terms: terms.whole.values.slice() });
    };
  }

  private interfacesOf(grid: StepGrid): Interfaces {
    const { vectors, fieldCount } = this.equations.discrete;
    const { mesh, masses, past } = grid;
    const scratch = vectors.like(past[0].values);
    const isBounded = this.correction.amounts.advected.length > 0 && mesh.parts.length > 1;
    const ranges = isBounded ? vectors.ranges(past[0].values, fieldCount) : undefined;
    return {
      completeRates: (_, rates) => masses.lump(rates.values, scratch.values),
      conform: (values, isStage) => {
        if (isStage && ranges) this.bound(grid, values, ranges);
        mesh.fillHanging(values.values, fieldCount);
      },
    };
  }

  /**
   * A hanging node gives out the mean of its parents' values, even from a parent that has nothing. So the nodes where
   * levels meet are kept within the range that the step began with, or that any other node has reached.
   */
  private bound(
    { mesh, masses, past }: StepGrid,
    values: Buffer,
    before: readonly (readonly [number, number])[],
  ): void {
    const { vectors, fieldCount, machine } = this.equations.discrete;
    const others = machine.heap.scoped(() => {
      const trial = vectors.copy(values);
      const [to, from] = [trial.values, past[0].values.values];
      for (const nodes of [masses.parents, mesh.hanging.nodes]) {
        for (let n = 0; n < nodes.length; n++)
          for (let entry = nodes[n] * fieldCount; entry < (nodes[n] + 1) * fieldCount; entry++) to[entry] = from[entry];
      }
      return vectors.ranges(trial, fieldCount);
    });
    for (const field of this.correction.amounts.advected) {
      const range = [
        Math.min(before[field][0], others[field][0]),
        Math.max(before[field][1], others[field][1]),
      ] as const;
      masses.keepWithin(values.values, field, range, masses.parents);
    }
  }
}
