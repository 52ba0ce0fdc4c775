/** The `solve` key. */

import type { Expr } from '../../expr/graph.js';
import type { Domain } from '../../grid/lattice.js';
import { faultOf } from '../../integrate/check-method.js';
import { isExplicit, type Method, needs, pastSolutionsOf } from '../../integrate/method.js';
import { DEFAULT_METHOD, methodNamed } from '../../integrate/methods/registry.js';
import { formatNumber, ModelError } from '../errors.js';
import { itemsOf, nonNegative, positive, whole } from '../language/numbers.js';
import type { Scope } from '../language/scope.js';
import type { SolveDefinition } from '../schema/solve.js';
import { type EquationKind, usualCoupling } from './coupling.js';

export interface Settings {
  readonly from: number;
  /** Infinite for a run to the steady state. */
  readonly until: number;
  readonly method: Method;
  readonly limiter: NonNullable<SolveDefinition['limiter']>;
  readonly levels: number;
  readonly spaceTolerance: number;
  /** Infinite where the control is off. */
  readonly timeTolerance: number;
  readonly maxChange: number;
  readonly step: number | undefined;
  readonly firstStep: number | undefined;
  readonly minStep: number;
  readonly maxStep: number | undefined;
  readonly interpolation: NonNullable<SolveDefinition['interpolation']>;
  readonly refine: readonly { readonly where: Expr; readonly level: number }[];
  readonly refineOn: readonly Expr[];
  readonly refineInterfaces: boolean;
  readonly coupling: NonNullable<SolveDefinition['coupling']>;
  readonly monitor: NonNullable<SolveDefinition['monitor']>;
  readonly estimateError: boolean;
  /** Undefined where it is left to the run. */
  readonly check: boolean | undefined;
  readonly accuracy: number | undefined;
  readonly linearSolver: NonNullable<SolveDefinition['linearSolver']>;
  readonly preconditioner: NonNullable<SolveDefinition['preconditioner']>;
  readonly threads: number | undefined;
  /** In bytes. */
  readonly memoryLimit: number;
}

export const MOST_LEVELS = 20;
/** WebAssembly's addresses have 32 bits. */
export const MOST_GIBIBYTES = 4;
const MOST_THREADS = 64;
/** Lattice positions must stay small integers. */
const MOST_CELLS_ALONG_AXIS = 2 ** 27;
const MOST_FIXED_STEPS = 1e8;
const LEAST_ACCURACY = 1e-9;
export const LEAST_TOLERANCE = 1e-13;

/** By default a fiftieth of the run where terms depend on t, and else a fifth. */
export function longestStep({ maxStep, from }: Settings, isDriven: boolean, until: number): number {
  return maxStep ?? (until - from) * (isDriven ? 1 / 50 : 1 / 5);
}

export function mostLevelsOn({ cells }: Domain): number {
  return Math.min(MOST_LEVELS, 1 + Math.floor(Math.log2(MOST_CELLS_ALONG_AXIS / Math.max(...cells))));
}

/**
 * The couplings that a method admits. Grid lines are whole only on one level. An explicit multistep method needs one
 * history for all levels, and so the composite grid.
 */
export function couplingsOf(method: Method): readonly Settings['coupling'][] {
  if (needs(method, 'split:axis')) return ['injection', 'none'];
  return isExplicit(method) && pastSolutionsOf(method) > 1 ? ['conservative'] : ['conservative', 'injection', 'none'];
}

function readMethod({ method: given = DEFAULT_METHOD, starter }: SolveDefinition): Method {
  const method = typeof given === 'string' ? methodNamed(given) : given;
  const fault = faultOf(method);
  if (fault) throw new ModelError(fault, ['solve', 'method']);
  return (starter && method.startedBy?.(methodNamed(starter))) ?? method;
}

