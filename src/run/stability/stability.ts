/**
 * Follows disturbances that grow while they are below the tolerances. No estimate of the error limits the step then, and a
 * long step damps what should grow. So the steps are kept as short as the disturbance would ask if it were large.
 */

import { scalesOf } from '../../amr/scales.js';
import { OutOfMemory } from '../../backend/heap.js';
import type { Solver } from '../solver.js';
import type { RunState, StabilityState } from '../state.js';
import { hasFeedback } from './feedback.js';
import { RESOLVED, stepToFollow, toleranceOf } from './following-step.js';
import { type GrowingMode, GrowingModes } from './growing-modes.js';

/** A look is due when the step has grown by `growth` since the last one; or after the share `ofRun`, if it could double. */
const DUE = { growth: 4, ofRun: 0.2, doubling: 1.9 };
/**
 * It costs as much as five or ten steps, so it is taken only where a step may do harm. That is so if the step's motion is
 * below these many `tolerances`, and has changed its rate by the share `unresolved`.
 */
const FAINT = { tolerances: 10, unresolved: 0.05 };
/** Larger changes may hide a disturbance, so a step above this share of the run gets a look too. */
const LONG_STEP = 0.01;
/** A field's changes are large if those of a time 1/|λ| are this share of its scale. */
const LARGE = 0.02;
/** A mode is looked at again when it has grown this many times by e. */
const FOLDINGS_PER_LOOK = 5;
/** After this many, even a rounding error would have shown, so the solution holds nothing of the mode. */
const MOST_FOLDINGS = 50;
/** A mode that will grow by less than this exponent in the rest of the run is left alone. */
const LEAST_FOLDINGS = 0.1;

type Find = (modes: GrowingModes) => GrowingMode | undefined;

export class Stability {
  private readonly canGrow: boolean;

  constructor(private readonly solver: Solver) {
    const { model } = solver;
    this.canGrow = model.settings.step === undefined && model.stored.length > 0 && hasFeedback(model);
  }

  /** Whether a disturbance is known to grow. */
  isFollowing({ stability, controller }: RunState): boolean {
    return stability?.growth !== undefined && controller.last?.rate !== 0;
  }

  /** The state after a step, with what is now known of its stability. `until` is the end of the run. */
  watched(state: RunState, until: number): RunState {
    return this.canGrow && state.time < until ? { ...state, stability: this.after(state, until) } : state;
  }

  /**
   * The verdict on the steady state that `state` has come near. If that is unstable and the run may yet leave it, the
   * state is given back, to go on from. Else the steady state is. The instability is a finding in either.
   */
  judged(steady: RunState, state: RunState, isMoving: boolean): { state: RunState; isSteady: boolean } {
    const { time } = state;
    const mode = this.canGrow && this.search(steady, (modes) => modes.any());
    if (!mode) return { state: steady, isSteady: true };
    const { rate, frequency, field, point } = mode;
    const { foldings = 0 } = state.stability ?? {};
    const findings = { ...state.findings, unstableState: { ratio: rate, time, point, field } };
    if (!isMoving || foldings > MOST_FOLDINGS) return { state: { ...steady, findings }, isSteady: true };
    const stability = { step: state.controller.step, time, foldings, growth: { rate, frequency, field } };
    return { state: { ...state, stability, findings }, isSteady: false };
  }

  private after(state: RunState, until: number): StabilityState | undefined {
    const { settings } = this.solver.model;
    const { time, controller, phase } = state;
    const { step, last } = controller;
    if (!last) return state.stability;
    const known = state.stability ?? { step: 0, time, foldings: 0 };
    const { growth } = known;
    const look = (find: Find, foldings = 0): StabilityState => {
      const mode = this.search(state, find);
      if (!mode || mode.rate * (until - time) < LEAST_FOLDINGS) return { step, time, foldings: 0 };
      return { step, time, foldings, growth: { rate: mode.rate, frequency: mode.frequency, field: mode.field } };
    };
    // A jump in the data may disturb a state that has been at rest, and so has had no look.
    if (phase === 'switched' && !growth)
      return last.rate === 0 && known.step === 0 ? look((modes) => modes.any()) : { ...known, foldings: 0 };
    if (known.foldings > MOST_FOLDINGS) return step < known.step ? { step, time, foldings: 0 } : known;
    if (growth) {
      const isLarge = this.isLarge(state, growth);
      const longest = stepToFollow(settings, { growth, isLarge });
      // Where the tolerances ask for shorter steps still, the disturbance has become large.
      if (step < longest) return { ...known, isLarge, foldings: 0 };
      const foldings = known.foldings + growth.rate * last.step;
      if (foldings > MOST_FOLDINGS) return { step: longest, time, foldings };
      const isStale = growth.rate * (time - known.time) > FOLDINGS_PER_LOOK;
      return isStale ? look((modes) => modes.again(growth), foldings) : { ...known, isLarge, foldings };
    }

    const span = until - settings.from;
    const isFree = step > DUE.doubling * last.step;
    if (last.rate > 0 && (step >= DUE.growth * known.step || (isFree && time - known.time > DUE.ofRun * span))) {
      const isFaint = last.rate * last.step < FAINT.tolerances * toleranceOf(settings);
      if (isFaint && Math.abs(last.growth) * last.step > FAINT.unresolved)
        return look((modes) => modes.near(1 / step, 0));
      if (step > LONG_STEP * span) return look((modes) => modes.near(1 / step, RESOLVED / step));
    }
    return { ...known, step: Math.min(known.step, step) };
  }

  /** Without a history, the largest change of any field stands for that of the mode's own. */
  private isLarge(
    { levels, controller, extents }: RunState,
    { rate, frequency, field }: Omit<GrowingMode, 'point'>,
  ): boolean {
    const { model, discrete } = this.solver;
    const { vectors, machine } = discrete;
    const [{ history }, { step = 0, rate: fastest = 0 } = {}] = [levels[0], controller.last];
    const least = LARGE * Math.hypot(rate, frequency);
    if (fastest < least || history.length === 1) return fastest >= least;
    const weights = scalesOf(model, extents).map((scale, index) => Number(index === field) / scale);
    const change = machine.heap.scoped(() =>
      vectors.weightedMaxNorm(vectors.combine(vectors.like(history[0]), [1, history[0]], [-1, history[1]]), weights),
    );
    return change >= least * step;
  }

  private search(state: RunState, find: Find): GrowingMode | undefined {
    const { discrete, model } = this.solver;
    const { heap } = discrete.machine;
    try {
      return heap.scoped(() =>
        heap.limited(model.settings.memoryLimit, () => find(new GrowingModes(this.solver, state))),
      );
    } catch (error) {
      // The search holds some twenty vectors more than a step, and a run that fits without them must not fail by it.
      if (error instanceof OutOfMemory) return undefined;
      throw error;
    }
  }
}
