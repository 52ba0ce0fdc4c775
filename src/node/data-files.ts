/** Reading the tables that a model file names. */
import { dirname, resolve } from 'node:path';
import type { DataDefinition, ModelDefinition } from '../model/definition.js';
import { ModelError } from '../model/errors.js';
import { SourceError } from '../model/source.js';
import { readText } from './files.js';

const MOST_BYTES = 200e6;

/** The model with the text of each table in it. Paths are relative to the model file. */
export function withData(model: ModelDefinition, modelPath: string): ModelDefinition {
  const tables = Object.entries(model.data ?? {}).map(([name, given]): [string, DataDefinition] => {
    const table = typeof given === 'string' ? { file: given } : given;
    if (table.file === undefined || table.text !== undefined) return [name, table];
    try {
      return [
        name,
        { ...table, text: readText(resolve(dirname(modelPath), table.file.replaceAll('\\', '/')), MOST_BYTES) },
      ];
    } catch (error) {
      throw error instanceof SourceError
        ? new ModelError(`${table.file} ${error.message} (it is relative to the model file)`, ['data', name])
        : error;
    }
  });
  return model.data ? { ...model, data: Object.fromEntries(tables) } : model;
}