export function readSettings(
  scope: Scope,
  source: SolveDefinition,
  domain: Domain,
  fields: readonly EquationKind[],
): Settings {
  type Key =
    'spaceTolerance' | 'timeTolerance' | 'maxChange' | 'step' | 'firstStep' | 'maxStep' | 'memoryLimit' | 'accuracy';
  const optional = (key: Key): number | undefined =>
    source[key] === undefined ? undefined : positive(scope, source[key], ['solve', key]);
  const refuse = (key: string, reason: string): never => {
    throw new ModelError(reason, ['solve', key]);
  };

  const from = scope.number(source.from ?? 0, ['solve', 'from']);
  const until =
    source.until === undefined || source.until === 'steady' ? Infinity : scope.number(source.until, ['solve', 'until']);
  const method = readMethod(source);
  if (until === Infinity && source.step !== undefined)
    refuse('until', 'a steady state is reached by implicit steps that grow; remove solve.step');
  const memoryLimit = optional('memoryLimit');
  if (memoryLimit !== undefined && memoryLimit > MOST_GIBIBYTES)
    refuse(
      'memoryLimit',
      `is in GiB, and a run can address ${MOST_GIBIBYTES} at most; use that or less, or remove this key`,
    );
  const accuracy = optional('accuracy');
  if (accuracy !== undefined && !(accuracy >= LEAST_ACCURACY && accuracy < 1))
    refuse(
      'accuracy',
      `is a fraction of each field's scale, from ${formatNumber(LEAST_ACCURACY)} to below 1, such as 1e-3`,
    );
  const usual = usualCoupling(fields, until);
  const couplings = couplingsOf(method);
  if (until < from) refuse('until', `must not come before the start, t = ${formatNumber(from)}`);

  const mostLevels = mostLevelsOn(domain);
  const levels = whole(scope, source.levels ?? Math.min(3, mostLevels), ['solve', 'levels'], mostLevels);

  const [step, maxChange, firstStep, maxStep] = (['step', 'maxChange', 'firstStep', 'maxStep'] as const).map(optional);
  const timeTolerance = optional('timeTolerance') ?? (maxChange === undefined ? 1e-4 : Infinity);
  const minStep = nonNegative(scope, source.minStep ?? 0, ['solve', 'minStep']);
  if (timeTolerance < LEAST_TOLERANCE)
    refuse('timeTolerance', `is below rounding error; use ${LEAST_TOLERANCE} or more`);
  if (minStep > (maxStep ?? Infinity)) refuse('minStep', 'must not exceed solve.maxStep');
  if (until < Infinity && (until - from) / (step ?? maxStep ?? Infinity) > MOST_FIXED_STEPS) {
    refuse(step ? 'step' : 'maxStep', `makes more than ${formatNumber(MOST_FIXED_STEPS)} steps; use a larger one`);
  }

  return {
    from,
    until,
    method,
    limiter: source.limiter ?? 'koren',
    levels,
    spaceTolerance: optional('spaceTolerance') ?? 0.01,
    timeTolerance: step ? Infinity : timeTolerance,
    maxChange: step ? Infinity : (maxChange ?? Infinity),
    step,
    firstStep,
    minStep,
    maxStep,
    interpolation: source.interpolation ?? 'cubic',
    refine: (source.refine ?? []).map(({ where, level }, index) => ({
      where: scope.observed(where, ['solve', 'refine', index, 'where']),
      level: whole(scope, level, ['solve', 'refine', index, 'level'], MOST_LEVELS),
    })),
    refineOn: itemsOf(source.refineOn ?? [], ['solve', 'refineOn']).map(([text, path]) => scope.observed(text, path)),
    refineInterfaces: source.refineInterfaces ?? true,
    monitor: source.monitor ?? (accuracy ? 'error' : 'curvature'),
    estimateError: source.estimateError === true || accuracy !== undefined,
    check: source.check,
    accuracy,
    linearSolver: source.linearSolver ?? 'bicgstab',
    preconditioner: source.preconditioner ?? 'auto',
    threads:
      source.threads === undefined ? undefined : whole(scope, source.threads, ['solve', 'threads'], MOST_THREADS),
    memoryLimit: (memoryLimit ?? Infinity) * 2 ** 30,
    coupling: source.coupling ?? (couplings.includes(usual) ? usual : couplings[0]),
  };
}
