/** The code of a product of a block matrix with a vector. */

import { upTo } from '../../../expr/counting.js';
import type { BlockShape } from '../../block-matrix.js';
import { type Integer, i32, type Routine } from '../code.js';
import { type Factors, inMemory, NodeVectors } from './node-vectors.js';
import { MatrixParameters, MOST_UNROLLED } from './parameters.js';

/** result = A · vector, or for a residual rightSide - A · vector. Only the given fields of the vector are read. */
export function productRoutine(
  routine: Routine,
  { size, entries, usual }: BlockShape,
  fields: readonly number[],
  isResidual: boolean,
): void {
  const matrix = new MatrixParameters(routine);
  const [vector, result, rightSide] = routine.integers();
  const nodes = new NodeVectors(routine, size);
  const operation = isResidual ? 'subtract' : 'add';
  const factorsOf = (node: Integer): Factors => {
    const all = inMemory(nodes.at(vector, node));
    return fields.length === size
      ? all
      : { single: (field) => (fields.includes(field) ? all.single(field) : undefined) };
  };
  routine.count(matrix.from, matrix.to, 1, (row) => {
    const centre = routine.variable('i32', i32.item(matrix.diagonal, row, 8 * size * size));
    const start = isResidual ? nodes.load(nodes.at(rightSide, row)) : nodes.zero();
    const total = nodes.keep(
      nodes.combined(start, operation, nodes.product(centre, upTo(size * size), factorsOf(row))),
    );
    const [first, end] = [matrix.first(row), matrix.end(row)].map((value) => routine.variable('i32', value));
    const addBlocks = (block: Integer, count: number): void => {
      const address = routine.variable('i32', i32.item(matrix.offDiagonal, block, 8 * entries.length));
      for (const n of upTo(count))
        nodes.assign(
          total,
          nodes.combined(
            total,
            operation,
            nodes.product(address, entries, factorsOf(matrix.column(block, n)), 8 * n * entries.length),
          ),
        );
    };
    const loop = (): void => routine.count(first, end, 1, (block) => addBlocks(block, 1));
    const count = usual ? usual[0] + usual[1] : 0;
    if (count > 0 && count * entries.length <= MOST_UNROLLED)
      routine.when(i32.equal(i32.subtract(end, first), count), () => addBlocks(first, count), loop);
    else loop();
    nodes.store(nodes.at(result, row), total);
  });
}
