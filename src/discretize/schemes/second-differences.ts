/** Second differences of the fields, and other quantities that only a node with both its neighbours along an axis has. */

import type { Buffer } from '../../backend/heap.js';
import { upTo } from '../../expr/counting.js';
import type { Expr } from '../../expr/graph.js';
import { apply, select } from '../../expr/graph.js';
import type { Level } from '../../grid/level.js';
import { cellsToward, moved } from '../../grid/level.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';
import type { Program, Semidiscretization, Stores } from '../semidiscretization.js';
import { callOn, partOf } from '../semidiscretization.js';
import { neighbour, own } from '../symbols.js';
import type { Stencil } from './stencil.js';

/** A quantity that needs both neighbours of a node along an axis. */
export interface Central {
  readonly axis: number;
  readonly on: (stencil: Stencil) => Expr;
}

/** Whether the node's cells do not all lie in the same zones or media, so that the solution may have a kink there. */
function isAtInterface({ cells }: Stencil, array: 'zones' | 'media'): Expr {
  const extreme = (operation: 'min' | 'max', absent: number): Expr =>
    cells
      .map(({ corner, present }) => select(present, neighbour(array, 0, corner), absent))
      .reduce((a, b) => apply(operation, a, b));
  // A cell that is cut has a negative number.
  return apply('less', extreme('min', Infinity), apply('max', 0, extreme('max', 0)));
}

/**
 * For each node at an end of a grid line along the axis: that node and the next three inwards. A node that the line
 * does not have, or that is its other end, is -1.
 */
function lineEnds(level: Level, axis: number): Int32Array {
  const ends: number[] = [];
  level.edge.eachPoint((i, j, k) => {
    const present = level.cellsAt(i, j, k);
    const sign = Number((present & cellsToward(axis, 1)) !== 0) - Number((present & cellsToward(axis, -1)) !== 0);
    for (let distance = 0, goesOn = true; sign !== 0 && distance < 4; distance++) {
      const point = moved([i, j, k], axis, sign * distance);
      goesOn &&= level.isLinked(point, axis, sign);
      ends.push(goesOn ? level.lattice.find(level.nodes, point[0], point[1], point[2]) : -1);
    }
  });
  return Int32Array.from(ends);
}

/**
 * Extrapolates to the ends of the lines by a parabola. The result is damped toward zero where the three values are too
 * rough for one, and is a constant on a line that is too short.
 */
function extrapolate(values: Float64Array, width: number, slot: number, ends: Int32Array): void {
  const at = (node: number): number => (node < 0 ? Number.NaN : values[node * width + slot]);
  for (let n = 0; n < ends.length; n += 4) {
    const first = at(ends[n + 1]);
    const second = at(ends[n + 2]);
    const third = at(ends[n + 3]);
    const roughness = (first - 2 * second + third) / Math.max(Math.abs(first), Math.abs(second), Math.abs(third));
    values[ends[n] * width + slot] = Number.isNaN(roughness)
      ? first
      : (3 * (first - second) + third) / (1 + roughness ** 2);
  }
}

export class CentralQuantities {
  private readonly inside: () => Program;
  /** The `lineEnds`, by level and axis. */
  private readonly lines = new WeakMap<Level, readonly Int32Array[]>();

  /** `valueCount` is the number of values at each node in the vectors that the quantities are computed from. */
  constructor(
    private readonly discrete: Semidiscretization,
    private readonly quantities: readonly Central[],
    valueCount = discrete.fieldCount,
    /** The interfaces at which the quantities have no value. */
    gaps: 'zones' | 'media' = 'zones',
  ) {
    const { machine, edge, interior, model, data } = discrete;
    const result = { width: quantities.length };
    const isCentral = (stencil: Stencil, axis: number): Expr =>
      apply('and', stencil.hasCellToward(axis, 1), stencil.hasCellToward(axis, -1));
    const storesOn = (stencil: Stencil): Stores => ({
      layouts: { result, values: { width: valueCount } },
      stores: quantities.map(({ axis, on }, slot) => [
        own('result', slot),
        select(
          (gaps === 'media' ? data.hasKinks : model.zones.width > 0) ? isAtInterface(stencil, gaps) : 0,
          Number.NaN,
          select(isCentral(stencil, axis), on(stencil), Number.NaN),
        ),
      ]),
    });
    this.inside = machine.lazy(() => discrete.program(storesOn(edge), storesOn(interior)));
  }

  /**
   * The quantities at all nodes, in a new buffer. They are extrapolated to the edges of each part, and are NaN where
   * zones meet or a part is one cell wide.
   */
  on(mesh: Mesh, clock: Clock, values: Buffer): Buffer {
    const result = this.discrete.machine.heap.allocate(mesh.size * this.quantities.length);
    for (const part of mesh.parts) {
      const { level } = part;
      this.inside()(callOn(mesh, part, clock, { values, result }), { withBorder: true });
      const lines = this.lines.get(level) ?? level.lattice.axes.map((axis) => lineEnds(level, axis));
      this.lines.set(level, lines);
      const computed = partOf(result, mesh, part).values;
      this.quantities.forEach(({ axis }, slot) => {
        extrapolate(computed, this.quantities.length, slot, lines[axis]);
      });
    }
    return result;
  }
}

/** u₋₁ - 2u₀ + u₁ for each of `count` components, along one axis after another. */
export function secondDifferences(count: number, axes: readonly number[]): Central[] {
  return upTo(count).flatMap((component) =>
    axes.map((axis) => ({ axis, on: (stencil: Stencil) => stencil.secondDifference(component, axis) })),
  );
}
