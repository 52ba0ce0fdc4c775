/** The model of a job: starting it, and pointing from its faults into its text. */

import { OutOfMemory } from '../../backend/heap.js';
import { ModelError } from '../../model/errors.js';
import { checkModel } from '../../model/model.js';
import type { DataDefinition } from '../../model/schema/data.js';
import type { ModelDefinition } from '../../model/schema/definition.js';
import { checkShape } from '../../model/schema/schema.js';
import { ModelSource, SourceError } from '../../model/schema/source.js';
import { Run, SolveError } from '../../run/run.js';
import type { Fault, Heading, Job, Verdict } from './messages.js';

export class JobModel {
  private source: ModelSource | undefined;

  constructor(private readonly job: Job) {}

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
    const { title = this.job.name, description = '' } = (this.source?.value ?? {}) as Partial<Heading>;
    return { title, description };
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

  /** A browser tells the name of a file but not its folder, so the name alone decides. */
  private withFiles(model: ModelDefinition): ModelDefinition {
    const tables = Object.entries(model.data ?? {}).map(([name, given]): [string, DataDefinition] => {
      const table = typeof given === 'string' ? { file: given } : given;
      if (table.file === undefined || table.text !== undefined) return [name, table];
      const file = table.file.replace(/.*[/\\]/, '');
      const text = this.job.files.get(file);
      if (text === undefined)
        throw new ModelError(`there is no data file "${file}"; check the name, or use "Add data"`, ['data', name]);
      return [name, { ...table, text }];
    });
    return { ...model, data: Object.fromEntries(tables) };
  }
}
