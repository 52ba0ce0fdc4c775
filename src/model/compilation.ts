/** What the runs of one model can share, whatever their parameters and settings: its tables as read, and its kernels. */

import { SweepCache } from '../backend/sweep-cache.js';

export class Compilation {
  readonly sweeps = new SweepCache();
  private readonly made = new Map<string, unknown>();

  /**
   * A table or a program's function, made once for each key. The expressions that call it are then the same nodes of
   * the graph in every run, and so find their sweeps.
   */
  once<T>(key: string, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }
}
