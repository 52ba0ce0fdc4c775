/** All properties. Each has `draws`, which gives an arbitrary, and `check`, which throws for a draw that fails. */

import fc from 'fast-check';
import { invariance } from './invariance/invariance.js';
import { adaptivity } from './manufactured/adaptivity.js';
import { spaceOrder } from './manufactured/space-order.js';
import { timeOrder } from './manufactured/time-order.js';

export const PROPERTIES = { spaceOrder, timeOrder, adaptivity, invariance };

/** What is wrong with the one draw of a seed, as comments above its models in YAML; or undefined if it holds. */
export function failureOf(name, seed, shrinks = false) {
  const { draws, check } = PROPERTIES[name];
  const result = fc.check(fc.property(draws(), check), { seed, numRuns: 1, unbiased: true, endOnFailure: !shrinks });
  if (!result.failed) return undefined;
  return `# ${name}, seed ${seed}: ${JSON.stringify(result.counterexample[0])}\n# ${result.errorInstance.message}`;
}
