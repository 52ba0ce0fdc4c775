/** Tags the nodes that need a finer level: by monitors, by the rules of `solve.refine`, and at wells and interfaces. */

import type { Equations } from '../discretize/equations.js';
import type { Sampler, Semidiscretization } from '../discretize/semidiscretization.js';
import { apply, type Expr, select, ZERO } from '../expr/graph.js';
import { RunSet } from '../grid/run-set.js';
import { union } from '../grid/set-algebra.js';
import type { Settings } from '../model/read/settings.js';
import { flagNodes } from './flags.js';
import { CurvatureMonitor } from './monitors/curvature.js';
import { ErrorMonitor } from './monitors/error.js';
import { ExpressionMonitor } from './monitors/expressions.js';
import type { LevelMonitor, LevelView } from './monitors/monitor.js';
import { type Monitor, UserMonitor } from './monitors/user.js';
import { activeWells } from './wells.js';

/** By the value of `solve.monitor`. */
const MONITORS: Record<Settings['monitor'], (equations: Equations) => LevelMonitor> = {
  curvature: ({ discrete }) => new CurvatureMonitor(discrete),
  error: ({ discrete, truncation }) => new ErrorMonitor(discrete, truncation),
};

/** What a solution on a level asks of the grid. */
export interface Tags {
  /** Nodes that the next finer level must cover. */
  readonly flags: RunSet;
  /** Those of them that are too coarse already, under conservative coupling. */
  readonly urgent: RunSet;
  /** Nodes that need at least this level, even if a coarser one cannot see why. */
  readonly needs: RunSet;
  /** The monitor's largest value, and its node. */
  readonly peak: number;
  readonly peakNode: number;
}

export const NO_TAGS: Tags = {
  flags: RunSet.EMPTY,
  urgent: RunSet.EMPTY,
  needs: RunSet.EMPTY,
  peak: 0,
  peakNode: 0,
};

export class Refiner {
  /** There under `solve.refineOn`. */
  readonly expressions: ExpressionMonitor | undefined;
  private readonly discrete: Semidiscretization;
  private readonly monitor: LevelMonitor;
  /** The deepest level that a rule forces at each node. */
  private readonly forcedLevel: Sampler | undefined;

  constructor(equations: Equations, own?: Monitor) {
    const { discrete } = equations;
    const builtIn = MONITORS[discrete.model.settings.monitor](equations);
    this.discrete = discrete;
    this.monitor = own ? new UserMonitor(discrete, builtIn, own) : builtIn;
    this.expressions = discrete.model.settings.refineOn.length > 0 ? new ExpressionMonitor(discrete) : undefined;
    const { settings } = discrete.model;
    // A well lies inside the finest level, so that no two levels share it.
    const wells = activeWells(discrete.model).map((where) => ({ where, level: settings.levels }));
    const deepest = [...settings.refine, ...wells].reduce<Expr>(
      (most, { where, level }) => apply('max', most, select(where, level, 0)),
      ZERO,
    );
    this.forcedLevel = deepest === ZERO ? undefined : discrete.sampler([deepest]);
  }

  tags(view: LevelView, hasFiner: boolean): Tags {
    const { level, clock, values } = view;
    const { machine, vectors, model, data } = this.discrete;
    const number = level.lattice.depth + 1;
    const isLast = number === model.settings.levels;
    return machine.heap.scoped(() => {
      const forced = this.forcedLevel?.(level, clock, values);
      const monitor = this.monitor.measure(view);
      this.expressions?.raise(monitor, view);
      const peak = vectors.maxNorm(monitor);
      const forcedTo = (target: number): RunSet =>
        forced ? level.nodes.above(forced.values, target - 0.5) : RunSet.EMPTY;
      const unresolved = peak > 1 ? level.nodes.above(monitor.values, 1) : RunSet.EMPTY;
      const interfaces = model.settings.refineInterfaces && !isLast ? data.interfaces.on(level) : RunSet.EMPTY;
      const required = isLast ? RunSet.EMPTY : union(forcedTo(number + 1), interfaces);
      return {
        flags: isLast ? RunSet.EMPTY : union(flagNodes(level, monitor.values, peak, hasFiner), required),
        urgent: isLast || model.settings.coupling !== 'conservative' ? RunSet.EMPTY : union(unresolved, required),
        needs: number === 1 ? RunSet.EMPTY : union(unresolved, forcedTo(number)),
        peak,
        peakNode: isLast && peak > 1 ? monitor.values.indexOf(peak) : 0,
      };
    });
  }
}
