/** The model of a job: starting it, and pointing from its faults into its text. */

import { OutOfMemory } from '../../backend/heap.js';
import { type BinaryFormat, binaryFormatOf } from '../../model/data/binary/formats.js';
import { ModelError } from '../../model/errors.js';
import { checkModel } from '../../model/model.js';
import type { DataDefinition } from '../../model/schema/data.js';
import type { ModelDefinition } from '../../model/schema/definition.js';
import { checkShape } from '../../model/schema/schema.js';
import { ModelSource, SourceError } from '../../model/schema/source.js';
import { Run, SolveError } from '../../run/run.js';
import { decodeFile } from './decoding.js';
import type { Fault, Heading, Job, Verdict } from './messages.js';

function tablesOf({ data = {} }: ModelDefinition): [string, DataDefinition][] {
  return Object.entries(data).map(([name, given]) => [name, typeof given === 'string' ? { file: given } : given]);
}

/** A browser tells the name of a file but not its folder, so the name alone decides. */
function fileName(path: string): string {
  return path.replace(/.*[/\\]/, '');
}

export class JobModel {
  private source: ModelSource | undefined;
  /** The text of each table that has a binary file, or the fault that decoding it gave. */
  private readonly decoded = new Map<string, string | Error>();

  constructor(private readonly job: Job) {}

  /** Decodes the binary files that the model names. It comes before `start` and `check`, which report any fault. */
  async decodeFiles(): Promise<this> {
    if ([...this.job.files.values()].every((file) => typeof file === 'string')) return this;
    let tables: [string, DataDefinition][];
    try {
      tables = tablesOf(checkShape(new ModelSource(this.job.text).value));
    } catch {
      return this;
    }
    for (const [name, { file: path = '', sheet, band, variable }] of tables) {
      const file = this.job.files.get(fileName(path));
      if (typeof file !== 'object') continue;
      try {
        const part = { sheet, band, variable };
        const format = binaryFormatOf(file.bytes, part) as BinaryFormat;
        this.decoded.set(name, await decodeFile({ format, bytes: file.bytes, part }, file.version));
      } catch (error) {
        this.decoded.set(name, error as Error);
      }
    }
    return this;
  }

  start(): Run {
    this.source = new ModelSource(this.job.text);
    if ((this.source.value as { solve?: { start?: unknown } } | null)?.solve?.start) {
      throw new ModelError(
        "the playground cannot read another run's results; remove this key, or download the model and use lugr run",
        ['solve', 'start'],
      );
    }
    return new Run(checkModel(this.withFiles(checkShape(this.source.value))));
  }

  /** Of a model that has started. */
  get heading(): Heading {
    const { title = this.job.name, description = '', time } = checkShape(this.source?.value);
    return { title, description, ...(time && { calendar: time }) };
  }

  check(): Verdict {
    try {
      const run = this.start();
      const { warnings } = run.report();
      // Takes no step, and throws if the fields without `dt` could not be solved for at the start.
      run.advance(run.time);
      return { warnings };
    } catch (error) {
      return { fault: this.faultOf(error), warnings: [] };
    }
  }

  faultOf(error: unknown): Fault {
    const { message } = error as Error;
    if (error instanceof SourceError) return { message, position: error.position };
    if (error instanceof OutOfMemory) return { message: `${message}; use fewer solve.levels or domain.cells` };
    if (!(error instanceof ModelError || error instanceof SolveError))
      return { message: `${message}; unless memory has run out, this is a fault in lugr; please report it` };
    const { place } = error instanceof SolveError ? error.report : error;
    const found = place && this.source?.locate(place);
    return { message, position: found && 'line' in found ? found : undefined };
  }

  private withFiles(model: ModelDefinition): ModelDefinition {
    const tables = tablesOf(model).map(([name, table]): [string, DataDefinition] => {
      if (table.file === undefined || table.text !== undefined) return [name, table];
      const file = fileName(table.file);
      const text = this.decoded.get(name) ?? this.job.files.get(file);
      if (text instanceof Error) throw new ModelError(`${file}: ${text.message}`, ['data', name]);
      if (typeof text !== 'string')
        throw new ModelError(`there is no data file "${file}"; check the name, or use "Add data"`, ['data', name]);
      return [name, { ...table, text }];
    });
    return { ...model, data: Object.fromEntries(tables) };
  }
}
