/** A run as a program sees it: step it, look at it, and continue it. */

import { scalesOf } from '../amr/scales.js';
import { AccuracyLoop } from '../analysis/accuracy-loop.js';
import { plainDomain } from '../grid/plain.js';
import { AXES, formatNumber, formatPoint } from '../model/errors.js';
import type { Model } from '../model/model.js';
import type { Output, Report } from '../output/report.js';
import type { Snapshot } from '../output/snapshot.js';
import type { Monitor } from '../refine/refiner.js';
import type { Checkpoint } from './checkpoints/checkpoint.js';
import { encodeCheckpoint } from './checkpoints/checkpoint.js';
import { Integration } from './integration.js';

/** What `run.steps()` gives after each step of the base grid. */
export interface Progress {
  readonly t: number;
  /** The size of the step; or 0, where `solve.accuracy` has made the run begin again. */
  readonly step: number;
  /** The nodes of each level, coarse to fine. */
  readonly nodes: readonly number[];
}

/** A solve that failed. The report holds the results up to the last good step. */
export class SolveError extends Error {
  override readonly name = 'SolveError';

  constructor(readonly report: Report) {
    super(report.message);
  }
}

export class Run<Field extends string = string> {
  private pursuit: AccuracyLoop | undefined;
  private integration: Integration;

  /** @internal */
  constructor(
    model: Model,
    private readonly monitor?: Monitor,
    checkpoint?: Checkpoint,
  ) {
    this.pursuit = AccuracyLoop.of(model, checkpoint);
    this.integration = new Integration(this.pursuit?.model ?? model, monitor, checkpoint);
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
      for (const step of this.integration.steps(until)) yield { t: this.time, step, nodes: this.nodes };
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

  /** The fields at a point of the domain, interpolated on the finest level there. */
  sample(point: number | readonly number[]): Record<Field, number> {
    const coordinates = typeof point === 'number' ? [point] : point;
    const { dimension } = this.model.domain;
    const usage = (): string => `write sample([${AXES.slice(0, dimension).join(', ')}])`;
    if (typeof coordinates !== 'object' || coordinates?.length === undefined)
      throw new TypeError(`a point is a list of numbers; ${usage()}`);
    if (coordinates.length !== dimension)
      throw new RangeError(
        `a point of this domain has ${dimension} coordinates, and this has ${coordinates.length}; ${usage()}`,
      );
    const values = this.integration.observer.sample(this.integration.state, coordinates);
    if (!values) throw new RangeError(`the point ${formatPoint(coordinates)} lies outside the domain`);
    return values as Record<Field, number>;
  }

  /** Range, probes, integrals and errors at the time that the run has reached. */
  measure(): Output<Field> {
    return this.integration.observer.measure(this.integration.state) as Output<Field>;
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
    return this.integration.observer.probesWithErrors(this.integration.state);
  }

  /** @internal */
  snapshot(): Snapshot {
    return this.integration.observer.snapshot(this.integration.state);
  }

  /** All that the run needs to go on from here, for the option `resume` or the key `solve.start`. */
  checkpoint(): Uint8Array {
    return encodeCheckpoint(this.saved());
  }

  /** @internal It holds views of the heap, so it must be used up before the run goes on. */
  saved(): Checkpoint {
    const {
      definition,
      domain,
      fields,
      settings: { method, coupling, levels, until },
    } = this.model;
    // After the first step, the other run's result is of no more use, unless the run may begin again.
    const isStartSpent =
      definition.solve.start !== undefined && !this.pursuit && this.integration.state.phase !== 'start';
    return {
      model: isStartSpent ? { ...definition, solve: { ...definition.solve, start: '' } } : definition,
      domain: plainDomain(domain),
      fields: fields.map(({ name }) => name),
      settings: { method, coupling, levels, until },
      report: this.report(),
      pursuit: this.pursuit?.saved,
      ...this.integration.saved(),
    };
  }

  /** The report so far. Its last output is that of the time reached. */
  report(): Report<Field> {
    const report = this.integration.report();
    return structuredClone(this.pursuit?.judged({ ...this.integration.state, report }) ?? report) as Report<Field>;
  }

  private beginAgain(): boolean {
    if (!this.pursuit) return false;
    const report = this.integration.report();
    const next = this.pursuit.after({ ...this.integration.state, report });
    if (next)
      [this.pursuit, this.integration] = [next, new Integration(next.model, this.monitor, undefined, report.seconds)];
    return next !== undefined;
  }
}
