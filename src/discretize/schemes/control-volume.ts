/**
 * A node's control volume: the box around it that reaches to the centres of its cells.
 *
 * One formula serves every node, because it asks which cells the node has. For an interior node the answers are
 * constants that fold away. For an edge node they are read from its data.
 */

import { type Expr, multiply, ONE, sum } from '../../expr/graph.js';
import type { Geometry } from '../../grid/geometry/geometry.js';
import { type Domain, triple } from '../../grid/lattice.js';
import { cellsToward, moved } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { cornerOffsets } from '../../grid/set-algebra.js';
import { CENTRE, datum } from '../symbols.js';

/** The data of an edge node begin with a flag for each of its cells, and one for each direction: see `reaches`. */
export function shapeDataCount(dimension: number): number {
  return (1 << dimension) + 2 * dimension;
}

export function reachDatum(dimension: number, axis: number, sign: number): number {
  return (1 << dimension) + 2 * axis + Number(sign > 0);
}

/** One of the 2ᵈ cells around the node, and the part of the control volume in it. Sizes are as `Geometry` gives them. */
export interface AdjacentCell {
  /** The offset of its lowest corner. */
  readonly corner: Triple;
  /** 1 if the level has the cell, else 0. */
  readonly present: Expr;
  readonly volume: Expr;
  /** For each axis, the area of the part's face that lies halfway to the neighbour. */
  readonly areas: readonly Expr[];
  /** For each axis, the area of the opposite face, which passes through the node. */
  readonly areasAtNode: readonly Expr[];
}

export class ControlVolume {
  readonly geometry: Geometry;
  readonly cells: readonly AdjacentCell[];
  /** In units of 2⁻ᵈ of a Cartesian cell. */
  readonly volume: Expr;

  constructor(
    readonly domain: Domain,
    readonly isInterior: boolean,
  ) {
    const { dimension, geometry } = domain;
    const axes = [0, 1, 2].slice(0, dimension);
    this.geometry = geometry;
    this.cells = cornerOffsets(dimension).map((side, cell) => {
      const centre = triple((axis) => (axis < dimension ? side[axis] - 0.5 : 0));
      return {
        corner: triple((axis) => Math.floor(centre[axis])),
        present: isInterior ? ONE : datum(cell),
        volume: geometry.volume(CENTRE, centre),
        areas: axes.map((axis) => geometry.area(axis, moved(CENTRE, axis, centre[axis]), centre)),
        areasAtNode: axes.map((axis) => geometry.area(axis, CENTRE, moved(centre, axis, -centre[axis]))),
      };
    });
    this.volume = sum(this.cells.map(({ present, volume }) => multiply(present, volume)));
  }

  /** Not zero if the node has a neighbour on that side. */
  hasCellToward(axis: number, sign: number): Expr {
    return sum(this.cells.filter((_, cell) => (cellsToward(axis, sign) >> cell) & 1).map(({ present }) => present));
  }

  /** Not zero if a one-sided difference toward that side may read one node past the scheme's radius. */
  reaches(axis: number, sign: number): Expr {
    return this.isInterior ? ONE : datum(reachDatum(this.domain.dimension, axis, sign));
  }
}
