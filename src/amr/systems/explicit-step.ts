/** The attempts at an explicit step on a level or a composite grid, within the method's limit of stability. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { Mesh } from '../../grid/mesh.js';
import type { TimeWindow } from '../../integrate/attempts.js';
import { checkedResult } from '../../integrate/check-method.js';
import { SAFETY } from '../../integrate/controller.js';
import { RADIUS_AGE } from '../../integrate/spectral-radius.js';
import { Breakdown, type Spectrum, worstEntry } from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';
import { type Cause, causeOn, failureOf } from '../failure.js';
import type { KnownRadius } from '../state.js';
import { ExplicitSystem, type ExplicitTask } from './explicit-system.js';
import { type GridProblem, type GridStep, partsOfStep, requireWeights } from './grid-step.js';

/** A step up to this many times the stable one counts as stable, since the bound on the radius has more margin than that. */
export const STABLE = 1.01;
/** The limit of a method with fixed stages may be one for its bounds. A fixed step may be this many times that, with a warning. */
const MOST_FIXED_EXCESS = 10;
/** A run that needs more steps than this for stability alone is one for an implicit method. */
const MOST_STIFF_STEPS = 1e6;

export interface ExplicitStep extends GridStep {
  readonly spectrum: Spectrum;
  /** For the next step. */
  readonly radius: KnownRadius;
  /** f at the two ends. */
  rates(): readonly [start: Buffer, end: Buffer];
}

/**
 * The clock of the start of a step. Any time before the limit serves to judge the switches, since none lies there.
 * The time is just inside the step, where a term that is guarded by if(t > 0, ...) has a value.
 */
export function startClockOf({ from, limit }: TimeWindow): Clock {
  return { time: from + Number.MIN_VALUE, midStep: (from + limit) / 2 };
}

export class ExplicitProblem implements GridProblem<ExplicitStep> {
  readonly mesh: Mesh;
  private readonly system: ExplicitSystem;
  private spectrum: Spectrum;
  private age = 0;

  /** `known` is the radius from the step before; or in a replay, the whole spectrum. `until` is the end of the run. */
  constructor(
    private readonly equations: Equations,
    private readonly task: ExplicitTask,
    known: KnownRadius | Spectrum | undefined,
    private readonly until: number,
  ) {
    const { courant, discrete } = equations;
    this.mesh = task.mesh;
    this.system = new ExplicitSystem(equations, task, () => this.spectrum);
    if (known && 'courant' in known) this.spectrum = known;
    else {
      // Only error control notices a radius that has grown, so without it the radius is estimated at every step.
      const isRecent = known && known.age < RADIUS_AGE.most && discrete.model.settings.timeTolerance < Infinity;
      const { radius, realPart } = isRecent ? known : this.system.estimateRadius();
      const { clock, values } = this.system.start;
      this.age = isRecent ? known.age : 0;
      this.spectrum = {
        radius,
        realPart,
        courant: courant.largestOn(task.mesh, clock, values),
        courantBound: courant.bound,
      };
    }
  }

  get stableStep(): number {
    const isFixed = this.equations.discrete.model.settings.step !== undefined;
    return this.task.method.stableStep?.(this.spectrum, isFixed) ?? Infinity;
  }

  take(to: Clock, rejected: number): ExplicitStep | Cause {
    const { system, mesh } = this;
    const { discrete } = this.equations;
    const { settings } = discrete.model;
    const { method, source } = this.task;
    const { start } = system;
    const isReplay = source !== undefined;
    if (rejected > 0 && this.age > RADIUS_AGE.fresh)
      [this.age, this.spectrum] = [0, { ...this.spectrum, ...system.estimateRadius() }];
    const step = to.time - start.clock.time;
    const instability = isReplay ? 0 : step / this.stableStep;
    const atStart = (kind: Cause['kind']): Cause =>
      causeOn(kind, mesh, to, worstEntry(system.rates(start)), start.values);
    const isAtLimit = !settings.step && settings.minStep === 0 && instability * STABLE > SAFETY.instability;
    if (isAtLimit && (this.until - to.time) / step > MOST_STIFF_STEPS)
      throw failureOf(discrete, start.clock.time, { stall: 'creeping', step, cause: () => atStart('stiff') });
    if (!(instability <= (settings.step && !method.stages ? MOST_FIXED_EXCESS : STABLE))) return atStart('stiff');

    system.beginAttempt();
    const past = [start, ...this.task.past.slice(1)];
    let parts: ReturnType<typeof partsOfStep>;
    try {
      const result = checkedResult(method, method.step(system, past, to), past);
      system.end = { values: result.values };
      parts = partsOfStep(method, system, past, to, result, isReplay);
    } catch (error) {
      if (error instanceof Breakdown) return causeOn(error.fault.kind, mesh, to, error.fault.entry, error.values);
      throw error;
    }
    const { end, error } = parts;
    const hasNaN = (vector?: Buffer): boolean => vector !== undefined && Number.isNaN(discrete.vectors.maxNorm(vector));
    const suspect = [error, end.values].find(hasNaN);
    if (suspect)
      return hasNaN(system.rates(start))
        ? atStart('nonFinite')
        : causeOn('nonFinite', mesh, to, worstEntry(suspect), end.values);
    if (system.unsettled >= 0) return causeOn('condition', mesh, to, system.unsettled, end.values);
    if (this.task.sums) requireWeights(method, parts, system.weights);

    const { spectrum } = this;
    return {
      ...parts,
      mesh,
      instability,
      spectrum,
      radius: { radius: spectrum.radius, realPart: spectrum.realPart, age: this.age + 1 },
      rates: () => [system.rates(start), system.rates(end)],
    };
  }
}
