/** Where a step went wrong, with the values there. It outlives the step's buffers. */

import type { Buffer } from '../../backend/heap.js';
import { partOf } from '../../discretize/semidiscretization.js';
import { type Level, moved } from '../../grid/level.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Fault } from '../../integrate/system.js';
import type { Clock } from '../../integrate/time.js';

/** What went wrong, or worst, in a step. */
export interface Cause {
  readonly kind: Fault['kind'] | 'error' | 'change' | 'condition' | 'stiff';
  readonly level: Level;
  readonly clock: Clock;
  readonly entry: number;
  /** The fields at the entry's node, and at those next to it on the level. */
  readonly values: readonly number[];
  readonly neighbours: readonly { readonly axis: number; readonly sign: number; readonly values: readonly number[] }[];
}

/** A cause takes a search, so it is found only when it is wanted: before the step's buffers are released. */
export type LazyCause = () => Cause;

/** For an entry of a vector on a mesh. */
export function causeOn(kind: Cause['kind'], mesh: Mesh, clock: Clock, entry: number, values: Buffer): Cause {
  const width = values.length / mesh.size;
  const part = mesh.partOf(Math.floor(entry / width));
  return causeAt(kind, part.level, clock, entry - part.first * width, partOf(values, mesh, part));
}

export function causeAt(kind: Cause['kind'], level: Level, clock: Clock, entry: number, { values }: Buffer): Cause {
  const { nodes, lattice } = level;
  const width = values.length / nodes.size;
  const recordOf = (node: number): number[] => [...values.subarray(node * width, (node + 1) * width)];
  const point = nodes.pointAt(Math.floor(entry / width));
  const neighbours = lattice.axes.flatMap((axis) =>
    [-1, 1].flatMap((sign) => {
      const node = lattice.find(nodes, ...moved(point, axis, sign));
      return node < 0 ? [] : { axis, sign, values: recordOf(node) };
    }),
  );
  return { kind, level, clock, entry, values: recordOf(Math.floor(entry / width)), neighbours };
}
