/** Chooses steps, and repeats one until it is good. It knows neither the stepper nor the grid. */
import type { Clock } from './time.js';
import { resolution } from './time.js';

/** What steers the next step. */
export interface Pace {
  readonly step: number;
  /** Attempts since `windowStart`, and the time that the window before gained: these show a run that creeps. */
  readonly attempts: number;
  readonly rejections: number;
  readonly windowStart: number;
  readonly lastGain: number;
  /** The last step, the largest rate of change in it, and how fast that rate has grown, per unit of time. */
  readonly last?: { readonly step: number; readonly rate: number; readonly growth: number };
}

/** How a step did; 1 is the limit of each measure. `Cause` says where it did worst. */
export interface Verdict<Cause> {
  readonly error: number;
  /** The error goes with the step to this power. 1 marks the crude estimate of a first step. */
  readonly power: number;
  readonly change: number;
  /** The step over the longest stable one, where only its result tells that. */
  readonly instability?: number;
  /** The largest change, as a fraction of scale. */
  readonly motion: number;
  readonly cause: Cause;
}

/** Without a result, the step broke down. */
export type Attempt<Result, Cause> = (Verdict<Cause> & { readonly result: Result }) | { readonly cause: Cause };

export interface Course {
  readonly from: number;
  /** The time that the step must not pass. */
  readonly limit: number;
  /** The end of the run. */
  readonly until: number;
  readonly maxStep: number;
  /** Whether a breakdown ends the search at once, with no smaller step tried. */
  readonly stopsAtBreakdown?: boolean;
}

export type Stall = 'fixed' | 'minStep' | 'vanished' | 'creeping';

export type Stepped<Result, Cause> = { readonly rejected: number } & (
  | {
      readonly result: Result;
      readonly clock: Clock;
      readonly pace: Pace;
      /** Whether this is a first step whose change no shorter step made smaller. */
      readonly hasJumped: boolean;
    }
  | { readonly stall: Stall; readonly step: number; readonly cause: Cause }
);

/** Variable-step BDF2 is stable for ratios below 1 + √2. */
const MOST_GROWTH = 2;
const MOST_SHRINKING = 4;
const SAFETY = 0.7;
/** Breakdowns in a row after which a smaller step is plainly not the cure. */
const MOST_BREAKDOWNS = 20;
const WINDOW = 5000;
/** Steps that are rejected time and again chatter about a jump in the equations, and will not recover. */
const MOST_STEPS_AHEAD = { smooth: 1e8, chattering: 1e5 };
const CHATTERING = 0.15;
/** The most e-foldings of a growing solution in one step. */
const MOST_FOLDING = 0.05;

export function startingPace(step: number, time: number): Pace {
  return { step, attempts: 0, rejections: 0, windowStart: time, lastGain: 0 };
}

/** The end of the step: what is left up to the limit is cut into equal steps, except that a fixed step keeps its size. */
function fit({ from, limit }: Course, step: number, isFixed: boolean): number {
  const count = Math.ceil((limit - from - resolution(limit)) / step - 1e-6);
  return count <= 1 ? limit : from + (isFixed ? step : (limit - from) / count);
}

/** The error is aimed at 0.7ᵖ of its limit, and the change at half of its own, as in VLUGR2. */
function factorFor({ error, power, change, instability = 0 }: Verdict<unknown>): number {
  return Math.min(SAFETY * error ** (-1 / power), 0.5 / change, 0.9 / instability);
}

/**
 * A disturbance that is still below the tolerances escapes them, and a long implicit step would damp it even if it
 * grows. So while the rate of change grows exponentially, steps stay short beside its e-folding time.
 */
