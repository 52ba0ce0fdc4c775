/** The code of the diagonal ILU. `linear/precondition/diagonal-ilu.ts` defines the factorization. */

import { upTo } from '../../../expr/counting.js';
import type { BlockShape } from '../../block-matrix.js';
import { doubles, f64, type Integer, i32, type Lanes, type Routine } from '../code.js';
import type { DenseBlocks } from './dense-blocks.js';
import { type Factors, inMemory, inPairs, NodeVectors } from './node-vectors.js';
import { MatrixParameters, MOST_UNROLLED } from './parameters.js';

/**
 * Adding and subtracting this rounds what is below about 1e-166 to zero. Subnormal numbers are slow on many processors.
 */
const FLUSH = 2 ** -500;

function isInRange({ from, to }: MatrixParameters, row: Integer): Integer {
  return i32.below(i32.subtract(row, from), i32.subtract(to, from));
}

/** Stores Dᵢ⁻¹ for each row. `mirror` is the block Aⱼᵢ that belongs to the block Aᵢⱼ. */
export function pivotRoutine(routine: Routine, { size, entries }: BlockShape, dense: DenseBlocks): void {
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

/** A forward and a backward substitution with the blocks of A itself. */
export function substitutionRoutine(routine: Routine, { size, entries, usual }: BlockShape, dense: DenseBlocks): void {
  const matrix = new MatrixParameters(routine);
  const [pivots, vector, result] = routine.integers();
  const nodes = new NodeVectors(routine, size);
  const at = (address: Integer): Integer => routine.variable('i32', address);
  const flush = routine.variable('v128', doubles.splat(f64.constant(FLUSH)));
  // Each row waits for the one before it, whose result therefore stays in registers, and is used last.
  const previous = nodes.keep(nodes.zero());

  /** Subtracts from the total the lower blocks (side 0) times the result so far, or adds the upper ones (side 1). */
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
  const storeResult = (row: Integer, value: readonly Lanes[]): void => {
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
    storeResult(row, timesInverse(row, total));
  });

  // zᵢ = yᵢ - Dᵢ⁻¹ Σ Aᵢⱼ zⱼ over j > i
  const row = at(matrix.to);
  routine.while(i32.below(matrix.from, row), () => {
    routine.advance(row, -1);
    const total = nodes.keep(nodes.zero());
    sumSide(row, 1, total);
    storeResult(row, nodes.combined(nodes.load(nodes.at(result, row)), 'subtract', timesInverse(row, total)));
  });
}
