/** The code of block ILU(0). `linear/precondition/ilu.ts` defines the factors R, D, L and U. */

import { upTo } from '../../../expr/counting.js';
import type { BlockShape } from '../../block-matrix.js';
import { type Code, f64, type Integer, i32, load, type Routine, store } from '../code.js';
import type { DenseBlocks } from './dense-blocks.js';
import { MatrixParameters } from './parameters.js';

/** Row by row: scales the row, eliminates its lower blocks, inverts its pivot, and multiplies the row by that. */
export function iluFactorRoutine(routine: Routine, { size, entries }: BlockShape, dense: DenseBlocks): void {
  const matrix = new MatrixParameters(routine);
  // `places` holds, for each column, the address of its block in the last row that had one.
  const [pivots, factors, rowScales, places] = routine.integers();
  const full = upTo(size * size);
  const at = (address: Integer): Integer => routine.variable('i32', address);

  routine.count(0, matrix.to, 1, (row) => {
    const [first, firstUpper, end] = [matrix.first(row), matrix.firstUpper(row), matrix.end(row)].map(at);
    const eachBlock = (visit: (source: Integer, present: readonly number[], block?: Integer) => void): void => {
      visit(at(i32.item(matrix.diagonal, row, 8 * size * size)), full);
      routine.count(first, end, 1, (block) =>
        visit(at(i32.item(matrix.offDiagonal, block, 8 * entries.length)), entries, block),
      );
    };

    const scales = upTo(size).map(() => routine.variable('f64', f64.constant(0)));
    eachBlock((source, present) => {
      present.forEach((entry, slot) => {
        routine.assign(scales[entry % size], f64.add(scales[entry % size], f64.abs(load('f64', source, 8 * slot))));
      });
    });
    scales.forEach((scale, field) => {
      routine.assign(scale, f64.divide(f64.constant(1), scale));
      routine.emit(store('f64', i32.item(rowScales, row, 8 * size), 8 * field, scale));
    });

    const pivot = at(i32.item(pivots, row, dense.bytes));
    eachBlock((source, present, block) => {
      const target = block ? at(i32.item(factors, block, dense.bytes)) : pivot;
      routine.emit(store('i32', i32.item(places, block ? matrix.column(block) : row, 4), 0, target));
      for (const column of upTo(size)) {
        const scaled = scales.map((scale, field): Code<'f64'> | undefined => {
          const slot = present.indexOf(column * size + field);
          return slot < 0 ? undefined : f64.multiply(scale, load('f64', source, 8 * slot));
        });
        dense.store(routine, target, dense.flushed(dense.gather(scaled)), column);
      }
    });

    // Row i loses A_ij U_jk for each j < i, wherever it has a block (i, k).
    const rowStart = at(i32.item(factors, first, dense.bytes));
    const rowBytes = at(i32.multiply(i32.subtract(end, first), dense.bytes));
    routine.count(first, firstUpper, 1, (block) => {
      const lower = at(i32.item(factors, block, dense.bytes));
      const earlier = at(matrix.column(block));
      routine.count(matrix.firstUpper(earlier), matrix.end(earlier), 1, (upperBlock) => {
        const target = at(load('i32', i32.item(places, matrix.column(upperBlock), 4)));
        routine.when(i32.add(i32.below(i32.subtract(target, rowStart), rowBytes), i32.equal(target, pivot)), () => {
          const upper = at(i32.item(factors, upperBlock, dense.bytes));
          dense.eachColumn(routine, (offset) => {
            const place = at(i32.add(target, offset));
            dense.store(
              routine,
              place,
              dense.subtract(dense.load(place), dense.timesStored(lower, i32.add(upper, offset))),
            );
          });
        });
      });
    });

    dense.invert(routine, pivot);
    routine.count(rowStart, i32.add(rowStart, rowBytes), dense.bytes, (block) =>
      dense.eachColumn(routine, (offset) => {
        const place = at(i32.add(block, offset));
        dense.store(routine, place, dense.flushed(dense.timesStored(pivot, place)));
      }),
    );
  });
}

/** A forward and a backward substitution, in the precision of the factors. */
export function iluSolveRoutine(routine: Routine, size: number, dense: DenseBlocks): void {
  const matrix = new MatrixParameters(routine);
  const [pivots, factors, rowScales, work, vector, result] = routine.integers();
  const subtractBlock = (total: Code<'v128'>[], block: Integer): void => {
    const known = routine.variable('i32', i32.item(work, matrix.column(block), dense.columnBytes));
    const rest = dense.subtract(
      total,
      dense.timesStored(routine.variable('i32', i32.item(factors, block, dense.bytes)), known),
    );
    for (const [part, value] of rest.entries()) routine.assign(total[part], value);
  };

  // (I + L) y = D⁻¹ R v
  routine.count(0, matrix.to, 1, (row) => {
    const scaled = upTo(size).map((field) => {
      const [value, scale] = [vector, rowScales].map((base) => load('f64', i32.item(base, row, 8 * size), 8 * field));
      return routine.variable('v128', dense.lanes.splat(f64.multiply(value, scale)));
    });
    const pivot = routine.variable('i32', i32.item(pivots, row, dense.bytes));
    const total = dense.keep(
      routine,
      dense.times(pivot, (field) => scaled[field]),
    );
    routine.count(matrix.first(row), matrix.firstUpper(row), 1, (block) => subtractBlock(total, block));
    dense.store(routine, i32.item(work, row, dense.columnBytes), dense.flushed(total));
  });

  // (I + U) z = y. The nearest neighbour, whose value is the last to be ready, comes last.
  const row = routine.variable('i32', matrix.to);
  routine.while(row, () => {
    routine.advance(row, -1);
    const place = routine.variable('i32', i32.item(work, row, dense.columnBytes));
    const total = dense.keep(routine, dense.load(place));
    const [firstUpper, block] = [matrix.firstUpper(row), matrix.end(row)].map((value) =>
      routine.variable('i32', value),
    );
    routine.while(i32.below(firstUpper, block), () => {
      routine.advance(block, -1);
      subtractBlock(total, block);
    });
    const solved = dense.keep(routine, dense.flushed(total));
    dense.store(routine, place, solved);
    for (const field of upTo(size)) {
      routine.emit(store('f64', i32.item(result, row, 8 * size), 8 * field, dense.entry(solved, field)));
    }
  });
}
