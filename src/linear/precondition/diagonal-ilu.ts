/**
 * The incomplete factorization A ≈ (D + L) D⁻¹ (D + U) in which L and U are A's own blocks, and only D is new:
 * Dᵢ = Aᵢᵢ - Σ Aᵢⱼ Dⱼ⁻¹ Aⱼᵢ over j < i. On five or seven points it is ILU(0), with no factors to store.
 *
 * On several threads, each has a range of rows, and leaves out the blocks that couple it to the others.
 */

import type { Machine } from '../../backend/machine.js';
import type { Integer, Lanes, Routine } from '../../backend/wasm/code.js';
import { doubles, f64, i32 } from '../../backend/wasm/code.js';
import { upTo } from '../../expr/counting.js';
import type { BlockMatrix, BlockShape } from '../block-matrix.js';
import { MatrixParameters, matrixArguments, partsOf, shapeKey } from '../block-matrix.js';
import { DenseBlocks } from '../dense-blocks.js';
import type { Factors } from '../node-vectors.js';
import { inMemory, inPairs, NodeVectors } from '../node-vectors.js';
import { MOST_UNROLLED } from '../product.js';
import type { Preconditioner } from './ilu.js';

/** What is below about 1e-166 is rounded to zero, since arithmetic on subnormal numbers is slow on many processors. */
const FLUSH = 2 ** -500;

function isInRange({ from, to }: MatrixParameters, row: Integer): Integer {
  return i32.below(i32.subtract(row, from), i32.subtract(to, from));
}

function factorRoutine(routine: Routine, { size, entries }: BlockShape, dense: DenseBlocks): void {
  const matrix = new MatrixParameters(routine);
  const [pivots] = routine.integers();
  const nodes = new NodeVectors(routine, size);
  const at = (address: Integer): Integer => routine.variable('i32', address);
  routine.count(matrix.from, matrix.to, 1, (row) => {
    const centre = at(i32.item(matrix.diagonal, row, 8 * size * size));
    const columns = upTo(size).map((column) => nodes.keep(nodes.load(centre, 8 * size * column)));
    routine.count(matrix.first(row), matrix.firstUpper(row), 1, (block) => {
      const earlier = at(matrix.column(block));
      const [mirror, end] = [at(matrix.firstUpper(earlier)), at(matrix.end(earlier))];
      routine.while(i32.and(i32.below(mirror, end), i32.below(matrix.column(mirror), row)), () =>
        routine.advance(mirror, 1),
      );
      routine.when(
        i32.and(i32.and(i32.below(mirror, end), i32.equal(matrix.column(mirror), row)), isInRange(matrix, earlier)),
        () => {
          const [lower, upper] = [block, mirror].map((index) =>
            at(i32.item(matrix.offDiagonal, index, 8 * entries.length)),
          );
          const inverse = at(i32.item(pivots, earlier, dense.bytes));
          columns.forEach((total, column) => {
            const solved = entries.reduce(
              (sum, entry, slot) =>
                Math.floor(entry / size) === column
                  ? nodes.combined(
                      sum,
                      'add',
                      dense
                        .load(inverse, entry % size)
                        .map((pair) => doubles.multiply(pair, doubles.loadSplat(upper, 8 * slot))),
                    )
                  : sum,
              nodes.zero(),
            );
            nodes.assign(
              total,
              nodes.combined(total, 'subtract', nodes.product(lower, entries, inPairs(nodes.keep(solved)))),
            );
          });
        },
      );
    });
    dense.storeInverse(routine, at(i32.item(pivots, row, dense.bytes)), (field, column) =>
      dense.entry(columns[column], field),
    );
  });
}

