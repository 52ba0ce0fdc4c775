/** A monitor that a program gives, as a function of one node. */

import type { Buffer } from '../../backend/heap.js';
import type { Sampler, Semidiscretization } from '../../discretize/semidiscretization.js';
import { jet } from '../../model/language/symbols.js';
import type { LevelMonitor, LevelView } from './monitor.js';

/** A node, as a user's monitor sees it. */
export interface MonitorNode<Field extends string = string> {
  readonly t: number;
  readonly point: readonly number[];
  /** 1 is the base grid. */
  readonly level: number;
  /** The size of the level's cells along each axis. */
  readonly spacing: readonly number[];
  readonly values: Readonly<Record<Field, number>>;
  /** The derivative of each field along each axis: central differences, and one-sided ones at the edge of the level. */
  readonly gradient: Readonly<Record<Field, readonly number[]>>;
  /** The built-in monitor's value here. */
  readonly curvature: number;
}

/** A level is refined if this exceeds 1 at any node, and then around all nodes where it exceeds 1/4. */
export type Monitor<Field extends string = string> = (node: MonitorNode<Field>) => number;

export class UserMonitor implements LevelMonitor {
  private readonly gradients: Sampler;

  constructor(
    private readonly discrete: Semidiscretization,
    private readonly builtIn: LevelMonitor,
    private readonly monitor: Monitor,
  ) {
    const { fields, base } = discrete.model;
    this.gradients = discrete.sampler(fields.flatMap((_, field) => base.lattice.axes.map((axis) => jet(field, axis))));
  }

  measure(view: LevelView): Buffer {
    const { fields } = this.discrete.model;
    const { nodes, lattice } = view.level;
    const { dimension } = lattice;
    const [result, sampled] = [this.builtIn.measure(view), this.gradients(view.level, view.clock, view.values)];
    const [measures, values, gradients] = [result.values, view.values.values, sampled.values];
    const spacing = lattice.spacing.slice(0, dimension);
    nodes.eachPoint((i, j, k, node) => {
      const byField = <T>(pick: (entry: number) => T): Record<string, T> =>
        Object.fromEntries(fields.map(({ name }, field) => [name, pick(node * fields.length + field)]));
      const value = this.monitor({
        t: view.clock.time,
        point: lattice.coordinates([i, j, k]),
        level: lattice.depth + 1,
        spacing,
        values: byField((entry) => values[entry]),
        gradient: byField((entry) => spacing.map((_, axis) => gradients[entry * dimension + axis])),
        curvature: measures[node],
      });
      if (!(value >= 0))
        throw new RangeError(`the monitor must return a number that is zero or more, and returned ${value}`);
      measures[node] = Math.min(value, Number.MAX_VALUE);
    });
    return result;
  }
}
