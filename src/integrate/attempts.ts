/** The one loop of attempts: it tries a step, and shorter ones, until the controller accepts one. */

import {
  afterAcceptance,
  type ControllerState,
  checkProgress,
  type ErrorEstimate,
  factorAfterRejection,
  LEAST_FACTOR,
} from './controller.js';
import { type Clock, resolution } from './time.js';

/** Where a step may go. */
export interface TimeWindow {
  readonly from: number;
  /** The time that the step must not pass. */
  readonly limit: number;
  /** The end of the run. */
  readonly until: number;
  readonly maxStep: number;
}

export interface StepSettings {
  /** The start of the run. */
  readonly from: number;
  /** A fixed step. */
  readonly step: number | undefined;
  readonly minStep: number;
}

/** `cause` says where the attempt did worst. One without a result broke down. */
export type StepAttempt<Result, Cause> = { readonly cause: Cause } & (
  | { readonly result: Result; readonly estimate: ErrorEstimate }
  | { readonly result?: undefined }
);

export interface AcceptedStep<Result> {
  readonly result: Result;
  readonly clock: Clock;
  readonly controller: ControllerState;
  /** Whether this is a first step whose change no shorter step made smaller. */
  readonly hasJumped: boolean;
}

/** Why no shorter step was tried. */
export type Stall = 'fixed' | 'minStep' | 'vanished' | 'creeping';

export interface StalledStep<Cause> {
  readonly stall: Stall;
  readonly step: number;
  readonly cause: Cause;
}

/** After this many breakdowns the step is 1e-12 of the first one tried, so a shorter step is not the cure. */
const MOST_BREAKDOWNS = 20;
/**
 * A first step is accepted whatever its error once it is this share of the run, or this many times the least step. If its
 * error is then still above the share `unchanged` of the last attempt's, the unknowns have jumped.
 */
const JUMP = { shareOfRun: 1e-12, timesLeast: 1e6, unchanged: 0.9 };
/** A step may be longer than wanted by this share, so that rounding does not leave a sliver before the limit. */
const SLIVER = 1e-6;

/** The end of the step. What is left up to the limit is cut into equal steps, except that a fixed step keeps its size. */
function endOfStep({ from, limit }: TimeWindow, step: number, isFixed: boolean): number {
  const count = Math.ceil((limit - from - resolution(limit)) / step - SLIVER);
  return count <= 1 ? limit : from + (isFixed ? step : (limit - from) / count);
}

export function controlledStep<Result, Cause>(
  { step: fixedStep, minStep, from: start }: StepSettings,
  window: TimeWindow,
  state: ControllerState,
  attempt: (clock: Clock, rejected: number) => StepAttempt<Result, Cause>,
): (AcceptedStep<Result> | StalledStep<Cause>) & { readonly rejected: number } {
  const { from, until } = window;
  const least = Math.max(minStep, resolution(from));
  const leastFirst = minStep > 0 ? 0 : Math.max(JUMP.timesLeast * least, JUMP.shareOfRun * (until - start));
  let wanted = fixedStep ?? Math.max(least, Math.min(state.step, window.maxStep));
  for (let rejected = 0, breakdowns = 0, lastExcess = Infinity; ; rejected++) {
    const time = endOfStep(window, wanted, fixedStep !== undefined);
    const step = time - from;
    const clock = { time, midStep: from + step / 2 };
    const outcome = attempt(clock, rejected);
    const stalled = (stall: Stall) => ({ stall, step, cause: outcome.cause, rejected: rejected + 1 });

    let factor = LEAST_FACTOR;
    if ('estimate' in outcome) {
      const { result, estimate } = outcome;
      const excess = Math.max(estimate.error, estimate.change, fixedStep ? 0 : (estimate.instability ?? 0));
      if (excess <= 1 || (estimate.isFirst && step <= leastFirst)) {
        const next = checkProgress(afterAcceptance(state, { step, wanted, rejected }, estimate), time, until);
        if (next.isCreeping && !fixedStep && minStep === 0) return stalled('creeping');
        const hasJumped = excess > Math.max(1, JUMP.unchanged * lastExcess);
        return { result, clock, controller: next.state, rejected, hasJumped };
      }
      [lastExcess, factor] = [excess, factorAfterRejection(estimate)];
    } else if (++breakdowns >= MOST_BREAKDOWNS) return stalled('vanished');
    if (fixedStep) return stalled('fixed');
    // Near the resolution of time, a step may be longer than what was wanted.
    const tried = Math.min(step, wanted);
    if (!(tried > least)) return stalled(minStep > 0 && least === minStep ? 'minStep' : 'vanished');
    wanted = Math.max(least, factor * tried);
  }
}
