/** The public API. It runs in Node and in a browser; `lugr/node` adds model files. See docs/api.md. */

import type { Compilation } from './model/compilation.js';
import { ModelError, suggest } from './model/errors.js';
import { checkModel } from './model/model.js';
import { requireSameProblem } from './model/schema/changes.js';
import type { Functions, ModelDefinition, ModelInput } from './model/schema/definition.js';
import { checkShape } from './model/schema/schema.js';
import type { Monitor } from './refine/monitors/user.js';
import { decodeCheckpoint } from './run/checkpoints/checkpoint.js';
import { StoreError } from './run/checkpoints/container.js';
import { type Observer, requireObservers } from './run/observers.js';
import { Run } from './run/run.js';

export type * from './integrate/public-types.js';
export { ModelError } from './model/errors.js';
export type { ModelDefinition, ModelInput } from './model/schema/definition.js';
export type { Snapshot, SnapshotLevel } from './output/level-arrays.js';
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

function requireArguments(model: unknown, options: object, known: readonly string[]): void {
  if (typeof model === 'string')
    throw new TypeError('a model is an object, not a text; read a model file with readModel(path) from "lugr/node"');
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw new TypeError(`unknown option "${unknown}"; ${suggest(unknown, known)}`);
  const { observers = {}, resume } = options as Options;
  requireObservers(observers);
  if (resume !== undefined && !(resume instanceof Uint8Array))
    throw new TypeError('the option "resume" takes the bytes of a checkpoint');
}

function open<Field extends string>(model: unknown, options: Options<Field>, compilation?: Compilation): Run<Field> {
  const { functions, monitor, observers, resume } = options as Options;
  try {
    const checkpoint = resume && decodeCheckpoint(resume);
    if (checkpoint) requireSameProblem(checkpoint.model, checkShape(model));
    const extensions = { monitor, observers, isOneOfMany: compilation !== undefined };
    return new Run(checkModel(model, functions, compilation), extensions, checkpoint);
  } catch (error) {
    throw error instanceof StoreError ? new ModelError(`the checkpoint ${error.message}`, []) : error;
  }
}

/** A run at its start time, to be stepped with `steps` or `advance`. Throws a `ModelError` for a faulty model. */
export function start<Field extends string>(
  model: ModelInput<Field>,
  options: Options<NoInfer<Field>> = {},
): Run<Field> {
  requireArguments(model, options, OPTIONS);
  return open(model, options);
}

/** Solves the model to its end time. Throws a `ModelError` for a faulty model, and a `SolveError` if the solve fails. */
export function solve<Field extends string>(
  model: ModelInput<Field>,
  options: Options<NoInfer<Field>> = {},
): Run<Field> {
  return start(model, options).advance();
}

/** A model that can be solved many times. Each call takes new values for any of its `parameters`, and gives a run of its own. */
export interface CompiledModel<Field extends string = string> {
  start(parameters?: ModelDefinition['parameters']): Run<Field>;
  solve(parameters?: ModelDefinition['parameters']): Run<Field>;
}

/**
 * Checks a model and reads its tables once. Its kernels are compiled in the first run, and serve all later ones. Throws a
 * `ModelError` for a faulty model.
 */
export function compile<Field extends string>(
  model: ModelInput<Field>,
  options: Omit<Options<NoInfer<Field>>, 'resume'> = {},
): CompiledModel<Field> {
  requireArguments(model, options, OPTIONS.slice(0, -1));
  const { definition, functions, compilation } = checkModel(model, { ...options.functions });
  const names = Object.keys(definition.parameters ?? {});
  const startWith = (parameters: ModelDefinition['parameters'] = {}): Run<Field> => {
    if (typeof parameters !== 'object' || parameters === null || Array.isArray(parameters))
      throw new TypeError('the parameters are given by name, as in solve({ D: 0.1 })');
    const unknown = Object.keys(parameters).find((name) => !names.includes(name));
    if (unknown !== undefined)
      throw new ModelError(`there is no such parameter; ${suggest(unknown, names, 'declare it in the model')}`, [
        'parameters',
        unknown,
      ]);
    const changed = { ...definition, parameters: { ...definition.parameters, ...parameters } };
    return open(changed, { ...options, functions }, compilation);
  };
  return { start: startWith, solve: (parameters) => startWith(parameters).advance() };
}
