/** One pass through time with fixed settings: its state, its outputs and its report. */

import { SolveFailure } from '../amr/failure.js';
import { scalesOf } from '../amr/scales.js';
import type { Results } from '../analysis/check/comparison.js';
import type { Doubt } from '../analysis/check/verdict.js';
import { workOf } from '../analysis/check/work.js';
import { OutOfMemory } from '../backend/heap.js';
import { formatNumber } from '../model/errors.js';
import type { Model } from '../model/model.js';
import type { Output, Report } from '../output/report.js';
import type { Checkpoint } from './checkpoints/checkpoint.js';
import { savedState } from './checkpoints/saved-state.js';
import type { Diagnostic, Statements, Wording } from './diagnostics/diagnostic.js';
import { DIAGNOSTICS } from './diagnostics/registry.js';
import { EventLog } from './events/event-log.js';
import type { Extensions } from './extensions.js';
import { Measurements } from './measurements.js';
import { Observers } from './observers.js';
import { open } from './opening.js';
import type { Solver } from './solver.js';
import { Stability } from './stability/stability.js';
import type { RunState } from './state.js';
import { lastChange, neverSteady, openLimit, steadyStateNear } from './steady.js';

/** Data that vary with t may well keep a run going for ever. */
const MOST_STEPS_TO_STEADY = { free: 20_000, driven: 3000 };
const MOST_TIME_TO_STEADY = 1e20;

function nextOutput({ output: { times, every }, settings: { from } }: Model, now: number, until: number): number {
  const listed = Math.min(until, times.find((time) => time > now) ?? Infinity);
  if (!every) return listed;
  // Rounded, so that three times 0.1 is 0.3; and no second output a hair's breadth from another.
  const regular = Number((from + every * (Math.floor((now - from) / every + 1e-9) + 1)).toPrecision(15));
  return regular < listed - 1e-9 * every && regular > now ? regular : listed;
}

export class Integration {
  readonly measurements: Measurements;
  state: RunState;
  failure: SolveFailure | undefined;
  private readonly solver: Solver;
  private readonly events: EventLog;
  private readonly stability: Stability;
  private readonly diagnostics: readonly Diagnostic[];
  private readonly observers: Observers;
  /** The warnings and the notes that do not follow from the state. */
  private readonly standing: Pick<Report, 'warnings' | 'notes'>;
  private readonly outputs: Output[];
  private readonly pastSeconds: Report['seconds'];
  /** Why the fields without `dt` could not be solved for at the start. The first step reports it. */
  private readonly startFailure: SolveFailure | undefined;
  private until: number;
  private hasBegun = false;
  private hasStopped: boolean;
  private wasSteady: boolean;
  private busySeconds = 0;

  /** `spent` is the time that earlier integrations took. */
  constructor(
    readonly model: Model,
    { monitor, observers = {} }: Extensions,
    checkpoint?: Checkpoint,
    spent: Report['seconds'] = { compile: 0, solve: 0 },
  ) {
    const began = performance.now();
    const { solver, state, failure, warnings, notes, past } = open(model, monitor, checkpoint);
    [this.solver, this.state, this.startFailure, this.standing] = [solver, state, failure, { warnings, notes }];
    this.measurements = new Measurements(solver);
    this.diagnostics = DIAGNOSTICS.map((make) => make(solver));
    this.observers = new Observers(observers, this.measurements, past?.observers);
    this.observers.open(state);
    this.events = new EventLog(solver);
    this.stability = new Stability(solver);
    if (!failure) this.events.open(state, past?.events);
    this.until = model.settings.until;
    this.outputs = [...(past?.outputs ?? [])];
    this.pastSeconds = past?.seconds ?? spent;
    this.hasStopped = past?.hasStopped || this.events.hasStopped;
    this.wasSteady = past?.wasSteady ?? false;
    if (!past && (model.output.every || model.output.times.includes(state.time)))
      this.outputs.push(this.measure(state));
    solver.keepOnly(state);
    this.busySeconds = (performance.now() - began) / 1000;
  }

  /** Whether the time reached is an output time, or one at which the run has ended. */
  get isAtOutput(): boolean {
    return this.outputs.at(-1)?.t === this.state.time;
  }

  /** A measure of the time that the steps have taken, which is the same on every machine. */
  get work(): number {
    return workOf(this.state.statistics);
  }

  /** Gives the size of each step. It ends early at an event, a steady state or a `failure`. */
  *steps(until: number): Generator<number, void, void> {
    // A run that has been steady goes on to any time it is given.
    this.until = this.wasSteady ? until : Math.max(until, this.model.settings.until);
    // An event that holds from the start stops the first call, like any other; a later call goes on past it.
    this.hasStopped &&= !this.hasBegun;
    this.hasBegun = true;
    this.failure = this.startFailure;
    while (this.state.time < until && !this.hasStopped && !this.failure) {
      const from = this.state.time;
      this.step(until);
      if (!this.failure) yield this.state.time - from;
    }
  }

  /** It holds views of the heap, so it must be used up before the run goes on. */
  saved(): Pick<Checkpoint, 'isAtOutput' | 'hasStopped' | 'notes' | 'remarks' | 'state' | 'observers'> {
    return {
      isAtOutput: this.isAtOutput,
      hasStopped: this.hasStopped,
      notes: this.standing.warnings,
      remarks: this.standing.notes,
      state: savedState(this.state),
      observers: this.observers.saved(),
    };
  }

