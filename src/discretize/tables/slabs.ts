/**
 * Cuts a large level into slabs across its last axis. The staged quantities can be hundreds of numbers for each cell,
 * so they are computed and used for one slab at a time.
 */

import type { Share } from '../../backend/sweep.js';
import { RECORD_HEAD } from '../../backend/sweep-plan.js';
import type { LevelTables } from './layout.js';

/** 16 MiB, which is small beside a level that needs more, and may still fit in the last cache. */
const MOST_STAGED_DOUBLES = 2 ** 21;

/** With this many layers in a slab, the layer that is computed twice adds at most a sixth to the work. */
const LEAST_LAYERS = 6;

export interface Slab {
  /** The nodes that are the lowest corners of its cells lie in this range. */
  readonly firstNode: number;
  readonly endNode: number;
  readonly cells: Share;
  readonly interior: Share;
  readonly wall: Share;
}

/** The records of a table whose place along the axis is at least `low` and below `high`. */
function shareOf(table: Int32Array, columns: number, axis: number, low: number, high: number): Required<Share> {
  const width = RECORD_HEAD + columns;
  let [first, nodes] = [0, 0];
  while (first * width < table.length && table[first * width + 1 + axis] < low) first++;
  let end = first;
  for (; end * width < table.length && table[end * width + 1 + axis] < high; end++) nodes += table[end * width];
  return { nodes, first, end };
}

/** The slabs of a level with `width` staged numbers for each cell. Each computes the layer of cells below it again. */
export function slabsOf(layout: LevelTables, width: number): Slab[] {
  const { nodes, cells, lattice } = layout.level;
  const axis = lattice.dimension - 1;
  const count = Math.ceil((nodes.size * width) / MOST_STAGED_DOUBLES);
  if (count <= 1 || axis === 0 || lattice.domain.periodic[axis]) {
    return [
      {
        firstNode: 0,
        endNode: nodes.size,
        cells: { nodes: cells.size },
        interior: { nodes: layout.streamed.size },
        wall: { nodes: layout.wall.count },
      },
    ];
  }
  const { columns } = layout.neighbourhood;
  const [low, high] = axis === 1 ? [nodes.rows.jLow, nodes.rows.jHigh] : [nodes.rows.kLow, nodes.rows.kHigh];
  const thickness = Math.max(LEAST_LAYERS, Math.ceil((high - low) / count));
  return Array.from({ length: Math.ceil((high - low) / thickness) }, (_, slab) => {
    const [from, to] = [low + slab * thickness, low + (slab + 1) * thickness];
    const [firstNode, endNode] = [from - 1, to].map(
      (end) => shareOf(layout.points, columns.points, axis, low, end).nodes,
    );
    return {
      firstNode,
      endNode,
      cells: shareOf(layout.cells, columns.cells, axis, from - 1, to),
      interior: shareOf(layout.interior, columns.interior, axis, from, to),
      wall: shareOf(layout.wall.records, columns.edge, axis, from, to),
    };
  });
}
