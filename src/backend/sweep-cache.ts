/** Compiled sweeps, kept by their structure. Parameters are read from memory, so other values of them find the same sweeps. */

import type { Expr } from '../expr/graph.js';
import type { SweepPlan } from './sweep-plan.js';

/** A JavaScript function from doubles to a double that a routine may call. */
export interface Import {
  readonly arity: number;
  readonly call: (...values: number[]) => number;
}

/** A kernel as it is kept between machines: assembled, but bound to no heap. */
export interface Assembled {
  readonly module: WebAssembly.Module;
  readonly imports: readonly Import[];
}

export interface CompiledSweep extends Assembled {
  /** The constants and uniform symbols that it reads from memory, in order. */
  readonly pool: readonly Expr[];
  /** About how long it takes for one node. */
  readonly nanoseconds: number;
}

/** A model has a few dozen sweeps. More come only from parameters that change the equations, and the oldest then go. */
const MOST_SWEEPS = 256;

export class SweepCache {
  /** An entry keeps its plan, since an expression has the same id only for as long as it lives. */
  private readonly entries = new Map<string, { plan: SweepPlan; sweep: CompiledSweep }>();

  get(plan: SweepPlan, isThreaded: boolean, compile: () => CompiledSweep): CompiledSweep {
    const { stores, ...shape } = plan;
    const key = JSON.stringify([isThreaded, shape, stores.flat().map(({ id }) => id)]);
    const entry = this.entries.get(key) ?? { plan, sweep: compile() };
    this.entries.delete(key);
    this.entries.set(key, entry);
    if (this.entries.size > MOST_SWEEPS) this.entries.delete([...this.entries.keys()][0]);
    return entry.sweep;
  }
}
