/** The model of one case, from what the folder of the sweep keeps. */
import { readFileSync } from 'node:fs';
import type { ModelDefinition } from '../../model/schema/definition.js';
import { checkShape } from '../../model/schema/schema.js';
import { ModelSource } from '../../model/schema/source.js';
import { naming } from '../folder.js';
import type { ModelFile } from '../model-file.js';
import { overridesOf } from './case-list.js';
import { inputsOf } from './plan.js';
import { inputPath, type Sweep } from './sweep-folder.js';

/**
 * Gives a function that makes the model of a case, and loads its text into `file` for messages and checkpoints.
 * The inputs are read beforehand, so that a lost file counts as a crash, and not as a fault of the model.
 */
export function caseModel({ folder, plan }: Sweep, number: number, file: ModelFile): () => ModelDefinition {
  const read = (digest: string): Buffer => {
    const path = inputPath(folder, digest);
    return naming(path, () => readFileSync(path));
  };
  const inputs = inputsOf(plan, number);
  const texts = inputs.tables.map(([name, digest]) => [name, read(digest).toString()]);
  const start = inputs.start === undefined ? undefined : new Uint8Array(read(inputs.start));
  const source = { ...plan.source, overrides: [...plan.source.overrides, ...overridesOf(plan, number)] };
  return () => {
    const given = checkShape(new ModelSource(source.text, source.overrides).value);
    const data = texts.map(([name, text]) => {
      const table = given.data?.[name];
      return [name, { ...(typeof table === 'string' ? { file: table } : table), text }];
    });
    const model: ModelDefinition = { ...given, data: Object.fromEntries(data), solve: { ...given.solve, start } };
    // Several cases run at once, so each has one thread unless the model says otherwise.
    return file.recall({ model, source }, given.solve.threads === undefined ? ['solve.threads=1'] : []);
  };
}
