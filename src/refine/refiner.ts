/** Decides where a level is refined: by the curvature monitor or a user's own, and by the model's `refine` rules. */

import type { Buffer } from '../backend/heap.js';
import type { Truncation } from '../discretize/schemes/truncation.js';
import type { Sampler, Semidiscretization } from '../discretize/semidiscretization.js';
import { apply, type Expr, select, ZERO } from '../expr/graph.js';
import { Lattice } from '../grid/lattice.js';
import type { Level } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { union } from '../grid/set-algebra.js';
import type { Linearization } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { flagNodes } from './flags.js';
import { CurvatureMonitor } from './monitors/curvature.js';
import { ErrorMonitor } from './monitors/error.js';

/** A node, as a user's monitor sees it. */
export interface MonitorNode<Field extends string = string> {
  readonly t: number;
  readonly point: readonly number[];
  /** 1 is the base grid. */
  readonly level: number;
  /** The size of the level's cells along each axis. */
  readonly spacing: readonly number[];
  readonly values: Readonly<Record<Field, number>>;
  /** The built-in monitor's value here. */
  readonly curvature: number;
}

/** A level is refined if this exceeds 1 at any node, and then around all nodes where it exceeds 1/4. */
export type Monitor<Field extends string = string> = (node: MonitorNode<Field>) => number;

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
  private readonly curvature: CurvatureMonitor;
  private readonly error: ErrorMonitor | undefined;
  /** By depth, the corners of the cells that hold more than one zone. */
  private readonly interfaces: readonly RunSet[];
  /** The deepest level that a rule forces at each node. */
  private readonly forcedLevel: Sampler | undefined;

  constructor(
    private readonly discrete: Semidiscretization,
    truncation: () => Truncation,
    private readonly monitor?: Monitor,
  ) {
    this.curvature = new CurvatureMonitor(discrete);
    this.error = discrete.model.settings.monitor === 'error' ? new ErrorMonitor(discrete, truncation) : undefined;
    this.interfaces = discrete.materials.mixed.map((cells, depth) =>
      discrete.model.settings.refineInterfaces
        ? new Lattice(discrete.model.domain, depth).cornersOf(cells)
        : RunSet.EMPTY,
    );
    const { settings, points } = discrete.model;
    // A well lies inside the finest level, so that no two levels share it.
    const wells = points.map((point) => ({ where: point, level: settings.levels }));
    const deepest = [...settings.refine, ...wells].reduce<Expr>(
      (most, { where, level }) => apply('max', most, select(where, level, 0)),
      ZERO,
    );
    this.forcedLevel = deepest === ZERO ? undefined : discrete.sampler([deepest]);
  }

  demand(
    level: Level,
    clock: Clock,
    values: Buffer,
    scales: readonly number[],
    hasFiner: boolean,
    jacobian?: Linearization,
  ): Tags {
    const { machine, vectors, model } = this.discrete;
    const number = level.lattice.depth + 1;
    const isLast = number === model.settings.levels;
    return machine.heap.scoped(() => {
      const forced = this.forcedLevel?.(level, clock, values);
      const monitor =
        this.error?.measure(level, clock, values, scales, jacobian) ??
        this.curvature.measure(level, clock, values, scales);
      if (this.monitor) this.consult(this.monitor, level, clock, values.values, monitor.values);
      const peak = vectors.maxNorm(monitor);
      const forcedTo = (target: number): RunSet =>
        forced ? level.nodes.above(forced.values, target - 0.5) : RunSet.EMPTY;
      const unresolved = peak > 1 ? level.nodes.above(monitor.values, 1) : RunSet.EMPTY;
      const required = isLast ? RunSet.EMPTY : union(forcedTo(number + 1), this.interfaces[number - 1]);
      return {
        flags: isLast ? RunSet.EMPTY : union(flagNodes(level, monitor.values, peak, hasFiner), required),
        urgent: isLast || model.settings.coupling !== 'conservative' ? RunSet.EMPTY : union(unresolved, required),
        needs: number === 1 ? RunSet.EMPTY : union(unresolved, forcedTo(number)),
        peak,
        peakNode: isLast && peak > 1 ? monitor.values.indexOf(peak) : 0,
      };
    });
  }

  private consult(
    monitor: Monitor,
    { nodes, lattice }: Level,
    { time }: Clock,
    values: Float64Array,
    result: Float64Array,
  ): void {
    const { fields } = this.discrete.model;
    const spacing = lattice.spacing.slice(0, lattice.dimension);
    nodes.eachPoint((i, j, k, node) => {
      const value = monitor({
        t: time,
        point: lattice.coordinates([i, j, k]),
        level: lattice.depth + 1,
        spacing,
        values: Object.fromEntries(fields.map(({ name }, field) => [name, values[node * fields.length + field]])),
        curvature: result[node],
      });
      if (!(value >= 0))
        throw new RangeError(`the monitor must return a number that is zero or more, and returned ${value}`);
      result[node] = Math.min(value, Number.MAX_VALUE);
    });
  }
}
