/** The events of a run, and the times at which they came. */

import type { Report } from '../../output/report.js';
import type { Solver } from '../solver.js';
import type { RunState } from '../state.js';
import { EventWatch } from './events.js';

export class EventLog {
  /** Whether the last look found an event that ends the run. */
  hasStopped = false;
  private readonly watches: readonly EventWatch[];
  private readonly times = new Map<string, number>();

  constructor(solver: Solver) {
    this.watches = solver.model.output.events.map((event) => new EventWatch(solver, event));
  }

  get report(): Report['events'] {
    return Object.fromEntries(this.watches.map(({ event: { name } }) => [name, this.times.get(name) ?? null]));
  }

  /** Records the events that hold where a run opens, unless `past` knows of them. */
  open(state: RunState, past: Report['events'] = {}): void {
    for (const watch of this.watches) {
      const { name, stop } = watch.event;
      const known = Object.hasOwn(past, name) ? past[name] : undefined;
      if (typeof known === 'number') this.times.set(name, known);
      if (known !== undefined || !watch.hasCome(state)) continue;
      this.times.set(name, state.time);
      this.hasStopped ||= stop;
    }
  }

  /** Records the events of a step. If one stops the run, the step ends there. */
  step(before: RunState, after: RunState, until: number): RunState {
    const found = new Map<EventWatch, RunState>();
    for (const watch of this.watches.filter(({ event }) => !this.times.has(event.name))) {
      const state = watch.find(before, after, until, [...found.values()]);
      if (state) found.set(watch, state);
    }
    const [stop] = [...found]
      .flatMap(([{ event }, state]) => (event.stop ? [state] : []))
      .sort((a, b) => a.time - b.time);
    const end = stop ?? after;
    for (const [watch, { time }] of found) {
      if (time <= end.time || watch.hasCome(end)) this.times.set(watch.event.name, Math.min(time, end.time));
    }
    this.hasStopped = stop !== undefined;
    return end;
  }
}
