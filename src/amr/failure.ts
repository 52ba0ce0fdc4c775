/** A solve that cannot go on, and the words for it: when, where, in which field, and what to try. */

import type { Semidiscretization } from '../discretize/semidiscretization.js';
import type { Expr } from '../expr/graph.js';
import type { StalledStep } from '../integrate/attempts.js';
import { DEFAULT_METHOD } from '../integrate/methods/registry.js';
import { formatNumber, formatPath, formatPoint, type Place } from '../model/errors.js';
import type { Cause, LazyCause } from './diagnosis/cause.js';
import { EXPLANATIONS, type Explanation, undefinedIn, withNumbers } from './diagnosis/explanations.js';
import { Scene } from './diagnosis/scene.js';

export { type Cause, causeAt, causeOn, type LazyCause } from './diagnosis/cause.js';

export class SolveFailure extends Error {
  constructor(
    message: string,
    /** The part of the model that the failure points to. */
    readonly place?: Place,
  ) {
    super(message);
  }
}

/** The operation under the roots that has no finite value at the cause's node. */
export function findCulprit(
  discrete: Semidiscretization,
  roots: readonly Expr[],
  cause: Omit<Cause, 'kind'>,
): { text: string; place?: Place } | undefined {
  const [site] = new Scene(discrete, cause).sites;
  const culprit = undefinedIn(site, roots);
  if (!culprit) return undefined;
  const [text, place] = [withNumbers(site, culprit), discrete.model.origins.get(culprit)];
  return { text: place ? `${text} in ${formatPath(place.path)}` : text, place };
}

export const EXPLODING =
  'The solution may blow up here, or the problem may be ill-posed: check the signs of diffusion and source terms.';

/** What happened to the field, and what to try, where no explanation fits. */
function wordsFor(kind: Cause['kind'], name: string): [fault: string, remedy: string] {
  switch (kind) {
    case 'nonFinite':
      return [
        `the equation for ${name} has no finite value`,
        `Keep the arguments of log, sqrt, powers and tables in range, as with max(${name}, 0), or sign(${name}) * abs(${name})^p for a power below 1, and divisors away from zero; else the solution may be blowing up.`,
      ];
    case 'singular':
      return [
        `the equations do not determine ${name}`,
        'Check that each equation and condition depends on its own field there, and has a finite derivative. A field without dt may need another "initial".',
      ];
    case 'linear':
      return [
        `the linear solver does not converge for ${name}`,
        `Check that the conditions fix ${name} and do not contradict one another; where advection dominates, add diffusion or cells.`,
      ];
    case 'newton':
      return [
        `Newton's method does not converge for ${name}`,
        `Smooth any jump in the equations, or give a better "initial" to a field without dt. ${EXPLODING}`,
      ];
    case 'condition':
      return [
        `the boundary condition for ${name} cannot be solved for its value`,
        `Set solve.method to ${DEFAULT_METHOD.name}.`,
      ];
    case 'stiff':
      return [
        `${name} is too stiff for the explicit method at this step`,
        `Set solve.method to ${DEFAULT_METHOD.name}.`,
      ];
    default:
      return [
        `${name} changes too fast for ${kind === 'error' ? 'solve.timeTolerance' : 'solve.maxChange'}`,
        `${EXPLODING} Smooth any jump in the equations. If they are right, give ${name} a larger "scale" or loosen the tolerance.`,
      ];
  }
}

export function noSteadyState(
  time: number,
  name: string,
  reason = 'It may oscillate, or gain more than it loses; give solve.until a time, and look at its budget.',
): SolveFailure {
  return new SolveFailure(
    `At t = ${formatNumber(time, 3)}, ${name} is still changing, so there seems to be no steady state. ${reason}`,
    { path: ['solve', 'until'] },
  );
}

export function failureOf(
  discrete: Semidiscretization,
  time: number,
  { stall, step, cause: find }: StalledStep<LazyCause>,
): SolveFailure {
  const cause = find();
  const { fields, settings, stored } = discrete.model;
  const scene = new Scene(discrete, cause);
  const circumstances = { kind: cause.kind, step, isAtStart: time === settings.from };
  const known = EXPLANATIONS.reduce<Explanation | undefined>(
    (found, explain) => found ?? explain(scene, circumstances),
    undefined,
  );
  const [field, value] = known ? [known.field, known.value] : [scene.field, cause.values[scene.field]];
  const { name } = fields[field];
  const [fault, remedy] = known ? [known.fault, known.remedy] : wordsFor(cause.kind, name);
  // A state that drifts for ever gets to steps that the arithmetic cannot solve.
  if (!known && stall === 'creeping' && settings.until === Infinity) return noSteadyState(time, name);
  const size = formatNumber(step, 2);
  const stalls = {
    fixed: `, with the fixed step ${size}. Try a smaller solve.step, or none.`,
    minStep: `, even with a step of ${size}. Try a smaller solve.minStep.`,
    vanished: known ? '.' : `, even with a step of ${size}.`,
    creeping: `, so that steps of ${size} would take for ever (set solve.minStep to go on regardless).`,
  };
  const where = `${formatPoint(scene.point)} on level ${cause.level.lattice.depth + 1}`;
  const state = Number.isFinite(value) ? `, where ${name} = ${formatNumber(value, 4)}` : '';
  return new SolveFailure(
    `At t = ${formatNumber(time, 8)}, near ${where}${state}, ${fault}${stored.length > 0 ? stalls[stall] : '.'} ${remedy}`,
    known?.place ?? { path: ['fields', name, 'equation'] },
  );
}
