/** A run as a program sees it: step it, look at it, and continue it. */
import { formatNumber, formatPoint, type Place } from '../model/errors.js';
import type { Model } from '../model/model.js';
import type { Monitor } from '../refine/refiner.js';
import { SolveFailure } from '../solve/failure.js';
import { scalesOf } from '../solve/scales.js';
import { Solver } from '../solve/solver.js';
import type { RunState } from '../solve/state.js';
import { OutOfMemory } from '../wasm/heap.js';
import { EventWatch } from './events.js';
import { Observer } from './observer.js';
import type { Output, Report } from './report.js';
import { warningsOfHiddenTerms, warningsOfRun } from './warnings.js';

/** What `run.steps()` gives after each step of the base grid. */
export interface Progress {
  readonly t: number;
  /** The size of the step. */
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
  private readonly solver: Solver;
  private readonly observer: Observer;
  private readonly watches: readonly EventWatch[];
  private readonly startWarnings: readonly string[];
  private readonly outputs: Output[] = [];
  private readonly eventTimes = new Map<string, number>();
  private state: RunState;
  private until: number;
  private hasBegun = false;
  private hasStopped = false;
  private failure: { message: string; place?: Place } | undefined;
  private busySeconds = 0;

  /** @internal */
  constructor(
    private readonly model: Model,
    monitor?: Monitor,
  ) {
    const began = performance.now();
    this.solver = new Solver(model, monitor);
    this.observer = new Observer(this.solver.scheme, this.solver.hierarchy.degree);
    this.watches = model.output.events.map((event) => new EventWatch(this.solver, event));
    this.until = model.settings.until;
    this.state = this.solver.start();
    this.startWarnings = [...model.warnings, ...warningsOfHiddenTerms(this.solver)];
    for (const watch of this.watches.filter((candidate) => candidate.hasCome(this.state))) {
      this.eventTimes.set(watch.event.name, this.time);
      this.hasStopped ||= watch.event.stop;
    }
    if (model.output.every || model.output.times.includes(this.time))
      this.outputs.push(this.observer.measure(this.state));
    this.solver.keepOnly(this.state);
    this.busySeconds = (performance.now() - began) / 1000;
  }

  /** The time that the run has reached. */
  get time(): number {
    return this.state.time;
  }

  /**
   * Takes one step of the base grid for each item asked for, up to `until` (by default the model's end time) or to
   * an event that stops the run. Leave the loop to pause; call this again to go on. Throws a `SolveError` on failure.
   */
  *steps(until: number = Math.max(this.model.settings.until, this.time)): Generator<Progress, void, void> {
    if (!(until >= this.time && until < Infinity)) {
      throw new RangeError(`the run is at t = ${formatNumber(this.time)}, and cannot go on to t = ${until}`);
    }
    this.until = Math.max(until, this.model.settings.until);
    // An event that holds from the start stops the first call, like any other; a later call goes on past it.
    this.hasStopped &&= !this.hasBegun;
    this.hasBegun = true;
    this.failure = undefined;
    while (this.time < until && !this.hasStopped) {
      const from = this.time;
      this.step(until);
      yield { t: this.time, step: this.time - from, nodes: this.state.levels.map(({ level }) => level.nodes.size) };
    }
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
    if (coordinates.length !== dimension)
      throw new RangeError(`a point of this domain has ${dimension} coordinates, and this has ${coordinates.length}`);
    const values = this.observer.sample(this.state, coordinates);
    if (!values) throw new RangeError(`the point ${formatPoint(coordinates)} lies outside the domain`);
    return values as Record<Field, number>;
  }

  /** Range, probes, integrals and errors at the time that the run has reached. */
  measure(): Output<Field> {
    return this.observer.measure(this.state) as Output<Field>;
  }

  /** The report so far. Its last output is that of the time reached. */
  report(): Report<Field> {
    const { model, state } = this;
    const outputs = this.outputs.at(-1)?.t === this.time ? [...this.outputs] : [...this.outputs, this.measure()];
    const { levels } = state.tally;
    const compile = this.solver.scheme.machine.compileSeconds;
    const isDone = this.hasStopped || this.time >= this.until;
    const ending = this.failure
      ? { status: 'failed' as const, ...this.failure }
      : isDone
        ? { status: 'ok' as const }
        : {
            status: 'interrupted' as const,
            message: `Interrupted at t = ${formatNumber(this.time)} of ${formatNumber(this.until)}.`,
          };
    const scales = scalesOf(model, state.extents);
    const report: Report = {
      ...ending,
      time: this.time,
      steps: { accepted: levels[0]?.steps ?? 0, rejected: levels.reduce((total, { rejected }) => total + rejected, 0) },
      levels: levels
        .filter(({ steps }) => steps > 0)
        .map(({ steps, nodes, newton, linear }) => ({ steps, meanNodes: nodes / steps, newton, linear })),
      scales: Object.fromEntries(model.fields.map(({ name }, field) => [name, scales[field]])),
      seconds: { compile, solve: Math.max(0, this.busySeconds - compile) },
      warnings: [...this.startWarnings, ...warningsOfRun(model, state, outputs, this.until)],
      events: Object.fromEntries(this.watches.map(({ event: { name } }) => [name, this.eventTimes.get(name) ?? null])),
      outputs,
    };
    return report as Report<Field>;
  }

  private step(until: number): void {
    const began = performance.now();
    try {
      const limit = this.nextOutput(until);
      const before = this.state;
      this.state = this.withEvents(before, this.solver.step(before, limit, this.until));
      if (this.time === limit || this.hasStopped) this.outputs.push(this.observer.measure(this.state));
    } catch (error) {
      if (error instanceof SolveFailure) this.failure = { message: error.message, place: error.place };
      else if (error instanceof OutOfMemory) {
        const remedy = 'Use fewer solve.levels or domain.cells, or a larger solve.spaceTolerance.';
        this.failure = { message: `At t = ${formatNumber(this.time)}, ${error.message}. ${remedy}` };
      } else throw error;
    } finally {
      this.solver.keepOnly(this.state);
      this.busySeconds += (performance.now() - began) / 1000;
    }
    if (this.failure) throw new SolveError(this.report());
  }

  /** Records the events of a step. If one stops the run, the step ends there. */
  private withEvents(before: RunState, after: RunState): RunState {
    const found: { watch: EventWatch; state: RunState }[] = [];
    for (const watch of this.watches) {
      if (this.eventTimes.has(watch.event.name) || !watch.hasCome(after)) continue;
      found.push({
        watch,
        state: watch.locate(
          before,
          after,
          this.until,
          found.map(({ state }) => state),
        ),
      });
    }
    for (const { watch, state } of found.sort((a, b) => a.state.time - b.state.time)) {
      this.eventTimes.set(watch.event.name, state.time);
      this.hasStopped = watch.event.stop;
      if (this.hasStopped) return state;
    }
    return after;
  }

  private nextOutput(until: number): number {
    const { times, every } = this.model.output;
    const { from } = this.model.settings;
    const listed = times.find((time) => time > this.time) ?? Infinity;
    if (!every) return Math.min(until, listed);
    // Rounded, so that three times 0.1 is 0.3; and no second output a hair's breadth from another.
    const regular = Number((from + every * (Math.floor((this.time - from) / every + 1e-9) + 1)).toPrecision(15));
    const other = Math.min(until, listed);
    return regular < other - 1e-9 * every && regular > this.time ? regular : other;
  }
}
