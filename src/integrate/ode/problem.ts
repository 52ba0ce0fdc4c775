/** An initial value problem as a program states it, and the checks of that. */

import { faultOf, looksLikeMethod } from '../check-method.js';
import { type Method, needs } from '../method.js';
import { DEFAULT_METHOD, METHOD_NAMES, type MethodName, methodNamed } from '../methods/registry.js';
import { resolution } from '../time.js';

/** Puts its result into `out`, and keeps neither array. */
export type OdeFunction = (t: number, y: Float64Array, out: Float64Array) => void;

export interface OdeProblem {
  /** The right-hand side of dy/dt = f(t, y). */
  readonly f: OdeFunction;
  readonly y0: ArrayLike<number>;
  /** The start time. Default: 0. */
  readonly from?: number;
  readonly until: number;
  /** A name from `methods`, or a method of one's own. Default: bdf2. */
  readonly method?: MethodName | (string & {}) | Method;
  /** A fixed step, in place of `tolerance`. */
  readonly step?: number;
  /** The error of a step in each entry, as a fraction of `scale` + |y|. Default: 1e-6. */
  readonly tolerance?: number;
  /** The size below which an entry's error counts absolutely: one number, or one for each entry. Default: 1. */
  readonly scale?: number | ArrayLike<number>;
  /** The longest step. Default: a fiftieth of the interval. */
  readonly maxStep?: number;
  /** Puts ∂fᵢ/∂yⱼ into `out[i * y.length + j]`, which holds zeros. Default: by differences. */
  readonly jacobian?: OdeFunction;
  /** For a method that splits by field: how many of the first entries are positions. Default: half of them. */
  readonly positions?: number;
  /** Whether to keep every step, so that the solution can be had at any time. */
  readonly dense?: boolean;
  /** Whether to estimate the global error. */
  readonly estimateError?: boolean;
  /** The largest global error wanted at the end, as a fraction of `scale` + |y|. It chooses the tolerance or the step. */
  readonly accuracy?: number;
}

export interface CheckedProblem
  extends Required<Pick<OdeProblem, 'f' | 'from' | 'until' | 'tolerance' | 'maxStep' | 'positions'>> {
  readonly y0: Float64Array;
  readonly scale: Float64Array;
  readonly method: Method;
  readonly step: number | undefined;
  readonly jacobian: OdeFunction | undefined;
  readonly dense: boolean;
  readonly estimateError: boolean;
  readonly accuracy: number | undefined;
}

const KEYS: readonly (keyof OdeProblem)[] = [
  'f',
  'y0',
  'from',
  'until',
  'method',
  'step',
  'tolerance',
  'scale',
  'maxStep',
  'jacobian',
  'positions',
  'dense',
  'estimateError',
  'accuracy',
];

const DEFAULT_TOLERANCE = 1e-6;
/** Below this, the estimate of a step's error is itself rounding error. */
export const LEAST_TOLERANCE = 1e-13;
/** Error control sees f only at the stages, so longer steps than this share of the interval could pass over a pulse. */
const LONGEST_STEP = 1 / 50;
/** A Jacobian is a full array, which for `withJacobian` entries has 32 MB. */
const MOST = { entries: 1e7, withJacobian: 2000, steps: 1e8 };
/** The estimate of the global error takes a cubic through each step, whose own error hides that of a higher order. */
const MOST_ORDER_FOR_ESTIMATE = 3;

function methodOf(given: OdeProblem['method'] = DEFAULT_METHOD): Method {
  const name = METHOD_NAMES.find((known) => known === given);
  if (name) return methodNamed(name);
  if (!looksLikeMethod(given))
    throw new RangeError(`the method ${JSON.stringify(given)} is not known; use one of ${METHOD_NAMES.join(', ')}`);
  const fault = faultOf(given);
  if (fault) throw new TypeError(fault);
  return given;
}

