/** Cuts the cells of the composite grid into segments, triangles or tetrahedra that meet face to face. */

import type { Lattice } from '../../../grid/lattice.js';
import { triple } from '../../../grid/lattice.js';
import { type Level, moved } from '../../../grid/level.js';
import type { Triple } from '../../../grid/run-set.js';
import type { NodeValues } from '../../formats/export-contents.js';
import { type Motion, motionAt } from './motion.js';

export interface Vertex extends Motion {
  /** One object, with one number, stands for a place. The two sides of a periodic seam are two places. */
  readonly id: number;
  readonly at: Triple;
  readonly value: number;
}

type Sample = Omit<Vertex, 'id' | 'at'>;

const UNKNOWN: Motion = { rate: Number.NaN, slope: Number.NaN };
/** Stands for an infinite value, so that interpolation stays defined. */
const HUGE = 1e150;

export class Simplices {
  private readonly rows = new Map<number, Map<number, Vertex>>();
  private count = 0;

  constructor(
    private readonly levels: readonly Level[],
    private readonly valueAt: NodeValues,
    private readonly rateAt?: NodeValues,
  ) {}

  /**
   * The simplices of the cell, face or edge that reaches from a node along `axes`. One that a finer level touches is
   * split as that level splits it. Any other is the cone from its centre over its sides, which also settles a saddle.
   */
  of(depth: number, low: Triple, axes: readonly number[]): Vertex[][] {
    if (axes.length === 0) return [[this.node(depth, low)]];
    const doubled = triple((axis) => 2 * low[axis]);
    const middle = triple((axis) => doubled[axis] + Number(axes.includes(axis)));
    if (this.has(depth + 1, middle))
      return cornersOf(doubled, axes).flatMap((child) => this.of(depth + 1, child, axes));
    const corners = cornersOf(low, axes).map((corner) => this.node(depth, corner));
    if (axes.length === 1) return [corners];

    const mean = (key: keyof Sample): number =>
      corners.reduce((total, corner) => total + corner[key], 0) / corners.length;
    const centre = this.vertex(depth + 1, middle, () => ({
      value: mean('value'),
      rate: mean('rate'),
      slope: mean('slope'),
    }));
    const simplices: Vertex[][] = [];
    for (const axis of axes) {
      const others = axes.filter((other) => other !== axis);
      for (const side of [low, moved(low, axis, 1)])
        for (const simplex of this.of(depth, side, others)) simplices.push([...simplex, centre]);
    }
    return simplices;
  }

  private has(depth: number, point: Triple): boolean {
    const level = this.levels.at(depth);
    return level !== undefined && level.lattice.find(level.nodes, point[0], point[1], point[2]) >= 0;
  }

  /** With the values of the finest level that has the node, whatever the coarser ones hold. */
  private node(depth: number, point: Triple): Vertex {
    return this.vertex(depth, point, () => {
      let [finest, [i, j, k]] = [depth, point];
      while (this.has(finest + 1, [2 * i, 2 * j, 2 * k])) [finest, i, j, k] = [finest + 1, 2 * i, 2 * j, 2 * k];
      const { lattice, nodes } = this.levels[finest];
      const node = lattice.find(nodes, i, j, k);
      const { valueAt, rateAt } = this;
      const motion = rateAt
        ? motionAt(
            this.levels[finest],
            [i, j, k],
            (at) => valueAt(finest, at),
            (at) => rateAt(finest, at),
          )
        : UNKNOWN;
      return { value: Math.max(-HUGE, Math.min(HUGE, valueAt(finest, node))), ...motion };
    });
  }

  /** Places are counted in half cells of the finest level. */
  private vertex(depth: number, point: Triple, read: () => Sample): Vertex {
    const { lattice } = this.levels[this.levels.length - 1];
    const factor = 2 ** (this.levels.length - depth);
    const key = factor * (point[1] + (2 * lattice.cells[1] + 1) * point[2]);
    let row = this.rows.get(key);
    if (!row) {
      row = new Map();
      this.rows.set(key, row);
    }
    let vertex = row.get(factor * point[0]);
    if (!vertex) {
      const { value, rate, slope } = read();
      vertex = { id: this.count++, at: placeOf(lattice, point, factor / 2), value, rate, slope };
      row.set(factor * point[0], vertex);
    }
    return vertex;
  }
}

function placeOf(lattice: Lattice, point: Triple, factor: number): Triple {
  return triple((axis) => (axis < lattice.dimension ? lattice.coordinate(axis, factor * point[axis]) : 0));
}

function cornersOf(low: Triple, axes: readonly number[]): Triple[] {
  const corners = [low];
  for (const axis of axes) corners.push(...corners.map((corner) => moved(corner, axis, 1)));
  return corners;
}
