/** The keys of `solve`. Their defaults and ranges are in `read/settings.ts`. */

import { looksLikeMethod } from '../../integrate/check-method.js';
import { METHOD_NAMES, STARTERS } from '../../integrate/methods/registry.js';
import {
  choice,
  choiceOr,
  either,
  flag,
  fromProgram,
  list,
  type Mapping,
  mapping,
  offering,
  optional,
  type Shape,
  string,
} from './shapes.js';
import { condition, scalar } from './values.js';

const bytes = fromProgram((value): value is Uint8Array => value instanceof Uint8Array);

const refinement = mapping({
  /** A condition, which may use t and the fields. */
  where: condition,
  /** The level to have there; the base grid is 1. */
  level: scalar,
});

const SOLVE_KEYS = {
  /** The end time, or steady to run until nothing changes. Default: steady, for a model without dt. */
  until: optional(offering(scalar, ['steady'])),
  /** The start time. Default: 0. */
  from: optional(scalar),
  /** The results folder or checkpoint of another run, to take the initial fields from. */
  start: optional(either(string(), bytes, 'expected the path of a results folder or a checkpoint')),
  /** The method in time. Default: bdf2, which is implicit. */
  method: optional(choiceOr(METHOD_NAMES, looksLikeMethod)),
  /** What takes the first steps of a multistep method. Default: the first of the choices. */
  starter: optional(choice(STARTERS)),
  /** The limiter of upwind(V, s). Default: koren. */
  limiter: optional(choice(['koren', 'van-leer', 'first-order'])),
  /** The most grid levels, the base grid included; each halves the cells. Default: 3. */
  levels: optional(scalar),
  /** A level is refined where h²|u''| exceeds this fraction of scale. Default: 0.01. */
  spaceTolerance: optional(scalar),
  /** The error of a step, as a fraction of scale. Default: 1e-4, without maxChange or step. */
  timeTolerance: optional(scalar),
  /** The largest change in a step, as a fraction of scale. */
  maxChange: optional(scalar),
  /** A fixed step, which overrides timeTolerance and maxChange. */
  step: optional(scalar),
  /** The first step tried. Default: 1e-5 of the interval. */
  firstStep: optional(scalar),
  /** The run fails if it needs a smaller step. */
  minStep: optional(scalar),
  /** The longest step. Default: 1/5 of the interval; 1/50 if a term varies with t. */
  maxStep: optional(scalar),
  /** Between levels and at probes. Default: cubic. */
  interpolation: optional(choice(['linear', 'cubic'])),
  /** Forced refinement: a list of { where, level }. */
  refine: optional(list(refinement, 'expected a list of { where, level }')),
  /** Expressions to refine on besides the fields, such as log(u) or a heat release. */
  refineOn: optional(either(string(), list(string()), 'expected an expression, or a list of them')),
  /** Whether to refine every cell that holds more than one zone. Default: true. */
  refineInterfaces: optional(flag),
  /** How the levels act on each other. Default: conservative with div, else injection. */
  coupling: optional(choice(['conservative', 'injection', 'none'])),
  /** What refinement follows. Default: curvature. */
  monitor: optional(choice(['curvature', 'error'])),
  /** Whether to estimate the error of the result. Default: false. */
  estimateError: optional(flag),
  /** Whether to solve again on another grid, and warn if the results change. Default: if they are in doubt. */
  check: optional(flag),
  /** The largest error wanted, as a fraction of scale. It chooses the levels and tolerances. */
  accuracy: optional(scalar),
  /** Default: bicgstab, and gmresr where that fails. */
  linearSolver: optional(choice(['bicgstab', 'gmresr'])),
  /** Default: auto, which is multigrid for nearly elliptic fields. */
  preconditioner: optional(choice(['auto', 'multigrid', 'ilu'])),
  /** The most threads for large levels. Default: the cores, up to 4. */
  threads: optional(scalar),
  /** The most GiB of grid data. Default: 4, which is also the most. */
  memoryLimit: optional(scalar),
};

/** `readModel` puts the bytes of the checkpoint in place of the path under `start`. */
export interface SolveDefinition extends Mapping<typeof SOLVE_KEYS> {}
export const solve: Shape<SolveDefinition> = mapping(SOLVE_KEYS);
