/** The flow past the corners of a raster's pixels, which the edges of cells as large as the pixels would overstate. */
import { sum } from 'd3-array';
import { type Lattice, triple } from '../../grid/lattice.js';
import { cornerOffsets } from '../../grid/set-algebra.js';
import type { CellRule } from './cell-table.js';
import type { PlaceFunction } from './place-function.js';

/**
 * The factors on the conductances of the two edges along an axis at a node. The pixels around an edge conduct side by
 * side, with their arithmetic mean A, only if they are layers. To second order in the contrast, a patchwork has
 * A - θ (A - H), where H is their harmonic mean, and θ the share of the squared gradient that lies along the axis.
 */
function factorsAt(f: PlaceFunction, lattice: Lattice, node: readonly number[], axis: number): number[] {
  const cells = cornerOffsets(lattice.dimension).map((corner) =>
    triple((along) => (along < lattice.dimension ? lattice.wrap(along, node[along] - 1 + corner[along]) : 0)),
  );
  if (!cells.every((cell) => lattice.isInDomain(...cell))) return [1, 1];
  const values = cells.map((cell, n) =>
    Math.abs(
      f.tape.at(lattice.axes.map((along) => lattice.coordinate(along, cell[along] + ((n >> along) & 1 ? 0.25 : 0.75)))),
    ),
  );
  const squares = lattice.axes.map((along) =>
    sum(values, (value, n) => ((value - values[n ^ (1 << along)]) / (value + values[n ^ (1 << along)])) ** 2),
  );
  const theta = squares[axis] / sum(squares) || 0;
  return [0, 1].map((side) => {
    const around = values.filter((_, n) => ((n >> axis) & 1) === side);
    const harmonicOverArithmetic = around.length ** 2 / (sum(around) * sum(around, (value) => 1 / value));
    return 1 - theta * (1 - harmonicOverArithmetic) || 1;
  });
}

/** The conductances of the edges along an axis, with those factors on each half of an edge in a uniform cell. */
export function withCorners(f: PlaceFunction, rule: CellRule, axis: number): CellRule {
  return {
    width: rule.width,
    forBlock(block, lattice) {
      const found = rule.forBlock(block, lattice);
      const around = {
        low: block.low.map((end, along) => end - lattice.spacing[along] / 2),
        high: block.high.map((end, along) => end + lattice.spacing[along] / 2),
      };
      if (typeof found === 'number' && f.constantIn(around) !== undefined) return found;
      const factors = new Map<string, number[]>();
      const factorAt = (node: number[]): number[] => {
        const key = node.join();
        if (!factors.has(key)) factors.set(key, factorsAt(f, lattice, node, axis));
        return factors.get(key) as number[];
      };
      return (cell) => {
        const record = typeof found === 'number' ? Array<number>(rule.width).fill(found) : found(cell);
        if (record.some((value) => value !== record[0])) return record;
        const lowest = cell.low.map((end, along) => Math.round(lattice.position(along, end)));
        return record.map((value, slot) => {
          const start = lowest.map((n, along) =>
            along === axis ? n : n + ((slot >> (along - Number(along > axis))) & 1),
          );
          return (2 * value) / (1 / factorAt(start)[1] + 1 / factorAt(start.with(axis, start[axis] + 1))[0]);
        });
      };
    },
  };
}
