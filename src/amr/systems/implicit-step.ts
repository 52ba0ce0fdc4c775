/** One attempt at an implicit step on a level or a composite grid. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { checkedResult } from '../../integrate/check-method.js';
import { trapezoidalStages } from '../../integrate/error-estimates.js';
import { needs } from '../../integrate/method.js';
import type { Convergence, Linearization } from '../../integrate/newton.js';
import { Breakdown } from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';
import type { GridStageValue } from '../budget.js';
import { type Cause, causeOn } from '../failure.js';
import { type GridStep, partsOfStep, requireWeights } from './grid-step.js';
import { ImplicitSystem, type ImplicitTask } from './implicit-system.js';
import type { SolvedNearby } from './solve-stage.js';
import type { StageBorders } from './stage-borders.js';

export interface ImplicitStep extends GridStep {
  /** The stages whose rates make up the step; none where no budget is kept. */
  readonly stages: readonly GridStageValue[];
  /** Whether those are the method's own, and not the ends of the step in the trapezoidal rule. */
  readonly hasOwnStages: boolean;
  readonly convergence?: Convergence;
  /** These two only where the error monitor or a replay will need them. */
  readonly jacobian?: Linearization;
  readonly nearby?: SolvedNearby;
}

/** The buffers that are still needed when the step's Jacobian is not. */
export function buffersOf({ end, error, stages }: ImplicitStep, borders?: StageBorders): Buffer[] {
  const ofStages = stages.flatMap(({ values, stage }) => [values, stage.past, stage.blend]);
  return [end.values, error, ...ofStages, ...(borders?.found ?? [])].filter((buffer) => buffer !== undefined);
}

export function implicitStep(equations: Equations, task: ImplicitTask, to: Clock): ImplicitStep | Cause {
  const { discrete, courant } = equations;
  const { model, machine } = discrete;
  const { method, mesh, past, borders, source } = task;
  const isReplay = source !== undefined;
  const mark = machine.heap.mark();
  const system = new ImplicitSystem(equations, task, to);
  try {
    const result = checkedResult(method, method.step(system, past, to), past);
    const parts = partsOfStep(method, system, past, to, result, isReplay);
    const own = result.quadrature?.stages;
    if (own) requireWeights(method, parts, [own.reduce((total, { weight }) => total + weight, 0)]);
    const stages = (
      isReplay || model.balances.length === 0 ? [] : (own ?? trapezoidalStages(system, past[0], parts.end))
    ).map((value) => ({ ...value, stage: system.onGrid(value.stage) }));
    // Explicit advection must be stable for the velocity that the step itself finds.
    const instability =
      needs(method, 'split:advection') && !isReplay
        ? ((to.time - past[0].clock.time) * courant.largestOn(mesh, to, result.values)) / courant.bound
        : 0;
    const { convergence, kept } = system.newton;
    const step = { ...parts, mesh, instability, stages, hasOwnStages: own !== undefined, convergence };

    const { estimateError, monitor, coupling } = model.settings;
    if (estimateError && !isReplay) return { ...step, jacobian: kept.jacobian, nearby: system.nearby?.() };
    if (monitor === 'error' && coupling !== 'conservative' && !isReplay) return { ...step, jacobian: kept.jacobian };
    machine.heap.release(mark, buffersOf(step, borders));
    return step;
  } catch (error) {
    if (error instanceof Breakdown) return causeOn(error.fault.kind, mesh, to, error.fault.entry, error.values);
    throw error;
  }
}