  measure(state = this.state): Output {
    return { ...this.measurements.measure(state), ...this.observers.values() };
  }

  /** The last output is that of the time reached. */
  results(): Results {
    const { time, extents } = this.state;
    const outputs = this.isAtOutput ? [...this.outputs] : [...this.outputs, this.measure()];
    return { time, extents, outputs, events: this.events.report };
  }

  /** The reasons so far to check the results. */
  doubts(): Doubt[] {
    return this.found('doubts', this.results().outputs);
  }

  report(): Report {
    const { model, state } = this;
    const { outputs } = this.results();
    const { levels } = state.statistics;
    const compile = this.solver.discrete.machine.compileSeconds;
    const scales = scalesOf(model, state.extents);
    return {
      ...this.ending(),
      time: state.time,
      ...(this.wasSteady && this.until === Infinity ? { steady: true } : {}),
      steps: { accepted: levels[0]?.steps ?? 0, rejected: levels.reduce((total, { rejected }) => total + rejected, 0) },
      levels: levels
        .filter(({ steps }) => steps > 0)
        .map(({ steps, nodes, newton, linear }) => ({ steps, meanNodes: nodes / steps, newton, linear })),
      scales: Object.fromEntries(model.fields.map(({ name }, field) => [name, scales[field]])),
      seconds: {
        compile: this.pastSeconds.compile + compile,
        solve: this.pastSeconds.solve + Math.max(0, this.busySeconds - compile),
      },
      warnings: [...this.standing.warnings, ...this.found('warnings', outputs), ...this.observers.warnings()],
      notes: [...this.standing.notes, ...this.found('doubts', outputs).flatMap(({ note }) => note ?? [])],
      events: this.events.report,
      outputs,
    };
  }

  private ending(): Pick<Report, 'status' | 'message' | 'place'> {
    const {
      failure,
      until,
      state: { time },
    } = this;
    if (failure) return { status: 'failed', message: failure.message, place: failure.place };
    if (this.hasStopped || time >= until - this.solver.nearness(time)) return { status: 'ok' };
    const goal = until < Infinity ? `of ${formatNumber(until)}` : 'on the way to a steady state';
    return { status: 'interrupted', message: `Interrupted at t = ${formatNumber(time)} ${goal}.` };
  }

  private step(until: number): void {
    const began = performance.now();
    const { solver, state: before } = this;
    try {
      const output = nextOutput(this.model, before.time, until);
      const limit = this.until < Infinity ? output : Math.min(output, openLimit(solver, before));
      const stepped = this.diagnosed(solver.step(before, limit, this.until), before, limit);
      this.state = this.stability.watched(this.events.step(before, stepped, this.until), this.until);
      this.observers.observe(this.state, this.state.time - before.time);
      this.hasStopped = this.events.hasStopped;
      if (until === Infinity && !this.hasStopped) this.lookForSteadyState();
      if (this.state.time === output || this.hasStopped) this.outputs.push(this.measure(this.state));
    } catch (error) {
      const remedy =
        'Use fewer solve.levels, a larger solve.spaceTolerance or solve.memoryLimit (4 at most); a run with --out can be resumed with those.';
      if (error instanceof SolveFailure) this.failure = error;
      else if (error instanceof OutOfMemory)
        this.failure = new SolveFailure(`At t = ${formatNumber(this.state.time)}, ${error.message}. ${remedy}`);
      else throw error;
    } finally {
      solver.keepOnly(this.state);
      this.busySeconds += (performance.now() - began) / 1000;
    }
  }

  /** The state with the findings of the diagnostics. One of them may throw a `SolveFailure`. */
  private diagnosed(state: RunState, before: RunState, limit: number): RunState {
    // No step is taken to a limit that time cannot tell from the present.
    if (state.levels === before.levels) return state;
    const { until, solver } = this;
    const { steps } = state.statistics.levels[0];
    const view = { state, steps, until, isAtOutput: state.time === limit, isLast: state.time === until };
    const findings = { ...state.findings };
    for (const { name, observe } of this.diagnostics) {
      const finding = observe && solver.discrete.machine.heap.scoped(() => observe(view, findings[name]));
      if (finding) findings[name] = finding;
    }
    return { ...state, findings };
  }

  /** What all the diagnostics have to say, of one kind. */
  private found<Kind extends keyof Statements>(kind: Kind, outputs: readonly Output[]): Statements[Kind][] {
    const { state, solver } = this;
    const view = { state, outputs, until: this.wasSteady ? state.time : this.until };
    return solver.discrete.machine.heap.scoped(() =>
      this.diagnostics.flatMap((diagnostic) => {
        const wording: Wording = diagnostic;
        return wording[kind]?.(view, state.findings[diagnostic.name]) ?? [];
      }),
    );
  }

  private lookForSteadyState(): void {
    const { solver, state, model } = this;
    const steady = this.stability.isFollowing(state) ? undefined : steadyStateNear(solver, state);
    if (steady) {
      ({ state: this.state, isSteady: this.wasSteady } = this.stability.judged(
        steady,
        state,
        lastChange(solver, state).size > 0,
      ));
      this.hasStopped = this.wasSteady;
    } else if (
      state.statistics.levels[0].steps >= MOST_STEPS_TO_STEADY[model.isDriven ? 'driven' : 'free'] ||
      state.time > MOST_TIME_TO_STEADY
    ) {
      throw neverSteady(solver, state);
    }
  }
}
