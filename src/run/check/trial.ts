/** A run of the same problem on another grid. Its job and its outcome are plain data, so that any thread can make it. */

import { hasOutputs } from '../../analysis/check/changes.js';
import type { Reference } from '../../analysis/check/comparison.js';
import type { Compilation } from '../../model/compilation.js';
import { checkModel } from '../../model/model.js';
import type { Functions, ModelDefinition } from '../../model/schema/definition.js';
import type { Monitor } from '../../refine/monitors/user.js';
import { Integration } from '../integration.js';

export interface Job {
  readonly definition: ModelDefinition;
  /** Whether the fields at the end are wanted, even if the model asks for other results. */
  readonly wantsFields: boolean;
}

/** What a job needs of the program, and what it may share with the run that it checks. */
export interface Means {
  readonly functions?: Functions;
  readonly monitor?: Monitor;
  readonly compilation?: Compilation;
}

/** Without a reference, the run has broken down, or it could not be made or finished. */
export interface Outcome {
  readonly work: number;
  readonly reference?: Reference;
  readonly hasBrokenDown?: boolean;
}

/** It gives the work done so far after each step, so that its caller can pause it or give it up. */
export function* trial({ definition, wantsFields }: Job, means: Means = {}): Generator<number, Outcome, void> {
  let work = 0;
  try {
    const model = checkModel(definition, means.functions, means.compilation);
    const integration = new Integration(model, { monitor: means.monitor });
    const start = integration.measure();
    for (const _ of integration.steps(model.settings.until)) {
      work = integration.work;
      yield work;
    }
    // A failure with no place in the model is one of the machine, such as a lack of memory.
    if (integration.failure) return { work, hasBrokenDown: integration.failure.place !== undefined };
    const { measurements, state } = integration;
    const nodes = wantsFields || !hasOutputs(model) ? measurements.nodes(state) : [];
    return { work, reference: { ...integration.results(), start, volume: measurements.volume, nodes } };
  } catch {
    // Whatever goes wrong on another grid, even in a program's function, must not cost the user a run that has ended well.
    return { work };
  }
}
