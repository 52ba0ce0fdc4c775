/** Solves a plain ODE with any method, by the same controller and the same loop of attempts as a model. */

import { Machine } from '../../backend/machine.js';
import { Vectors } from '../../backend/vectors.js';
import { controlledStep, type StalledStep, type StepAttempt } from '../attempts.js';
import { checkedResult } from '../check-method.js';
import { SAFETY, startingState } from '../controller.js';
import { errorOf } from '../error-estimates.js';
import { errorOrderOf, historyLength, isExplicit, type StepResult } from '../method.js';
import { RADIUS_AGE } from '../spectral-radius.js';
import { Breakdown, type Fault, type History, type Solution, type Vector, worstEntry } from '../system.js';
import { type Clock, FIRST_STEP, instant } from '../time.js';
import { DenseOutput } from './dense-output.js';
import { transportError } from './error-transport.js';
import { OdeSystem } from './ode-system.js';
import { type CheckedProblem, checkProblem, LEAST_TOLERANCE, type OdeProblem } from './problem.js';

export interface OdeSolution {
  /** The end time, and the solution there. */
  readonly t: number;
  readonly y: Float64Array;
  /** Under `estimateError` or `accuracy`: the estimated global error of y, computed minus exact. */
  readonly error?: Float64Array;
  /** Those of the last run, if `accuracy` has made several. */
  readonly steps: { readonly accepted: number; readonly rejected: number };
  /** The calls of f, in all runs. */
  readonly evaluations: number;
  /** The solution at any time of the interval. It needs `dense: true`. */
  at(t: number): Float64Array;
}

/** An ODE that could not be solved as asked. `t` and `y` are the last solution. */
export class OdeError extends Error {
  override readonly name = 'OdeError';

  constructor(
    message: string,
    readonly t: number,
    readonly y: Float64Array,
  ) {
    super(message);
  }
}

/** Under `accuracy`, a new run aims at this share of it, and asks for no less than `leastFactor` of the last run's error. */
const RERUN = { aim: 0.7, leastFactor: 1e-4, most: 6 };

type Cause = Fault | { readonly kind: 'error' | 'stiff'; readonly entry: number };

const FAULTS: Record<Cause['kind'], string> = {
  nonFinite:
    'or its rate has no finite value. Check that f sets every entry of out, and that the solution does not blow up',
  singular: 'is not determined by the implicit equations. Check f and its Jacobian',
  linear: 'is not found by the linear solver. Check f and its Jacobian',
  newton: "is not found by Newton's method. Check the Jacobian, and smooth any jump in f",
  error: 'changes too fast for the tolerance. The solution may blow up here, or be too stiff for an explicit method',
  stiff: 'is too stiff for the explicit method. Use an implicit one',
};

function failure({ stall, step, cause }: StalledStep<Cause>, { clock, values }: Solution): OdeError {
  const size = Number(step.toPrecision(2));
  const message = `At t = ${clock.time}, with ${stall === 'fixed' ? 'the fixed step' : 'a step of only'} ${size}, y[${cause.entry}] ${FAULTS[cause.kind]}.`;
  return new OdeError(message, clock.time, values.values.slice());
}

/**
 * With no history to go by, an implicit method of low order counts its whole change as error. An ODE has f at the start,
 * and half the distance from an explicit Euler step is the error of an implicit one.
 */
function asFirstStep(system: OdeSystem, start: Solution, to: Clock, { values }: StepResult): StepResult {
  const { vectors } = system;
  const step = to.time - start.clock.time;
  const error = (): Vector =>
    vectors.combine(vectors.like(values), [1 / 2, values], [-1 / 2, start.values], [-step / 2, system.rates(start)]);
  return { values, error, errorOrder: 2 };
}

function attempt(system: OdeSystem, problem: CheckedProblem, past: History, to: Clock): StepAttempt<Solution, Cause> {
  const { method, step: fixedStep, tolerance } = problem;
  const [start] = past;
  const limit = method.stages && method.stableStep?.(system.spectrum(), fixedStep !== undefined);
  if (limit && to.time - start.clock.time > limit)
    return { cause: { kind: 'stiff', entry: worstEntry(system.rates(start)) } };
  try {
    const stepped = checkedResult(method, method.step(system, past, to), past);
    const result =
      past.length === 1 && !isExplicit(method) && method.order <= 2 ? asFirstStep(system, start, to, stepped) : stepped;
    const end = system.finish({ clock: to, values: result.values });
    const error = fixedStep ? undefined : errorOf(method, system, past, end, result);
    const suspect = [end.values, error].find((vector) => vector && Number.isNaN(system.vectors.maxNorm(vector)));
    if (suspect) return { cause: { kind: 'nonFinite', entry: worstEntry(suspect) } };

    const [before, y, errors] = [start.values.values, end.values.values, error?.values ?? []];
    let [worst, entry, motion] = [0, 0, 0];
    for (let n = 0; n < errors.length; n++) {
      const size = Math.min(system.sizeOf(before, n), system.sizeOf(y, n));
      if (Math.abs(errors[n]) / size > worst) [worst, entry] = [Math.abs(errors[n]) / size, n];
      motion = Math.max(motion, Math.abs(y[n] - before[n]) / problem.scale[n]);
    }
    const estimate = { error: worst / tolerance, order: result.errorOrder ?? errorOrderOf(method), change: 0, motion };
    return { result: end, estimate, cause: { kind: 'error', entry } };
  } catch (error) {
    if (error instanceof Breakdown) return { cause: error.fault };
    throw error;
  }
}

