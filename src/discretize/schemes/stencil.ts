/**
 * The leaves of discrete equations, and the difference formulas over them. One formula serves every node:
 * it asks which cells the node has, and for an interior node the answers are constants that fold away.
 */

import { position } from '../../backend/sweep-plan.js';
import { add, apply, divide, type Expr, multiply, ONE, select, subtract, sum, symbol } from '../../expr/graph.js';
import type { Domain } from '../../grid/lattice.js';
import { cellsToward, moved } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { cornerOffsets } from '../../grid/set-algebra.js';

export const CENTRE: Triple = [0, 0, 0];

/** A field's value at an offset from the node. */
export function unknown(field: number, offset: Triple = CENTRE): Expr {
  return symbol('unknown', field, ...offset);
}

export function offsetOf({ indices }: Expr): Triple {
  return [indices[1], indices[2], indices[3]];
}

export function spacing(axis: number): Expr {
  return symbol('spacing', axis);
}

/** The number of the level's cells that would span the domain along an axis. */
export function cellCount(axis: number): Expr {
  return symbol('cellCount', axis);
}

/** A number that the caller of a kernel gives. */
export function input(index: number): Expr {
  return symbol('input', index);
}

/** An entry of the record that each node off the interior has. */
export function datum(index: number): Expr {
  return symbol('datum', index);
}

/** As `Lattice.coordinate`, at an offset from the node that may be a fraction. */
export function coordinateAt({ low, high }: Domain, axis: number, offset: number): Expr {
  const fraction = divide(add(position(axis), offset), cellCount(axis));
  return add(multiply(low[axis], subtract(1, fraction)), multiply(high[axis], fraction));
}

/** The first data of a node: 1 or 0 for each of its cells, and for each direction in which it has a second neighbour. */
export function shapeDataCount(dimension: number): number {
  return (1 << dimension) + 2 * dimension;
}

export function reachDatum(dimension: number, axis: number, sign: number): number {
  return (1 << dimension) + 2 * axis + Number(sign > 0);
}

/** A cell around the node, with its lowest corner as an offset. */
export interface AdjacentCell {
  readonly corner: Triple;
  readonly present: Expr;
  /** The metric factor of the volume that it gives the node's box, and of its part of a face across each axis. */
  readonly volume: Expr;
  readonly areas: readonly Expr[];
}

/** As `meanMetric`. */
function meanMetricOf({ metric }: Domain, from: Expr, to: Expr): Expr {
  if (metric === 0) return ONE;
  return metric === 1
    ? multiply(Math.PI, add(from, to))
    : multiply((4 * Math.PI) / 3, add(multiply(from, add(from, to)), multiply(to, to)));
}

export class Stencil {
  readonly cells: readonly AdjacentCell[];
  /** How many of its cells the node has. */
  private readonly count: Expr;
  /** Of its box, in 2⁻ᵈ of a Cartesian cell. */
  readonly volume: Expr;
  /** The metric factor of a face across x through the node itself. */
  readonly areaAtNode: Expr;
  private readonly dimension: number;

  constructor(
    readonly domain: Domain,
    readonly isInterior: boolean,
  ) {
    const { dimension } = domain;
    this.dimension = dimension;
    this.cells = cornerOffsets(dimension).map(([i, j, k], cell) => {
      const [node, face] = [0, i - 0.5].map((offset) => coordinateAt(domain, 0, offset));
      const volume = meanMetricOf(domain, node, face);
      return {
        corner: [i - 1, dimension > 1 ? j - 1 : 0, dimension > 2 ? k - 1 : 0],
        present: isInterior ? ONE : datum(cell),
        volume,
        areas: [meanMetricOf(domain, face, face), volume, volume],
      };
    });
    this.areaAtNode = meanMetricOf(domain, coordinateAt(domain, 0, 0), coordinateAt(domain, 0, 0));
    this.count = sum(this.cells.map(({ present }) => present));
    this.volume = sum(this.cells.map(({ present, volume }) => multiply(present, volume)));
  }

  /** The field's derivative along no, one or two axes. */
  derivative(field: number, [a, b]: readonly number[]): Expr {
    if (a === undefined) return unknown(field);
    if (b === undefined) return this.first(field, a);
    return a === b
      ? divide(this.secondDifference(field, a), multiply(spacing(a), spacing(a)))
      : this.mixed(field, a, b);
  }

  /** u' ≈ ±(4(u₁ - u₀) - (u₂ - u₀))/2h from the side of `sign`; first order where the level is one cell wide. */
  oneSided(field: number, axis: number, sign: number): Expr {
    const [near, far] = [sign, 2 * sign].map((distance) => this.rise(field, axis, distance));
    const difference = select(this.reaches(axis, sign), subtract(multiply(2, near), multiply(0.5, far)), near);
    return divide(multiply(sign, difference), spacing(axis));
  }

  /** u₋₁ - 2u₀ + u₁; at an edge, that of the next node inwards, but on the axis u₋₁ is u₁. */
  secondDifference(field: number, axis: number): Expr {
    const rise = (distance: number): Expr => this.rise(field, axis, distance);
    const { domain } = this;
    const hasAxis = axis === 0 && domain.metric > 0 && domain.low[0] === 0;
    return this.centralOrElse(axis, add(rise(1), rise(-1)), (sign) => {
      const inwards = select(this.reaches(axis, sign), subtract(rise(2 * sign), multiply(2, rise(sign))), 0);
      return hasAxis && sign > 0 ? select(coordinateAt(domain, 0, 0), inwards, multiply(2, rise(1))) : inwards;
    });
  }

  /** Not zero if the node has a neighbour on that side. */
  hasCellToward(axis: number, sign: number): Expr {
    return sum(this.cells.filter((_, cell) => (cellsToward(axis, sign) >> cell) & 1).map(({ present }) => present));
  }

  private first(field: number, axis: number): Expr {
    const span = subtract(unknown(field, moved(CENTRE, axis, 1)), unknown(field, moved(CENTRE, axis, -1)));
    return this.centralOrElse(axis, divide(span, multiply(2, spacing(axis))), (sign) =>
      this.oneSided(field, axis, sign),
    );
  }

  /** The mean over the node's cells of their cross differences: inside, the usual four corners. */
  private mixed(field: number, a: number, b: number): Expr {
    const crosses = this.cells.map(({ corner, present }) => {
      const [signA, signB] = [a, b].map((axis) => 2 * corner[axis] + 1);
      const at = (alongA: number, alongB: number): Expr => unknown(field, moved(moved(CENTRE, a, alongA), b, alongB));
      const cross = subtract(subtract(at(signA, signB), at(signA, 0)), subtract(at(0, signB), at(0, 0)));
      return select(present, multiply(signA * signB, cross), 0);
    });
    return divide(sum(crosses), multiply(this.count, spacing(a), spacing(b)));
  }

  private rise(field: number, axis: number, distance: number): Expr {
    return subtract(unknown(field, moved(CENTRE, axis, distance)), unknown(field));
  }

  private centralOrElse(axis: number, central: Expr, from: (sign: number) => Expr): Expr {
    const [above, below] = [1, -1].map((sign) => this.hasCellToward(axis, sign));
    return select(apply('and', above, below), central, select(above, from(1), from(-1)));
  }

  /** Not zero if the node has a second neighbour on that side. */
  reaches(axis: number, sign: number): Expr {
    return this.isInterior ? ONE : datum(reachDatum(this.dimension, axis, sign));
  }
}
