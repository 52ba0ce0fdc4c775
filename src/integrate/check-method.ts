/** Checks a method that a program gives. */

import { Buffer } from '../backend/heap.js';
import { CAPABILITIES, type Method, type StepResult } from './method.js';
import { METHODS } from './methods/registry.js';
import type { History } from './system.js';

/** More would not fit the memory of a run, and no stable formula has so many. */
const MOST_PAST_SOLUTIONS = 12;

/** Whether a value is meant for a method, rightly made or not. */
export function looksLikeMethod(value: unknown): value is Method {
  return typeof value === 'object' && value !== null && 'step' in value && typeof value.step === 'function';
}

/** The result of a step, once it is sure that it has a vector like those of the history. */
export function checkedResult({ name }: Method, result: StepResult, [start]: History): StepResult {
  if (!(result?.values instanceof Buffer) || result.values.length !== start.values.length)
    throw new TypeError(`the step of the method ${name} must return { values }, with a vector of the system`);
  return result;
}

/** What is wrong with the method and how to mend it, if anything is. */
export function faultOf(method: Method): string | undefined {
  const { name, order, needs, pastSolutions = 1, errorOrder = 1, stableStep } = method;
  if (typeof name !== 'string' || name === '') return 'a method needs a "name", which is a text';
  if (METHODS.some((known) => known.name === name && known !== method))
    return `"${name}" is the name of a built-in method; give yours another`;
  if (!(order >= 1 && order < Infinity)) return `the "order" of ${name} must be a number from 1 up`;
  if (!(errorOrder >= 1 && errorOrder < Infinity)) return `the "errorOrder" of ${name} must be a number from 1 up`;
  if (!Number.isInteger(pastSolutions) || pastSolutions < 1 || pastSolutions > MOST_PAST_SOLUTIONS)
    return `"pastSolutions" of ${name} must be a whole number from 1 to ${MOST_PAST_SOLUTIONS}`;
  if (stableStep !== undefined && typeof stableStep !== 'function') return `"stableStep" of ${name} must be a function`;
  if (!Array.isArray(needs) || !needs.some((need) => ['rhs', 'solve', 'linearize'].includes(need)))
    return `"needs" of ${name} must be a list with "rhs" for an explicit method, or "solve" or "linearize" for an implicit one`;
  const unknown = needs.find((need) => !CAPABILITIES.includes(need));
  if (unknown !== undefined) return `${name} needs "${unknown}", which is not known; use ${CAPABILITIES.join(', ')}`;
  return undefined;
}
