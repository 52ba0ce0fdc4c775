/** A solve that cannot go on, and the words for it: when, where, in which field, and what to try. */

import type { Buffer } from '../backend/heap.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import { partOf } from '../discretize/semidiscretization.js';
import { evaluator } from '../expr/evaluate.js';
import { type Expr, isMarker } from '../expr/graph.js';
import { holding, nodesUnder } from '../expr/traverse.js';
import type { Level } from '../grid/level.js';
import type { Mesh } from '../grid/mesh.js';
import type { StalledStep } from '../integrate/attempts.js';
import { DEFAULT_METHOD } from '../integrate/methods/registry.js';
import type { Fault } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { formatNumber, formatPath, formatPoint, type Place } from '../model/errors.js';
import { fieldOf, isDerivativeJet, isJet } from '../model/language/symbols.js';

/** What went wrong, or worst, in a step. */
export interface Cause {
  readonly kind: Fault['kind'] | 'error' | 'change' | 'condition' | 'stiff';
  readonly level: Level;
  readonly clock: Clock;
  readonly entry: number;
  /** The fields at the entry's node. */
  readonly values: readonly number[];
}

/** For an entry of a vector on a mesh. */
export function causeOn(kind: Cause['kind'], mesh: Mesh, clock: Clock, entry: number, values: Buffer): Cause {
  const width = values.length / mesh.size;
  const part = mesh.partOf(Math.floor(entry / width));
  return causeAt(kind, part.level, clock, entry - part.first * width, partOf(values, mesh, part));
}

/** A cause takes a search, so it is found only when it is wanted: before the step's buffers are released. */
export type LazyCause = () => Cause;

export function causeAt(kind: Cause['kind'], level: Level, clock: Clock, entry: number, { values }: Buffer): Cause {
  const width = values.length / level.nodes.size;
  const first = entry - (entry % width);
  return { kind, level, clock, entry, values: [...values.subarray(first, first + width)] };
}

export class SolveFailure extends Error {
  constructor(
    message: string,
    /** The part of the model that the failure points to. */
    readonly place?: Place,
  ) {
    super(message);
  }
}

/** The innermost operation under the roots that makes a value that is not finite out of finite ones. */
export function findCulprit(
  discrete: Semidiscretization,
  roots: readonly Expr[],
  { level, clock, entry, values }: Omit<Cause, 'kind'>,
): { text: string; place?: Place } | undefined {
  const point = level.coordinatesOf(Math.floor(entry / discrete.fieldCount));
  const uniform = discrete.uniforms({ level, clock });
  const numberAt = evaluator((leaf) =>
    isJet(leaf) ? values[fieldOf(leaf)] : leaf.kind === 'coordinate' ? point[leaf.indices[0]] : uniform(leaf),
  );
  const isUnknown = holding((node) => isDerivativeJet(node) || isMarker(node));
  const hasValue = (node: Expr): boolean => Number.isFinite(numberAt(node));
  const candidates = nodesUnder(roots).filter((node) => node.operands.length > 0);
  const culprit =
    candidates.find((node) => !isUnknown(node) && !hasValue(node) && node.operands.every(hasValue)) ??
    candidates.find(
      ({ operator, operands: [, divisor] }) => operator === 'divide' && !isUnknown(divisor) && numberAt(divisor) === 0,
    );
  if (!culprit) return undefined;
  const operands = culprit.operands.map((operand) => (isUnknown(operand) ? '...' : formatNumber(numberAt(operand), 3)));
  const sign = ({ divide: '/', power: '^', multiply: '*' } as Record<string, string>)[culprit.operator];
  const text = sign
    ? operands.map((operand) => (operand.startsWith('-') ? `(${operand})` : operand)).join(` ${sign} `)
    : `${culprit.external?.name ?? culprit.operator}(${operands.join(', ')})`;
  const place = discrete.model.origins.get(culprit);
  return { text: place ? `${text} in ${formatPath(place.path)}` : text, place };
}

export const EXPLODING =
  'The solution may blow up here, or the problem may be ill-posed: check the signs of diffusion and source terms.';

/** What happened to the field, and what to try. */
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

export function failureOf(
  discrete: Semidiscretization,
  time: number,
  { stall, step, cause: find }: StalledStep<LazyCause>,
): SolveFailure {
  const cause = find();
  const { model, fieldCount } = discrete;
  const field = cause.entry % fieldCount;
  const { name, equation } = model.fields[field];
  const conditions = model.boundary.flatMap((segment) => segment.conditions[field]?.residual ?? []);
  const culprit = cause.kind === 'nonFinite' ? findCulprit(discrete, [equation, ...conditions], cause) : undefined;
  const [fault, remedy] = wordsFor(cause.kind, name);
  const size = formatNumber(step, 2);
  const stalls = {
    fixed: `with the fixed step ${size}. Try a smaller solve.step, or none.`,
    minStep: `even with a step of ${size}. Try a smaller solve.minStep.`,
    vanished: `even with a step of ${size}.`,
    creeping: `so that steps of ${size} would take for ever (set solve.minStep to go on regardless).`,
  };
  const where = `${formatPoint(cause.level.coordinatesOf(Math.floor(cause.entry / fieldCount)))} on level ${cause.level.lattice.depth + 1}`;
  const value = Number.isFinite(cause.values[field]) ? `, where ${name} = ${formatNumber(cause.values[field], 4)}` : '';
  return new SolveFailure(
    `At t = ${formatNumber(time, 8)}, near ${where}${value}, ${fault}${culprit ? ` (${culprit.text})` : ''}, ${stalls[stall]} ${remedy}`,
    culprit?.place ?? { path: ['fields', name, 'equation'] },
  );
}
