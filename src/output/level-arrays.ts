/** The solution as plain arrays for each level, which is how a program gets it. */

import { indicesIn } from '../grid/level.js';
import { everyOther } from '../grid/set-algebra.js';
import { type SolutionCopy, shownColumns } from './snapshot.js';

/** One level of the grid. Each array has an entry for each of its nodes. */
export interface SnapshotLevel<Field extends string = string> {
  /** The size of its cells along each axis. */
  readonly spacing: readonly number[];
  /** An array for each axis. */
  readonly coordinates: readonly Float64Array[];
  /** The fields, `output.values` and any estimated errors, by the names of their columns in the files. */
  readonly values: Readonly<Record<Field, Float64Array> & Partial<Record<string, Float64Array>>>;
  /** 1 where the next finer level has the node too. The nodes with 0, over all levels, hold each point once. */
  readonly isCovered: Uint8Array;
}

export interface Snapshot<Field extends string = string> {
  readonly t: number;
  /** Coarse to fine. */
  readonly levels: readonly SnapshotLevel<Field>[];
}

export function byLevels(copy: SolutionCopy): Snapshot {
  const levels = copy.levels.map(({ nodes, lattice }, depth): SnapshotLevel => {
    const coordinates = lattice.axes.map(() => new Float64Array(nodes.size));
    nodes.eachPoint((i, j, k, node) => {
      for (const axis of lattice.axes) coordinates[axis][node] = lattice.coordinate(axis, [i, j, k][axis]);
    });
    const [records, width] = [copy.values[depth], copy.columns.length];
    const columns = shownColumns(copy).map((name, column) => [
      name,
      Float64Array.from({ length: nodes.size }, (_, node) => records[node * width + column]),
    ]);
    const [isCovered, finer] = [new Uint8Array(nodes.size), copy.levels.at(depth + 1)];
    for (const node of finer ? indicesIn(nodes, everyOther(finer.nodes)) : []) isCovered[node] = 1;
    const spacing = lattice.spacing.slice(0, lattice.dimension);
    return { spacing, coordinates, values: Object.fromEntries(columns), isCovered };
  });
  return { t: copy.t, levels };
}
