/** The neighbours that a node can read under a scheme of some radius, and the columns that tables have for them. */

import { triple } from '../../grid/lattice.js';
import { moved } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { CENTRE } from '../symbols.js';

/** The first column of a table of nodes points to the node itself. */
export const SELF_COLUMN = 0;
/** For a run of interior nodes, its first block in the matrix; for an edge node, its row in its table. */
export const ROW_COLUMN = 1;
export const FIRST_NEIGHBOUR_COLUMN = 2;

/**
 * `points` has runs of nodes with no neighbours, and `cells` runs of cells with a column for each corner. `interior` has
 * runs of nodes with a column for each neighbouring row. `edge` has single nodes with a column for each neighbour.
 */
export type TableKind = 'points' | 'cells' | 'interior' | 'edge';

export function columnCounts(dimension: number, radius = 1): Record<TableKind, number> {
  const side = 2 * radius + 1;
  return {
    points: 1,
    cells: 1 << dimension,
    interior: FIRST_NEIGHBOUR_COLUMN + side ** (dimension - 1),
    edge: FIRST_NEIGHBOUR_COLUMN + side ** dimension + 2 * dimension,
  };
}

/** A neighbour's slot is its place in `offsets`. */
export class Neighbourhood {
  /** The number of nodes along each side of the box around a node, and in the whole box. */
  readonly side: number;
  readonly boxSize: number;
  /** The slot of the node itself. Earlier slots have lower node numbers. */
  readonly centre: number;
  /** Those of the box, with x running fastest; then, for one-sided differences, the next node in each direction. */
  readonly offsets: readonly Triple[];
  readonly columns: Readonly<Record<TableKind, number>>;
  private readonly slots: ReadonlyMap<string, number>;

  constructor(
    readonly dimension: number,
    readonly radius: number,
  ) {
    const side = 2 * radius + 1;
    this.side = side;
    this.boxSize = side ** dimension;
    this.centre = this.boxSize >> 1;
    const box = Array.from({ length: this.boxSize }, (_, slot) =>
      triple((axis) => (axis < dimension ? (Math.floor(slot / side ** axis) % side) - radius : 0)),
    );
    const beyond = Array.from({ length: 2 * dimension }, (_, n) =>
      moved(CENTRE, n >> 1, (n & 1 ? 1 : -1) * (radius + 1)),
    );
    this.offsets = [...box, ...beyond];
    this.slots = new Map(this.offsets.map((offset, slot) => [String(offset), slot]));
    this.columns = columnCounts(dimension, radius);
  }

  /** An interior node has only the neighbours of the box. */
  slotOf(offset: Triple, isInterior = false): number {
    const slot = this.slots.get(String(offset));
    if (slot === undefined || (isInterior && slot >= this.boxSize))
      throw new Error(`the offset (${offset}) lies outside the scheme's radius of ${this.radius}`);
    return slot;
  }

  /** The column of an interior run that leads to a neighbour. It points to the first node of the box in that row. */
  interiorColumn(slot: number): number {
    return FIRST_NEIGHBOUR_COLUMN + Math.floor(slot / this.side);
  }

  /** How many nodes past that the neighbour lies. */
  placeInRow(slot: number): number {
    return slot % this.side;
  }
}
