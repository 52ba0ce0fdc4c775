/** Reading the tables and the checkpoint that a model file names. */

import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { PART_KEYS } from '../model/data/binary/formats.js';
import { DataError } from '../model/data/table-cells.js';
import { ModelError, type Path } from '../model/errors.js';
import type { DataDefinition } from '../model/schema/data.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import { SourceError } from '../model/schema/source.js';
import { tableText } from './binary-files.js';
import { readBytes } from './files.js';
import { FolderError, readCheckpoint } from './folder.js';

const MOST_BYTES = 200e6;
/** A checkpoint holds the text of each table, in a header that must fit in one string. */
const MOST_BYTES_IN_ALL = 400e6;

/** A device may never end, and a pipe may never begin. */
function refuseSpecialFile(place: string, given: string, path: Path): void {
  const stats = existsSync(place) ? statSync(place) : undefined;
  if (stats && !stats.isFile() && !stats.isDirectory())
    throw new ModelError(`${given} is a device or a pipe; name an ordinary file`, path);
}

function placeOf(file: string, modelPath: string): string {
  return resolve(dirname(modelPath), file.replaceAll('\\', '/'));
}

/** The model with the text of each table in it. Paths are relative to the model file. */
export function withData(model: ModelDefinition, modelPath: string): ModelDefinition {
  const texts = new Map<string, string>();
  let total = 0;
  const tables = Object.entries(model.data ?? {}).map(([name, given]): [string, DataDefinition] => {
    const table = typeof given === 'string' ? { file: given } : given;
    if (table.file === undefined || table.text !== undefined) return [name, table];
    const [place, path] = [placeOf(table.file, modelPath), ['data', name]];
    refuseSpecialFile(place, table.file, path);
    try {
      const key = JSON.stringify([place, ...PART_KEYS.map((part) => table[part])]);
      const text = texts.get(key) ?? tableText(readBytes(place, MOST_BYTES), table);
      texts.set(key, text);
      total += text.length;
      if (total <= MOST_BYTES_IN_ALL) return [name, { ...table, text }];
    } catch (error) {
      if (error instanceof DataError) throw new ModelError(`${table.file}: ${error.message}`, path);
      throw error instanceof SourceError
        ? new ModelError(`${table.file} ${error.message} (it is relative to the model file)`, path)
        : error;
    }
    throw new ModelError(
      `the tables up to this one have more than ${MOST_BYTES_IN_ALL / 1e6} MB; thin them, or give each column a file of its own`,
      path,
    );
  });
  return model.data ? { ...model, data: Object.fromEntries(tables) } : model;
}

/** The model with the bytes of the checkpoint that `solve.start` names. */
export function withStart(model: ModelDefinition, modelPath: string): ModelDefinition {
  const { start } = model.solve;
  if (typeof start !== 'string') return model;
  // A path that is typed after --set is likely to be relative to the working folder.
  const places = [placeOf(start, modelPath), start];
  const place = places.find((candidate) => existsSync(candidate)) ?? places[0];
  refuseSpecialFile(place, start, ['solve', 'start']);
  try {
    return { ...model, solve: { ...model.solve, start: readCheckpoint(place).bytes } };
  } catch (error) {
    throw error instanceof FolderError ? new ModelError(error.message, ['solve', 'start']) : error;
  }
}
