/** Observers that a program gives: each follows the run from step to step, and adds values and warnings to its report. */

import { byLevels, type Snapshot } from '../output/level-arrays.js';
import type { Output } from '../output/report.js';
import type { Measurements } from './measurements.js';
import type { RunState } from './state.js';

/** The solution as an observer sees it. Its functions serve only during the call that it is given to. */
export interface SolutionView<Field extends string = string> {
  readonly t: number;
  /** The step of the base grid that has just been taken; 0 at the first look. */
  readonly step: number;
  /** As `run.sample`, `run.snapshot` and `run.measure`. */
  sample(point: number | readonly number[]): Record<Field, number>;
  snapshot(): Snapshot<Field>;
  measure(): Output<Field>;
}

export interface Observer<State = unknown, Field extends string = string> {
  /**
   * Called at the start, where `state` is undefined, and after each accepted step of the base grid. It gives the new
   * state. That goes into checkpoints, so it must be plain data: numbers, texts, flags, lists and objects.
   */
  observe(view: SolutionView<Field>, state: State | undefined): State;
  /** The values go into each output, under `observed` and the observer's name. The warnings go into the report. */
  report?(state: State): { readonly values?: Readonly<Record<string, number>>; readonly warnings?: readonly string[] };
}

/** Throws a `TypeError` that names the remedy, unless these are observers by name. */
export function requireObservers(observers: unknown): void {
  if (typeof observers !== 'object' || observers === null || Array.isArray(observers))
    throw new TypeError('the option "observers" takes observers by name, as in { peak: { observe, report } }');
  for (const [name, observer] of Object.entries(observers)) {
    if (typeof observer?.observe !== 'function' || !['function', 'undefined'].includes(typeof observer.report))
      throw new TypeError(`the observer "${name}" needs a function observe(view, state), and may have report(state)`);
  }
}

/** Whether a checkpoint gives the value back as it is. */
function isPlain(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return !['function', 'symbol', 'bigint'].includes(typeof value);
  const isContainer = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isContainer && depth < MOST_DEPTH && Object.values(value).every((item) => isPlain(item, depth + 1));
}

/** A state that is nested more deeply is taken to hold itself. */
const MOST_DEPTH = 20;

export class Observers {
  private readonly states: Map<string, unknown>;

  /** `saved` has the states from a checkpoint. */
  constructor(
    private readonly observers: Readonly<Record<string, Observer>>,
    private readonly measurements: Measurements,
    saved: Readonly<Record<string, unknown>> = {},
  ) {
    this.states = new Map(Object.entries(saved).filter(([name]) => Object.hasOwn(observers, name)));
  }

  /** The first look, for the observers that have no state from a checkpoint. */
  open(state: RunState): void {
    this.observe(state, 0, (name) => !this.states.has(name));
  }

  observe(state: RunState, step: number, includes = (_name: string): boolean => true): void {
    for (const [name, observer] of Object.entries(this.observers)) {
      if (includes(name)) this.states.set(name, observer.observe(this.viewOf(state, step), this.states.get(name)));
    }
  }

  values(): Pick<Output, 'observed'> {
    const entries = this.reports().flatMap(([name, { values }]) => (values ? [[name, { ...values }]] : []));
    return entries.length > 0 ? { observed: Object.fromEntries(entries) } : {};
  }

  warnings(): string[] {
    return this.reports().flatMap(([, { warnings = [] }]) => warnings.map(String));
  }

  saved(): Record<string, unknown> | undefined {
    const [name] = [...this.states].find(([, state]) => !isPlain(state)) ?? [];
    if (name !== undefined)
      throw new TypeError(
        `the state of the observer "${name}" cannot go into a checkpoint; keep it in numbers, texts, flags, lists and plain objects`,
      );
    return this.states.size > 0 ? Object.fromEntries(this.states) : undefined;
  }

  private reports(): [string, ReturnType<NonNullable<Observer['report']>>][] {
    return Object.entries(this.observers).map(([name, observer]) => [
      name,
      observer.report?.(this.states.get(name)) ?? {},
    ]);
  }

  private viewOf(state: RunState, step: number): SolutionView {
    const { measurements } = this;
    return {
      t: state.time,
      step,
      sample: (point) => measurements.sample(state, point),
      snapshot: () => byLevels(measurements.copy(state)),
      measure: () => measurements.measure(state),
    };
  }
}
