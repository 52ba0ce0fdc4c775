/** Step size control: whether a step is accepted, and how long the next is. It knows neither the method nor the grid. */

/** What steers the next step. It is plain data, and is kept in checkpoints. */
export interface ControllerState {
  readonly step: number;
  /** Attempts since `windowStart`, and the time that the window before gained. These show a run that creeps. */
  readonly attempts: number;
  readonly rejections: number;
  readonly windowStart: number;
  readonly lastGain: number;
  /** The last step, the largest rate of change in it, and how fast that rate has grown, per unit of time. */
  readonly last?: { readonly step: number; readonly rate: number; readonly growth: number };
}

/** The measures of a step. The limit of `error`, `change` and `instability` is 1. */
export interface ErrorEstimate {
  /** The local error over its tolerance. It goes with the step to the power `order`. */
  readonly error: number;
  readonly order: number;
  /** The largest change over the largest allowed. */
  readonly change: number;
  /** The same with the unknowns that are under no dt. They may jump however short the step, so this rejects none. */
  readonly changeOfAll?: number;
  /** The largest change as a fraction of scale. */
  readonly motion: number;
  /** The step over the longest stable one, where only its result tells that. */
  readonly instability?: number;
  /** Whether this is the first step of an implicit method, in which the unknowns may jump to meet their equations. */
  readonly isFirst?: boolean;
}

/** BDF2 with variable steps is stable for ratios below 1 + √2. VLUGR2 has the same limit. */
const MOST_GROWTH = 2;
/** The least factor on a step that is rejected, as in VLUGR2 (3.2). It is also the factor on one that broke down. */
export const LEAST_FACTOR = 1 / 4;
/** The first step is a guess, which may be wrong by many powers of ten. */
const LEAST_FIRST_FACTOR = 1e-3;
/** A step that is accepted was not far too long, so the next is at least this share of it. */
const LEAST_ACCEPTED_FACTOR = 1 / 2;
/** A step aims at this share of the one that would just meet each limit. That for the change is VLUGR2's. */
export const SAFETY = { error: 0.7, change: 0.5, instability: 0.95 };
/**
 * A disturbance that is still below the tolerances escapes them, and a long implicit step would damp it even if it
 * grows. So while the rate of change grows exponentially, which is when its growth rate in two steps agrees within
 * `agreement`, a step is at most `folding` e-folding times. test/amr/step-control.test.ts fails without this.
 */
const GROWTH = { agreement: 0.2, folding: 0.05 };

export function startingState(step: number, time: number): ControllerState {
  return { step, attempts: 0, rejections: 0, windowStart: time, lastGain: 0 };
}

function factorFor({ error, order, change, instability = 0 }: ErrorEstimate): number {
  return Math.min(SAFETY.error * error ** (-1 / order), SAFETY.change / change, SAFETY.instability / instability);
}

/** The factor on a step that is rejected. */
export function factorAfterRejection(estimate: ErrorEstimate): number {
  return Math.max(factorFor(estimate), estimate.isFirst ? LEAST_FIRST_FACTOR : LEAST_FACTOR);
}

/** The state after an accepted step. `wanted` is the step before it was fitted to an output time. */
export function afterAcceptance(
  state: ControllerState,
  { step, wanted, rejected }: { step: number; wanted: number; rejected: number },
  estimate: ErrorEstimate,
): ControllerState {
  const { last } = state;
  const rate = estimate.motion / step;
  const growth = last?.rate && rate ? Math.log(rate / last.rate) / ((step + last.step) / 2) : 0;
  const isExponential = last !== undefined && growth > 0 && Math.abs(growth - last.growth) < GROWTH.agreement * growth;
  const next = Math.min(
    // A step that was cut short to land on an output time says little about a longer one.
    rejected > 0 ? step : Math.max(MOST_GROWTH * step, MOST_GROWTH * step < wanted ? wanted : 0),
    isExponential ? Math.max(GROWTH.folding / growth, LEAST_ACCEPTED_FACTOR * step) : Infinity,
    Math.max(factorFor({ ...estimate, change: estimate.changeOfAll ?? estimate.change }), LEAST_ACCEPTED_FACTOR) * step,
  );
  const [attempts, rejections] = [state.attempts + rejected + 1, state.rejections + rejected];
  return { ...state, step: next, attempts, rejections, last: { step, rate, growth } };
}

/** A run's progress is looked at once in this many attempts. */
const WINDOW = 5000;
/**
 * A run creeps if a window gains less than `speedUp` times the one before, and more than `stepsAhead` steps remain at
 * that pace. If over the share `chattering` of its attempts are rejected, it is caught at a jump in the equations and
 * will not recover, so `chatteringStepsAhead` is the limit. See test/amr/ill-posed.test.ts.
 */
const CREEPING = { speedUp: 1.5, stepsAhead: 1e8, chattering: 0.15, chatteringStepsAhead: 1e5 };

/** Closes a window of attempts that is full, at `time` in a run that ends at `until`. */
export function checkProgress(
  state: ControllerState,
  time: number,
  until: number,
): { state: ControllerState; isCreeping: boolean } {
  if (state.attempts < WINDOW) return { state, isCreeping: false };
  const gain = time - state.windowStart;
  const isChattering = state.rejections > CREEPING.chattering * state.attempts;
  const isCreeping =
    gain < CREEPING.speedUp * state.lastGain &&
    (WINDOW * (until - time)) / gain > (isChattering ? CREEPING.chatteringStepsAhead : CREEPING.stepsAhead);
  return { state: { ...state, ...startingState(state.step, time), lastGain: gain }, isCreeping };
}