function solveRoutine(routine: Routine, { size, entries, usual }: BlockShape, dense: DenseBlocks): void {
  const matrix = new MatrixParameters(routine);
  const [pivots, vector, result] = routine.integers();
  const nodes = new NodeVectors(routine, size);
  const at = (address: Integer): Integer => routine.variable('i32', address);
  const flush = routine.variable('v128', doubles.splat(f64.constant(FLUSH)));
  // Each row waits for the one before it, whose result therefore stays in registers, and is used last.
  const previous = nodes.keep(nodes.zero());

  /** Adds to the total, or takes from it, the row's blocks on one side times the result so far. */
  const sumSide = (row: Integer, side: 0 | 1, total: readonly Lanes[]): void => {
    const [first, end] = (
      side ? [matrix.firstUpper(row), matrix.end(row)] : [matrix.first(row), matrix.firstUpper(row)]
    ).map(at);
    const addBlock = (address: Integer, factors: Factors, later = 0): void =>
      nodes.assign(
        total,
        nodes.combined(
          total,
          side ? 'add' : 'subtract',
          nodes.product(address, entries, factors, 8 * later * entries.length),
        ),
      );
    const addressOf = (block: Integer): Integer => at(i32.item(matrix.offDiagonal, block, 8 * entries.length));
    const loop = (): void =>
      routine.count(first, end, 1, (block) => {
        const column = at(matrix.column(block));
        routine.when(isInRange(matrix, column), () => addBlock(addressOf(block), inMemory(nodes.at(result, column))));
      });
    const count = usual?.[side] ?? 0;
    if (count === 0 || count * entries.length > MOST_UNROLLED) {
      loop();
      return;
    }
    const order = side ? upTo(count).reverse() : upTo(count);
    const isUsual = [
      i32.equal(i32.subtract(end, first), count),
      i32.equal(matrix.column(first, order[count - 1]), i32.add(row, side ? 1 : -1)),
      isInRange(matrix, matrix.column(first, order[0])),
    ].reduce((a, b) => i32.and(a, b));
    routine.when(
      isUsual,
      () => {
        const address = addressOf(first);
        for (const n of order)
          addBlock(
            address,
            n === order[count - 1] ? inPairs(previous) : inMemory(nodes.at(result, matrix.column(first, n))),
            n,
          );
      },
      loop,
    );
  };
  const timesInverse = (row: Integer, total: readonly Lanes[]): Lanes[] =>
    dense.times(at(i32.item(pivots, row, dense.bytes)), (field) => inPairs(total).single(field) as Lanes);
  const settle = (row: Integer, value: readonly Lanes[]): void => {
    nodes.assign(previous, value);
    nodes.store(
      nodes.at(result, row),
      previous.map((pair) => doubles.subtract(doubles.add(pair, flush), flush)),
    );
  };

  // yᵢ = Dᵢ⁻¹ (vᵢ - Σ Aᵢⱼ yⱼ) over j < i
  routine.count(matrix.from, matrix.to, 1, (row) => {
    const total = nodes.keep(nodes.load(nodes.at(vector, row)));
    sumSide(row, 0, total);
    settle(row, timesInverse(row, total));
  });

  // zᵢ = yᵢ - Dᵢ⁻¹ Σ Aᵢⱼ zⱼ over j > i
  const row = at(matrix.to);
  routine.while(i32.below(matrix.from, row), () => {
    routine.advance(row, -1);
    const total = nodes.keep(nodes.zero());
    sumSide(row, 1, total);
    settle(row, nodes.combined(nodes.load(nodes.at(result, row)), 'subtract', timesInverse(row, total)));
  });
}

/** For blocks of up to `SMALL` fields. */
export function factorDiagonalIlu(machine: Machine, matrix: BlockMatrix): Preconditioner {
  const { shape, rows } = matrix;
  const dense = new DenseBlocks(shape.size, doubles);
  const factor = machine.shared(`pivots ${shapeKey(shape)}`, (routine) => factorRoutine(routine, shape, dense));
  const solve = machine.shared(`sweeps ${shapeKey(shape)}`, (routine) => solveRoutine(routine, shape, dense));
  const pivots = machine.heap.allocate((rows * dense.bytes) / 8);
  const [given, parts] = [[...matrixArguments(matrix), pivots.address], partsOf(machine, matrix)];
  machine.inParts(factor, rows, parts, given);
  return {
    apply: (vector, result) => machine.inParts(solve, rows, parts, [...given, vector.address, result.address]),
    singularRow() {
      const { values } = pivots;
      for (let entry = 0; entry < values.length; entry++)
        if (!Number.isFinite(values[entry])) return Math.floor((8 * entry) / dense.bytes) * shape.size;
      return -1;
    },
  };
}
