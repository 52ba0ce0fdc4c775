/** The product of a block matrix with a vector. */

import type { Buffer } from '../backend/heap.js';
import type { Machine } from '../backend/machine.js';
import type { Integer, Routine } from '../backend/wasm/code.js';
import { i32 } from '../backend/wasm/code.js';
import { upTo } from '../expr/counting.js';
import type { BlockMatrix, BlockShape, Operator } from './block-matrix.js';
import { MatrixParameters, matrixArguments, partsOf, shapeKey } from './block-matrix.js';
import type { Factors } from './node-vectors.js';
import { inMemory, NodeVectors } from './node-vectors.js';

/** Loops are unrolled up to this many entries. */
export const MOST_UNROLLED = 200;

function productRoutine(
  routine: Routine,
  { size, entries, usual }: BlockShape,
  fields: readonly number[],
  isRest: boolean,
): void {
  const matrix = new MatrixParameters(routine);
  const [vector, result, rightSide] = routine.integers();
  const nodes = new NodeVectors(routine, size);
  const operation = isRest ? 'subtract' : 'add';
  const factorsOf = (node: Integer): Factors => {
    const all = inMemory(nodes.at(vector, node));
    return fields.length === size
      ? all
      : { single: (field) => (fields.includes(field) ? all.single(field) : undefined) };
  };
  routine.count(matrix.from, matrix.to, 1, (row) => {
    const centre = routine.variable('i32', i32.item(matrix.diagonal, row, 8 * size * size));
    const start = isRest ? nodes.load(nodes.at(rightSide, row)) : nodes.zero();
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

function productOf(
  machine: Machine,
  matrix: BlockMatrix,
  fields: readonly number[],
  isRest: boolean,
): (vector: Buffer, result: Buffer, rightSide?: Buffer) => void {
  const kernel = machine.shared(`product ${shapeKey(matrix.shape)} ${fields} ${isRest}`, (routine) =>
    productRoutine(routine, matrix.shape, fields, isRest),
  );
  const [given, parts] = [matrixArguments(matrix), partsOf(machine, matrix)];
  return (vector, result, rightSide) =>
    machine.inParts(kernel, matrix.rows, parts, [...given, vector.address, result.address, rightSide?.address ?? 0]);
}

export function multiplication(machine: Machine, matrix: BlockMatrix): Operator {
  return productOf(machine, matrix, upTo(matrix.shape.size), false);
}

/** result = rightSide - A · vector, where `result` may be `rightSide`. With `fields`, the vector counts as zero in all others. */
export function remainder(
  machine: Machine,
  matrix: BlockMatrix,
  fields = upTo(matrix.shape.size),
): (vector: Buffer, result: Buffer, rightSide: Buffer) => void {
  return productOf(machine, matrix, fields, true);
}