function numbersIn(key: string, list: ArrayLike<number>): Float64Array {
  if (typeof list !== 'object' || !(list?.length >= 1 && list.length <= MOST.entries))
    throw new TypeError(`"${key}" must be a list of 1 to ${MOST.entries} numbers`);
  const wrong = Array.from(list).findIndex((value) => !Number.isFinite(value));
  if (wrong >= 0) throw new RangeError(`${key}[${wrong}] is ${String(list[wrong])}, and must be a finite number`);
  return Float64Array.from(list);
}

export function checkProblem(problem: OdeProblem): CheckedProblem {
  if (typeof problem !== 'object' || problem === null) throw new TypeError('write solveOde({ f, y0, until })');
  const unknown = Object.keys(problem).find((key) => !KEYS.includes(key as keyof OdeProblem));
  if (unknown) throw new TypeError(`unknown option "${unknown}"; the options are ${KEYS.join(', ')}`);
  const { f, jacobian, from = 0, until, step, accuracy, scale: givenScale = 1 } = problem;
  if (typeof f !== 'function') throw new TypeError('"f" must be a function (t, y, out) that puts dy/dt into out');
  if (jacobian !== undefined && typeof jacobian !== 'function')
    throw new TypeError('"jacobian" must be a function (t, y, out)');
  if (!Number.isFinite(from) || !Number.isFinite(until))
    throw new RangeError('"from" and "until" must be finite numbers');
  if (until < from)
    throw new RangeError(`"until" must not come before the start, t = ${from}; to go back in time, solve for s = -t`);
  for (const key of ['step', 'tolerance', 'maxStep', 'accuracy'] as const) {
    const value = problem[key];
    if (value !== undefined && !(typeof value === 'number' && value > 0 && (value < Infinity || key === 'maxStep')))
      throw new RangeError(`"${key}" must be a positive number, and is ${String(value)}`);
  }
  if (step !== undefined && problem.tolerance !== undefined)
    throw new TypeError('give "step" or "tolerance", not both');
  const { tolerance = accuracy ?? DEFAULT_TOLERANCE, maxStep = LONGEST_STEP * (until - from) } = problem;
  if (tolerance < LEAST_TOLERANCE)
    throw new RangeError(`the tolerance is below rounding error; use ${LEAST_TOLERANCE} or more`);
  if ((until - from) / (step ?? maxStep) > MOST.steps)
    throw new RangeError(`"${step ? 'step' : 'maxStep'}" makes more than ${MOST.steps} steps; use a larger one`);

  if (step !== undefined && step < resolution(Math.max(-from, until)))
    throw new RangeError('"step" is too short for times of this size to resolve; count the time from the start');

  const y0 = numbersIn('y0', problem.y0);
  const scale = numbersIn('scale', typeof givenScale === 'number' ? y0.map(() => givenScale) : givenScale);
  if (scale.length !== y0.length || scale.some((size) => size <= 0))
    throw new RangeError('"scale" must be one positive number, or one for each entry of y0');
  const { positions = y0.length >> 1 } = problem;
  if (!Number.isInteger(positions) || positions < 0 || positions > y0.length)
    throw new RangeError(`"positions" must be a whole number from 0 to ${y0.length}`);

  const method = methodOf(problem.method);
  const estimateError = problem.estimateError === true || accuracy !== undefined;
  if (needs(method, 'fixedStep') && step === undefined)
    throw new TypeError(`${method.name} takes fixed steps; give "step"`);
  if (estimateError && method.order > MOST_ORDER_FOR_ESTIMATE)
    throw new RangeError(
      `the global error is estimated only for methods up to order ${MOST_ORDER_FOR_ESTIMATE}, and ${method.name} has order ${method.order}`,
    );
  if (y0.length > MOST.withJacobian && (estimateError || needs(method, 'solve') || needs(method, 'linearize')))
    throw new RangeError(
      `${estimateError ? 'the estimate of the error' : method.name} needs the full Jacobian, which is limited to ${MOST.withJacobian} entries of y; use an explicit method without an estimate, or write a model`,
    );
  const dense = problem.dense === true;
  return {
    f,
    y0,
    from,
    until,
    method,
    step,
    tolerance,
    scale,
    maxStep,
    jacobian,
    positions,
    dense,
    estimateError,
    accuracy,
  };
}
