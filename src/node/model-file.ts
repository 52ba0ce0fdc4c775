/** A model file, and messages that point into it. */

import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { PART_KEYS } from '../model/data/binary/formats.js';
import { ModelError, type Place } from '../model/errors.js';
import { MOST_GIBIBYTES } from '../model/read/settings.js';
import { requireSameProblem } from '../model/schema/changes.js';
import type { DataDefinition } from '../model/schema/data.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import { type Override, parseOverride } from '../model/schema/overrides.js';
import { checkShape } from '../model/schema/schema.js';
import { ModelSource, modelText, type Position, SourceError } from '../model/schema/source.js';
import { MOST_CHARACTERS } from '../model/schema/yaml-checks.js';
import type { Checkpoint } from '../run/checkpoints/checkpoint.js';
import { withData, withStart } from './data-files.js';
import { readText } from './files.js';

const MOST_EXCERPT = 120;

/** Tables may be far larger than the text of a model may be. */
function withoutTableTexts(model: ModelDefinition): ModelDefinition {
  const tables = Object.entries(model.data ?? {}).map(([name, table]) => [
    name,
    typeof table === 'string' ? table : { ...table, text: undefined },
  ]);
  return model.data ? { ...model, data: Object.fromEntries(tables) } : model;
}

function fileOf(table: unknown): unknown {
  return typeof table === 'string' ? table : (table as DataDefinition | null | undefined)?.file;
}

/** Whether an override would need a table's file to be read again. */
function namesTableFile({ path: [section, name, key], value }: Override): boolean {
  if (section === 'data' && PART_KEYS.some((part) => part === key)) return true;
  if (section !== 'data' || (key !== undefined && key !== 'file')) return false;
  return (name === undefined ? Object.values(value ?? {}) : [value]).some(fileOf);
}

export class ModelFile {
  private text = '';
  private overrides: readonly string[] = [];
  private source: ModelSource | undefined;

  constructor(readonly path: string) {}

  /** What the file holds, with the tables that it names. */
  read(overrides: readonly string[] = []): ModelDefinition {
    // A pipe is fine here, since a program may write the model.
    if (existsSync(this.path) && statSync(this.path).isCharacterDevice())
      throw new SourceError('this is a device; name an ordinary file');
    this.text = readText(this.path, MOST_CHARACTERS);
    this.overrides = overrides;
    this.source = new ModelSource(this.text, overrides);
    return withStart(withData(checkShape(this.source.value), this.path), this.path);
  }

  /** The model of a checkpoint, with further overrides. No file is read: the checkpoint has the tables too. */
  recall(
    { model: stored, source }: Pick<Checkpoint, 'model' | 'source'>,
    overrides: readonly string[] = [],
  ): ModelDefinition {
    this.text = source?.text ?? modelText(withoutTableTexts(stored));
    this.overrides = [...(source?.overrides ?? []), ...overrides];
    this.source = new ModelSource(this.text, this.overrides);
    const given = checkShape(this.source.value);
    const renewal = overrides.map(parseOverride).find(namesTableFile);
    if (renewal)
      throw new ModelError(
        'a checkpoint keeps its own copy of each table, and no file is read again; to go on with another table, run the changed model with this result as solve.start',
        renewal.path,
      );
    const storedTables = new Map(Object.entries(stored.data ?? {}));
    const tables = Object.entries(given.data ?? {}).map(([name, table]) => {
      const known = storedTables.get(name) as DataDefinition | undefined;
      return [
        name,
        fileOf(table) === fileOf(known)
          ? { text: known?.text, ...(typeof table === 'string' ? { file: table } : table) }
          : table,
      ];
    });
    // Version 0.1.0 took a larger limit for the most, and its checkpoints and sweeps must still go on.
    const isOldLimit = Number(given.solve.memoryLimit) > MOST_GIBIBYTES && !overrides.join().includes('memoryLimit');
    const model = {
      ...given,
      ...(given.data && { data: Object.fromEntries(tables) }),
      solve: { ...given.solve, start: stored.solve.start, ...(isOldLimit && { memoryLimit: MOST_GIBIBYTES }) },
    };
    requireSameProblem(stored, model);
    return model;
  }

  /** What a checkpoint keeps of the file. */
  get record(): Checkpoint['source'] {
    return { name: basename(this.path), text: this.text, overrides: this.overrides };
  }

  /** `file:line:column: message`, with the line below it. */
  describe(message: string, place: Place | undefined): string {
    const found = place && this.source?.locate(place);
    if (found && 'override' in found) return `${this.path}: --set ${found.override}: ${message}`;
    return this.at(found, message);
  }

  describeError(error: ModelError): string {
    return error instanceof SourceError
      ? this.at(error.position, error.message)
      : this.describe(error.message, error.place);
  }

  private at(position: Position | undefined, message: string): string {
    if (!position) return `${this.path}: ${message}`;
    const { line, column } = position;
    const first = Math.max(0, column - MOST_EXCERPT + 20);
    const excerpt = (this.text.split('\n')[line - 1] ?? '')
      .slice(first, first + MOST_EXCERPT)
      .replaceAll(/\p{Cc}/gu, ' ');
    const pointer = excerpt.trim() ? `\n  ${excerpt}\n  ${' '.repeat(column - 1 - first)}^` : '';
    return `${this.path}:${line}:${column}: ${message}${pointer}`;
  }
}
