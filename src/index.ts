/** The public API. It runs in Node and in a browser; `lugr/node` adds model files. See docs/api.md. */

import { ModelError, suggest } from './model/errors.js';
import { checkModel } from './model/model.js';
import { requireSameProblem } from './model/schema/changes.js';
import type { Functions, ModelDefinition } from './model/schema/definition.js';
import { checkShape } from './model/schema/schema.js';
import type { Monitor } from './refine/monitors/user.js';
import { decodeCheckpoint } from './run/checkpoints/checkpoint.js';
import { StoreError } from './run/checkpoints/container.js';
import { type Observer, requireObservers } from './run/observers.js';
import { Run } from './run/run.js';

export type { Capability, Method, Quadrature, StageValue, StepResult } from './integrate/method.js';
export type {
  History,
  Jacobian,
  RightHandSide,
  Solution,
  SolvedStage,
  SolveOptions,
  Spectrum,
  Stage,
  System,
  Vector,
  VectorSpace,
} from './integrate/system.js';
export type { Clock } from './integrate/time.js';
export { ModelError } from './model/errors.js';
export type { ModelDefinition } from './model/schema/definition.js';
export type { SnapshotLevel, SolutionSnapshot } from './output/level-arrays.js';
export type { Accuracy, Budget, Estimate, Front, Output, Progress, Report } from './output/report.js';
export type { Monitor, MonitorNode } from './refine/monitors/user.js';
export type { Observer, SolutionView } from './run/observers.js';
export { type Run, SolveError } from './run/run.js';

/** What a program can add to a model, which is only data. */
export interface Options<Field extends string = string> {
  /** JavaScript functions of numbers that the model's expressions may call by name. */
  readonly functions?: Functions;
  /** Takes the place of the curvature monitor. */
  readonly monitor?: Monitor<Field>;
  /** Each follows the run step by step, and adds values and warnings to its report under its name. */
  readonly observers?: Readonly<Record<string, Observer<unknown, Field>>>;
  /** What `run.checkpoint()` gave. The run goes on from there; `solve` and `output` of the model may have changed. */
  readonly resume?: Uint8Array;
}

const OPTIONS = ['functions', 'monitor', 'observers', 'resume'];

/** A run at its start time, to be stepped with `steps` or `advance`. Throws a `ModelError` for a faulty model. */
export function start<Field extends string>(
  model: ModelDefinition<Field>,
  options: Options<NoInfer<Field>> = {},
): Run<Field> {
  if (typeof model === 'string')
    throw new TypeError('a model is an object, not a text; read a model file with readModel(path) from "lugr/node"');
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) throw new TypeError(`unknown option "${unknown}"; ${suggest(unknown, OPTIONS)}`);
  const { functions, monitor, observers = {}, resume } = options as Options;
  requireObservers(observers);
  if (resume !== undefined && !(resume instanceof Uint8Array))
    throw new TypeError('the option "resume" takes the bytes of a checkpoint');
  try {
    const checkpoint = resume && decodeCheckpoint(resume);
    if (checkpoint) requireSameProblem(checkpoint.model, checkShape(model));
    return new Run(checkModel(model, functions), { monitor, observers }, checkpoint);
  } catch (error) {
    throw error instanceof StoreError ? new ModelError(`the checkpoint ${error.message}`, []) : error;
  }
}

/** Solves the model to its end time. Throws a `ModelError` for a faulty model, and a `SolveError` if the solve fails. */
export function solve<Field extends string>(
  model: ModelDefinition<Field>,
  options: Options<NoInfer<Field>> = {},
): Run<Field> {
  return start(model, options).advance();
}
