/** A condition that reads a table where it has no value is neither true nor false, and is refused. */

import type { Expr } from '../../expr/graph.js';
import { LOGICAL } from '../../expr/operations.js';
import { nodesUnder } from '../../expr/traverse.js';
import { formatPoint, ModelError } from '../../model/errors.js';
import { centreOf, halves } from './boxes.js';
import type { CellRule } from './cell-table.js';
import type { PlaceFunction } from './place-function.js';

function refuseGapAt({ root, tape }: PlaceFunction, point: readonly number[]): void {
  if (!Number.isNaN(tape.at(point))) return;
  const undefinedUnder = (roots: readonly Expr[]): Expr[] =>
    nodesUnder(roots).filter((node) => Number.isNaN(tape.values[tape.slotOf(node)]));
  const conditions = undefinedUnder([root]).filter(({ operator }) => LOGICAL.has(operator));
  const name = undefinedUnder(conditions).find(({ external }) => external?.edges)?.external?.name;
  if (name === undefined) return;
  throw new ModelError(
    `a condition asks for the raster ${name} at ${formatPoint(point)}, where it has no value; let the raster cover the domain, or limit the condition to its area with "and"`,
    ['data', name],
    'key',
  );
}

export function refusingGaps(f: PlaceFunction, rule: CellRule): CellRule {
  if (!f.readsTable) return rule;
  return {
    width: rule.width,
    forBlock(block, lattice) {
      const recordOf = rule.forBlock(block, lattice);
      if (typeof recordOf === 'number') return recordOf;
      return (cell) => {
        const record = recordOf(cell);
        if (record.some(Number.isNaN))
          for (const part of halves(cell, lattice.axes).flatMap((half) => halves(half, lattice.axes)))
            refuseGapAt(f, centreOf(part));
        return record;
      };
    },
  };
}
