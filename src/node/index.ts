/** The part of the API that needs Node: `lugr/node`. */
import type { ModelDefinition } from '../model/definition.js';
import { ModelError } from '../model/errors.js';

import { ModelFile } from './model-file.js';

/** Reads a YAML or JSON model file, with the tables that it names. Each of `set` is `PATH=VALUE`, as for the command's `--set`. */
export function readModel(path: string, options: { readonly set?: readonly string[] } = {}): ModelDefinition {
  const file = new ModelFile(path);
  try {
    return file.read(options.set);
  } catch (error) {
    if (error instanceof ModelError) error.message = file.describeError(error);
    throw error;
  }
}
