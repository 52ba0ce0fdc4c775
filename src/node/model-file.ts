/** A model file, and messages that point into it. */
import type { ModelDefinition } from '../model/definition.js';
import type { ModelError, Place } from '../model/errors.js';
import { checkShape } from '../model/schema.js';
import { ModelSource, type Position, SourceError } from '../model/source.js';
import { withData } from './data-files.js';
import { readText } from './files.js';

const MOST_BYTES = 10e6;
const MOST_EXCERPT = 120;

export class ModelFile {
  private text = '';
  private source: ModelSource | undefined;

  constructor(readonly path: string) {}

  /** What the file holds, with the tables that it names. */
  read(overrides: readonly string[] = []): ModelDefinition {
    this.text = readText(this.path, MOST_BYTES);
    this.source = new ModelSource(this.text, overrides);
    return withData(checkShape(this.source.value), this.path);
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