function integrate(vectors: Vectors, problem: CheckedProblem): OdeSolution {
  const { heap } = vectors.machine;
  const { from, until, method, step, y0 } = problem;
  const [system, first] = [new OdeSystem(vectors, problem), heap.mark()];
  const dense = problem.dense ? new DenseOutput(!isExplicit(method)) : undefined;
  const error = problem.estimateError ? y0.map(() => 0) : undefined;
  const steps = { accepted: 0, rejected: 0 };
  let past: History = [system.finish({ clock: instant(from), values: heap.copyOf(y0) })];
  let controller = startingState(FIRST_STEP * (until - from), from);
  dense?.add(from, y0, () => system.ratesOf(past[0]));

  while (past[0].clock.time < until) {
    const [[start], mark] = [past, heap.mark()];
    system.start = start;
    // Only error control notices a radius that has grown.
    if (step || steps.accepted % RADIUS_AGE.most === 0) system.knownSpectrum = undefined;
    const stable = method.stages && method.stableStep?.(system.spectrum(), false);
    const maxStep = Math.min(problem.maxStep, SAFETY.instability * (stable ?? Infinity));
    const window = { from: start.clock.time, limit: until, until, maxStep };
    const stepped = controlledStep({ from, step, minStep: 0 }, window, controller, (clock, rejected) => {
      heap.release(mark);
      if (rejected === 1) system.knownSpectrum = undefined;
      return attempt(system, problem, past.slice(0, historyLength(method)), clock);
    });
    if ('stall' in stepped) throw failure(stepped, start);

    if (error) transportError(system, past, stepped.result, error);
    dense?.add(stepped.clock.time, stepped.result.values.values, () => system.ratesOf(stepped.result));
    steps.accepted++;
    steps.rejected += stepped.rejected;
    controller = stepped.controller;
    // The estimate of the global error looks one step back, whatever the method does.
    past = [stepped.result, ...past].slice(0, Math.max(historyLength(method), 2));
    heap.release(
      first,
      past.map(({ values }) => values),
    );
  }

  const y = past[0].values.values.slice();
  heap.release(first);
  const at = (t: number): Float64Array => {
    if (!dense) throw new TypeError('the steps were not kept; give solveOde the option dense: true');
    return dense.at(t);
  };
  return { t: until, y, ...(error && { error }), steps, evaluations: system.evaluations, at };
}

/**
 * Solves dy/dt = f(t, y). It throws a `TypeError` or a `RangeError` for a faulty problem, and an `OdeError` if the solve
 * fails. Under `accuracy` it runs again with a tolerance scaled by the estimated error, as Lang and Verwer do.
 */
export function solveOde(given: OdeProblem): OdeSolution {
  let problem = checkProblem(given);
  const [vectors, { accuracy, method, scale }] = [new Vectors(new Machine()), problem];
  for (let runs = 1, evaluations = 0; ; runs++) {
    const solution = integrate(vectors, problem);
    const { t, y, error } = solution;
    evaluations += solution.evaluations;
    const reached =
      error?.reduce((most, value, n) => Math.max(most, Math.abs(value) / (scale[n] + Math.abs(y[n]))), 0) ?? 0;
    if (accuracy === undefined || reached <= accuracy) return { ...solution, evaluations };

    // The global error goes with the step to the method's order, and the tolerance with the step to its estimate's.
    const shorter = Math.max((RERUN.aim * accuracy) / reached || 0, RERUN.leastFactor) ** (1 / method.order);
    if (runs === RERUN.most || problem.tolerance === LEAST_TOLERANCE)
      throw new OdeError(
        `The accuracy of ${accuracy} was not met: after ${runs} runs the estimated error is ${reached.toPrecision(2)}. Use a method of higher order, or ask for less.`,
        t,
        y,
      );
    const finer = problem.step
      ? { step: shorter * problem.step }
      : {
          tolerance: Math.max(LEAST_TOLERANCE, shorter ** errorOrderOf(method) * problem.tolerance),
          maxStep: shorter * problem.maxStep,
        };
    problem = { ...problem, ...finer };
  }
}
