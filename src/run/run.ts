/** A run as a program sees it: step it, look at it, and continue it. */

import { scalesOf } from '../amr/scales.js';
import { AccuracyLoop } from '../analysis/accuracy-loop.js';
import { plainDomain } from '../grid/plain.js';
import { formatNumber } from '../model/errors.js';
import type { Model } from '../model/model.js';
import { storable } from '../model/schema/changes.js';
import { datedOutput, datedReport } from '../output/dates.js';
import { byLevels, type Snapshot } from '../output/level-arrays.js';
import type { Output, Progress, Report } from '../output/report.js';
import type { SolutionCopy } from '../output/snapshot.js';
import { Check } from './check/check.js';
import type { Checkpoint } from './checkpoints/checkpoint.js';
import { encodeCheckpoint } from './checkpoints/checkpoint.js';
import type { Extensions } from './extensions.js';
import { Integration } from './integration.js';
import { open } from './opening.js';

/** A solve that failed. The report holds the results up to the last good step. */
export class SolveError extends Error {
  override readonly name = 'SolveError';

  constructor(readonly report: Report) {
    super(report.message);
  }
}

export class Run<Field extends string = string> {
  private loop: AccuracyLoop | undefined;
  private integration: Integration;
  private readonly check: Check;

  /** @internal */
  constructor(
    model: Model,
    private readonly extensions: Extensions = {},
    checkpoint?: Checkpoint,
  ) {
    this.loop = AccuracyLoop.of(model, (first) => open(first).state.levels.length, checkpoint);
    this.integration = new Integration(this.loop?.model ?? model, extensions, checkpoint);
    this.check = new Check(model, extensions, checkpoint);
  }

  /** @internal */
  get model(): Model {
    return this.integration.model;
  }

  /** The time that the run has reached. */
  get time(): number {
    return this.integration.state.time;
  }

  /**
   * Takes one step of the base grid for each item asked for, up to `until` (by default the model's end time, or its steady state) or to
   * an event that stops the run. Leave the loop to pause; call this again to go on. Throws a `SolveError` on failure.
   */
  *steps(until: number = Math.max(this.model.settings.until, this.time)): Generator<Progress, void, void> {
    if (!(until >= this.time) || (until === Infinity && this.model.settings.until < Infinity)) {
      throw new RangeError(`the run is at t = ${formatNumber(this.time)}, and cannot go on to t = ${until}`);
    }
    const isWhole = until >= this.model.settings.until;
    for (;;) {
      for (const step of this.integration.steps(until)) {
        this.check.follow(this.integration);
        yield { t: this.time, step, nodes: this.nodes };
      }
      if (!isWhole || !this.beginAgain()) break;
      yield { t: this.time, step: 0, nodes: this.nodes };
    }
    if (this.integration.failure) throw new SolveError(this.report());
  }

  /** Takes all the steps of `steps(until)`. */
  advance(until?: number): this {
    for (const _ of this.steps(until));
    return this;
  }

  /** @internal Checks the results of a run that has ended, and yields now and then. If left early, the run is interrupted. */
  *checking(): Generator<void, void, void> {
    yield* this.check.steps(this.integration, this.unchecked());
  }

  /** The fields at a point of the domain, interpolated on the finest level there. */
  sample(point: number | readonly number[]): Record<Field, number> {
    return this.integration.measurements.sample(this.integration.state, point) as Record<Field, number>;
  }

  /** Range, probes, integrals and errors at the time that the run has reached. */
  measure(): Output<Field> {
    return datedOutput(this.integration.measure(), this.model.calendar) as Output<Field>;
  }

  /** @internal The nodes of each level. */
  get nodes(): number[] {
    return this.integration.state.levels.map(({ level }) => level.nodes.size);
  }

  /** @internal */
  get scales(): number[] {
    return scalesOf(this.model, this.integration.state.extents);
  }

  /** @internal Whether the time reached is an output time, or one at which the run has ended. */
  get isAtOutput(): boolean {
    return this.integration.isAtOutput;
  }

  /** @internal A copy of the fields on the base grid. */
  baseValues(): Float64Array {
    return this.integration.state.levels[0].history[0].values.slice();
  }

  /** @internal */
  probes(): Output['probes'] {
    return this.integration.measurements.probesWithErrors(this.integration.state);
  }

  /** A copy of the solution at the time that the run has reached: the nodes of each level, with their values. */
  snapshot(): Snapshot<Field> {
    return byLevels(this.solution()) as Snapshot<Field>;
  }

  /** @internal The same, as files and pictures are made from it. */
  solution(): SolutionCopy {
    return this.integration.measurements.copy(this.integration.state);
  }

  /** All that the run needs to go on from here, for the option `resume` or the key `solve.start`. */
  checkpoint(): Uint8Array {
    this.report();
    return encodeCheckpoint(this.saved());
  }

  /** @internal It holds views of the heap, so it must be used up before the run goes on. */
  saved(): Checkpoint {
    const {
      domain,
      fields,
      settings: { method, coupling, levels, until },
    } = this.model;
    const definition = storable(this.model.definition);
    // After the first step, the other run's result is of no more use, unless the run may begin again or be checked.
    const isStartNeeded = this.loop || this.check.isToCome || this.integration.state.phase === 'start';
    const isStartSpent = definition.solve.start !== undefined && !isStartNeeded;
    return {
      model: isStartSpent ? { ...definition, solve: { ...definition.solve, start: '' } } : definition,
      domain: plainDomain(domain),
      fields: fields.map(({ name }) => name),
      settings: { method: method.name, coupling, levels, until },
      report: this.reportSoFar(),
      pursuit: this.loop?.saved,
      ...this.check.saved(),
      ...this.integration.saved(),
    };
  }

  /** The report so far. Its last output is that of the time reached. At the end of a run, the first call checks the results. */
  report(): Report<Field> {
    const report = this.unchecked();
    if (!this.check.isInterrupted) for (const _ of this.check.steps(this.integration, report));
    return this.completed(report);
  }

  /** @internal The same, but it never begins the check. */
  reportSoFar(): Report<Field> {
    return this.completed(this.unchecked());
  }

  private unchecked(): Report {
    const report = this.integration.report();
    return this.loop?.reported({ ...this.integration.state, report }) ?? report;
  }

  private completed(report: Report): Report<Field> {
    return structuredClone(datedReport(this.check.reported(report), this.model.calendar)) as Report<Field>;
  }

  private beginAgain(): boolean {
    if (!this.loop) return false;
    const report = this.integration.report();
    const next = this.loop.after({ ...this.integration.state, report });
    if (next)
      [this.loop, this.integration] = [next, new Integration(next.model, this.extensions, undefined, report.seconds)];
    return next !== undefined;
  }
}
