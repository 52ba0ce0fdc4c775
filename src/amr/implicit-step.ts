/** One implicit step on a level or on a composite grid, by any of the implicit methods, for the solution or a shadow. */

import type { Buffer } from '../backend/heap.js';
import type { Stage } from '../discretize/implicit.js';
import { Bdf } from '../integrate/bdf.js';
import { dirk3 } from '../integrate/dirk3.js';
import { ros3p } from '../integrate/ros3p.js';
import type { Abscissa, OneStepMethod } from '../integrate/system.js';
import type { Method } from '../model/schema/definition.js';
import { blended } from './blend.js';
import { byStages } from './by-stages.js';
import { trendOn } from './coupling.js';
import type { ImplicitTask, Taken } from './implicit-task.js';
import { takeOf } from './implicit-task.js';
import { implicitSystem } from './mesh-system.js';
import { newtonTolerances } from './scales.js';
import { follows, forShadow } from './shadow-stage.js';
import { solveOn } from './solve-on.js';
import type { Workshop } from './workshop.js';

const ONE_STEP_METHODS: Partial<Record<Method, OneStepMethod>> = { dirk3, ros3p };

export class ImplicitStep {
  /** The formula; for a one-step method, only the history that its error is estimated from. */
  readonly bdf: Bdf;
  private readonly oneStep: OneStepMethod | undefined;

  constructor(private readonly workshop: Workshop) {
    const { vectors, model } = workshop.discrete;
    const { method } = model.settings;
    this.oneStep = ONE_STEP_METHODS[method];
    this.bdf = this.oneStep ? new Bdf(vectors, 1, 4) : new Bdf(vectors, method.endsWith('bdf2') ? 2 : 1);
  }

  /** The stage of the formula. A one-step method has none, and gets that of implicit Euler. */
  stageOf({ mesh, fields, densities, clock }: Pick<ImplicitTask, 'mesh' | 'fields' | 'densities' | 'clock'>): Stage {
    return blended(this.workshop, this.bdf, mesh, fields, this.bdf.stage(densities, clock));
  }

  /** The rates of the budget's terms by the trapezoidal rule, where the method gives no solutions to take them from. */
  abscissaeOf(task: Pick<ImplicitTask, 'mesh' | 'fields' | 'densities' | 'clock'>, values: Buffer): Abscissa[] {
    const stage = this.stageOf(task);
    if (!this.oneStep) return [{ share: 1, stage, values }];
    const [last] = task.fields;
    const { vectors } = this.workshop.discrete;
    const mirrored = vectors.combine(
      vectors.like(stage.past),
      [2, stage.past],
      [-1, this.workshop.form.stored(task.mesh, task.clock, values)],
    );
    return [
      {
        share: 1 / 2,
        stage: { ...stage, clock: { ...task.clock, time: last.clock.time }, past: mirrored },
        values: last.values,
      },
      { share: 1 / 2, stage, values },
    ];
  }

  /** `adjust` may change the formula's stage. */
  take(task: ImplicitTask, adjust?: (stage: Stage) => void): Taken {
    if (!this.oneStep) return this.byFormula(task, adjust);
    // At a start, fields without `dt` may be far from their equations, and only Newton's method finds those.
    const mayBeFar = task.fields.length === 1 && !this.workshop.discrete.model.fields.every(({ evolves }) => evolves);
    return byStages(this.workshop, task, mayBeFar ? dirk3 : this.oneStep);
  }

  private byFormula(task: ImplicitTask, adjust?: (stage: Stage) => void): Taken {
    const { workshop, bdf } = this;
    const {
      tape,
      discrete: { vectors, model },
    } = workshop;
    const { state, mesh, fields, base, clock, effort } = task;
    const values = vectors.like(base);
    const trend = trendOn(workshop, bdf, mesh, fields, clock);
    const guess = (share: number): void => {
      vectors.combine(values, [1, base], [share, trend]);
      task.adopt?.(0, values);
    };
    let stage = this.stageOf(task);
    adjust?.(stage);
    const taken = tape.isReplaying ? takeOf(workshop, task).implicit : undefined;
    if (taken) stage = forShadow(workshop, bdf, stage, task, taken);
    const outcome = { values, shared: [values], abscissae: [{ share: 1, stage, values }] };
    if (taken?.correction) {
      vectors.combine(values, [1, base], [1, trend], [1, taken.correction]);
      task.adopt?.(0, values);
      if (follows(workshop, taken, stage, values)) return outcome;
    }

    const system = implicitSystem(workshop, mesh, newtonTolerances(model, state.extents));
    const breakdown = solveOn(workshop, state, mesh, system, stage, values, guess, effort, task.experience);
    if (breakdown) return { ...breakdown, values };
    if (tape.isRecording) {
      const correction = vectors.combine(trend, [1, values], [-1, base], [-1, trend]);
      takeOf(workshop, task).implicit = {
        fields,
        values,
        settled: values,
        correction,
        system,
        jacobian: task.experience?.kept?.jacobian,
      };
    }
    return outcome;
  }
}