function followGrowth(
  { last }: Pace,
  step: number,
  { motion }: Verdict<unknown>,
): Pick<Pace, 'last'> & { longest: number } {
  const rate = motion / step;
  const growth = last?.rate && rate ? Math.log(rate / last.rate) / ((step + last.step) / 2) : 0;
  const isExponential = last !== undefined && growth > 0 && Math.abs(growth - last.growth) < 0.2 * growth;
  return {
    last: { step, rate, growth },
    longest: isExponential ? Math.max(MOST_FOLDING / growth, step / 2) : Infinity,
  };
}

/** Counts an accepted step into the window. */
function counted(pace: Pace, rejected: number, time: number, until: number): { pace: Pace; isCreeping: boolean } {
  const [attempts, rejections] = [pace.attempts + rejected + 1, pace.rejections + rejected];
  if (attempts < WINDOW) return { pace: { ...pace, attempts, rejections }, isCreeping: false };
  const gain = time - pace.windowStart;
  const stepsAhead = (WINDOW * (until - time)) / gain;
  const isCreeping =
    gain < 1.5 * pace.lastGain &&
    stepsAhead > MOST_STEPS_AHEAD[rejections > CHATTERING * attempts ? 'chattering' : 'smooth'];
  return { pace: { ...pace, ...startingPace(pace.step, time), lastGain: gain }, isCreeping };
}

export function controlledStep<Result, Cause>(
  { step: fixedStep, minStep, from: start }: { step: number | undefined; minStep: number; from: number },
  course: Course,
  pace: Pace,
  attempt: (clock: Clock, rejected: number) => Attempt<Result, Cause>,
): Stepped<Result, Cause> {
  const { from, until } = course;
  const least = Math.max(minStep, resolution(from), 1e-30 * (until - start));
  // The estimate of a first step is no reason to go below this: a field may be jumping into consistency.
  const leastFirst = Math.max(1e6 * least, 1e-12 * (until - start));
  let wanted = fixedStep ?? Math.max(least, Math.min(pace.step, course.maxStep));
  for (let rejected = 0, breakdowns = 0, lastExcess = Infinity; ; rejected++) {
    const time = fit(course, wanted, fixedStep !== undefined);
    const step = time - from;
    const clock = { time, midStep: from + step / 2 };
    const outcome = attempt(clock, rejected);
    const stalled = (stall: Stall): Stepped<Result, Cause> => ({
      stall,
      step,
      cause: outcome.cause,
      rejected: rejected + 1,
    });

    let factor = 1 / MOST_SHRINKING;
    if ('result' in outcome) {
      const isFirst = outcome.power === 1;
      factor = factorFor(outcome);
      const excess = Math.max(outcome.error, outcome.change, fixedStep ? 0 : (outcome.instability ?? 0));
      if (excess <= 1 || (isFirst && step <= leastFirst && minStep === 0)) {
        // A step that was cut short to land on the limit says little about a longer one.
        const ceiling = rejected > 0 ? step : Math.max(MOST_GROWTH * step, step < wanted / 2 ? wanted : 0);
        const { last, longest } = followGrowth(pace, step, outcome);
        const next = counted(
          { ...pace, last, step: Math.min(ceiling, longest, Math.max(factor, 0.5) * step) },
          rejected,
          time,
          until,
        );
        if (next.isCreeping && !fixedStep && minStep === 0) return stalled('creeping');
        return {
          result: outcome.result,
          clock,
          pace: next.pace,
          rejected,
          hasJumped: excess > Math.max(1, 0.9 * lastExcess),
        };
      }
      lastExcess = excess;
      factor = Math.max(factor, isFirst ? 1e-3 : 1 / MOST_SHRINKING);
    } else if (++breakdowns >= MOST_BREAKDOWNS || course.stopsAtBreakdown) return stalled('vanished');
    if (fixedStep) return stalled('fixed');
    if (Math.min(step, wanted) <= least) return stalled(least === minStep ? 'minStep' : 'vanished');
    // Near the resolution of time, a step may be longer than what was wanted.
    wanted = Math.max(least, factor * Math.min(step, wanted));
  }
}
