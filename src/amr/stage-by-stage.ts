/** All levels take the same explicit step, as one system on the composite grid, so that they share every flux. */

import type { Buffer } from '../backend/heap.js';
import { nodeTermsOn } from '../discretize/balance-terms.js';
import type { Mesh } from '../grid/mesh.js';
import type { Course } from '../integrate/controller.js';
import type { ExplicitStepper } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import type { ExplicitStep } from './explicit-step.js';
import type { Footing, March, Marched } from './march.js';
import type { RunState, Tally } from './state.js';
import type { Workshop } from './workshop.js';

/** The rates of a past solution, which a multistep method asks for again in each of its next steps. */
interface Evaluated {
  readonly mesh: Mesh;
  readonly rates: Float64Array;
  readonly terms: Float64Array;
}

export class StageByStage implements March {
  readonly sharesFluxes = true;
  /** By the base grid's buffer. */
  private readonly evaluated = new WeakMap<Buffer, Evaluated>();

  constructor(
    private readonly workshop: Workshop,
    private readonly explicit: ExplicitStep,
    private readonly stepper: ExplicitStepper,
    private readonly advected: readonly number[],
  ) {}

  advance(footing: Footing, state: RunState, course: Course, tally: Tally): Marched {
    const { discrete } = this.workshop;
    const { vectors, fieldCount } = discrete;
    const { levels, mesh, masses, history } = footing;
    const [terms, stageTerms] = [0, 1].map(() => nodeTermsOn(discrete, mesh));
    const scratch = vectors.like(history[0].values);
    const ranges =
      this.advected.length > 0 && mesh.parts.length > 1 ? vectors.ranges(history[0].values, fieldCount) : undefined;
    const isStanding = mesh.isMadeOf(state.books.mesh.levels);

    const rates = (clock: Clock, values: Buffer, result: Buffer, weight: number, forcing?: Buffer): void => {
      // The stepper has a copy of the newest solution, which is the same to the bit if no condition needs iterating.
      const isNewest =
        clock.time === history[0].clock.time && this.stepper.depth > 1 && this.explicit.constraints.isDirect;
      const age = isNewest ? 0 : history.findIndex((past) => past.values === values);
      const key = age >= 0 && isStanding ? levels[0].history[age] : undefined;
      const known = key && this.evaluated.get(key);
      if (known?.mesh === mesh) {
        result.values.set(known.rates);
        stageTerms.whole.values.set(known.terms);
      } else {
        this.explicit.form.rates(mesh, clock, values, result, stageTerms, forcing);
        if (key)
          this.evaluated.set(key, { mesh, rates: result.values.slice(), terms: stageTerms.whole.values.slice() });
      }
      vectors.combine(terms.whole, [1, terms.whole], [weight, stageTerms.whole]);
    };
    // A finer level than before has another radius.
    const { stride } = state.levels[0];
    const advance = this.explicit.advance(
      {
        mesh,
        history,
        stepper: this.stepper,
        inherited: state.pace,
        stride: stride && levels.length !== state.levels.length ? { ...stride, age: Infinity } : stride,
        complete: (_, result) => masses.lump(result.values, scratch.values),
        conform: (values, isStage) => {
          if (isStage && ranges) this.bound(footing, values, ranges);
          mesh.fillHanging(values.values, fieldCount);
        },
        accounts: { open: () => vectors.clear(terms.whole), rates },
      },
      state.extents,
      course,
      tally,
    );
    return { ...advance, terms, strides: [advance.stride] };
  }

  /**
   * A hanging node gives out the mean of its parents' values, even from a parent that has nothing. So the nodes where
   * levels meet are kept within the range that the step began with, or that any other node has reached.
   */
  private bound(
    { mesh, masses, history }: Footing,
    values: Buffer,
    before: readonly (readonly [number, number])[],
  ): void {
    const { vectors, fieldCount, machine } = this.workshop.discrete;
    const others = machine.heap.scoped(() => {
      const trial = vectors.copy(values);
      const [to, from] = [trial.values, history[0].values.values];
      for (const nodes of [masses.parents, mesh.hanging.nodes]) {
        for (let n = 0; n < nodes.length; n++)
          for (let entry = nodes[n] * fieldCount; entry < (nodes[n] + 1) * fieldCount; entry++) to[entry] = from[entry];
      }
      return vectors.ranges(trial, fieldCount);
    });
    for (const field of this.advected)
      masses.keepWithin(
        values.values,
        field,
        [Math.min(before[field][0], others[field][0]), Math.max(before[field][1], others[field][1])],
        masses.parents,
      );
  }
}
