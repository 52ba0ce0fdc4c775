/** The code that grades the couplings of one field, builds its coarse matrix, and moves vectors to and from that. */

import { DIAGONAL, DROPPED, GRADE } from '../../aggregates.js';
import type { BlockShape } from '../../block-matrix.js';
import { type Code, f64, type Integer, i32, instruction, load, type Routine, store } from '../code.js';
import { MatrixParameters } from './parameters.js';

/** The parameters of a matrix of which only one field's coupling to itself is read. */
export class FieldParameters extends MatrixParameters {
  constructor(
    routine: Routine,
    private readonly shape: BlockShape,
    private readonly field: number,
  ) {
    super(routine);
  }

  centre(row: Integer): Code<'f64'> {
    const { size } = this.shape;
    return load('f64', i32.item(this.diagonal, row, 8 * size * size), 8 * this.field * (size + 1));
  }

  coupling(block: Integer): Code<'f64'> {
    const { size, entries } = this.shape;
    return load(
      'f64',
      i32.item(this.offDiagonal, block, 8 * entries.length),
      8 * entries.indexOf(this.field * (size + 1)),
    );
  }
}

const doubleAt = (list: Integer, index: Integer): Code<'f64'> => load('f64', i32.item(list, index, 8));
const integerAt = (list: Integer, index: Integer, later = 0): Integer =>
  load('i32', i32.item(list, index, 4), 4 * later);

/** Stores each row's weight and each block's grade, and sets `differs` if a grade is not the `known` one. */
export function gradeRoutine(routine: Routine, matrix: FieldParameters): void {
  const [volumes, volumeStride, weights, grades, known, differs] = routine.integers();
  const squaredThreshold = routine.parameter('f64');
  const volumeOf = (row: Integer): Code<'f64'> => load('f64', i32.add(volumes, i32.multiply(row, volumeStride)));
  const zero = f64.constant(0);
  routine.count(matrix.from, matrix.to, 1, (row) => {
    const centre = routine.variable('f64', matrix.centre(row));
    const signed = (size: Code<'f64'>): Code<'f64'> =>
      instruction('select', f64.negate(size), size, f64.less(centre, zero));
    routine.emit(store('f64', i32.item(weights, row, 8), 0, signed(volumeOf(row))));
    // A condition's couplings are graded against its own diagonal, so any positive weight serves.
    const isBalance = routine.variable('i32', f64.less(zero, volumeOf(row)));
    const weight = routine.variable(
      'f64',
      signed(routine.variable('f64', instruction('select', volumeOf(row), f64.constant(1), isBalance))),
    );
    const least = routine.variable('f64', f64.multiply(squaredThreshold, f64.multiply(weight, centre)));
    routine.count(matrix.first(row), matrix.end(row), 1, (block) => {
      const pull = routine.variable('f64', f64.negate(f64.multiply(weight, matrix.coupling(block))));
      const column = routine.variable('i32', matrix.column(block));
      const other = f64.multiply(volumeOf(column), f64.abs(matrix.centre(column)));
      const isStrong = i32.and(isBalance, f64.less(f64.multiply(least, other), f64.multiply(pull, pull)));
      const grade = routine.variable(
        'i32',
        i32.select(
          f64.less(zero, pull),
          i32.select(isStrong, GRADE.strong, i32.select(f64.less(pull, least), GRADE.faint, GRADE.weak)),
          GRADE.none,
        ),
      );
      routine.when(i32.subtract(grade, integerAt(known, block)), () =>
        routine.emit(store('i32', differs, 0, i32.constant(1))),
      );
      routine.emit(store('i32', i32.item(grades, block, 4), 0, grade));
    });
  });
}

function eachMember(
  routine: Routine,
  memberStarts: Integer,
  members: Integer,
  coarse: Integer,
  visit: (row: Integer) => void,
): void {
  routine.count(integerAt(memberStarts, coarse), integerAt(memberStarts, coarse, 1), 1, (member) =>
    visit(routine.variable('i32', integerAt(members, member))),
  );
}

/** Computes Pᵀ W A P. The range of rows is one of the coarse matrix. */
export function galerkinRoutine(routine: Routine, matrix: FieldParameters): void {
  const [memberStarts, members, weights, targets, starts, diagonal, offDiagonal] = routine.integers();
  routine.count(matrix.from, matrix.to, 1, (coarse) => {
    const [first, end] = [0, 8].map((offset) =>
      routine.variable('i32', i32.item(offDiagonal, load('i32', i32.item(starts, coarse, 8), offset), 8)),
    );
    routine.count(first, end, 8, (address) => routine.emit(store('f64', address, 0, f64.constant(0))));
    const centre = routine.variable('f64', f64.constant(0));
    eachMember(routine, memberStarts, members, coarse, (row) => {
      const weight = routine.variable('f64', doubleAt(weights, row));
      routine.assign(centre, f64.add(centre, f64.multiply(weight, matrix.centre(row))));
      routine.count(matrix.first(row), matrix.end(row), 1, (block) => {
        const target = routine.variable('i32', integerAt(targets, block));
        const value = routine.variable('f64', f64.multiply(weight, matrix.coupling(block)));
        routine.when(
          i32.equal(target, DIAGONAL),
          () => routine.assign(centre, f64.add(centre, value)),
          () =>
            routine.when(i32.subtract(target, DROPPED), () =>
              routine.emit(store('f64', i32.item(first, target, 8), 0, f64.add(doubleAt(first, target), value))),
            ),
        );
      });
    });
    routine.emit(store('f64', i32.item(diagonal, coarse, 8), 0, centre));
  });
}

export function restrictRoutine(routine: Routine): void {
  const [from, to, memberStarts, members, weights, stride, fine, sums] = routine.integers();
  routine.count(from, to, 1, (coarse) => {
    const total = routine.variable('f64', f64.constant(0));
    eachMember(routine, memberStarts, members, coarse, (row) =>
      routine.assign(
        total,
        f64.add(total, f64.multiply(doubleAt(weights, row), load('f64', i32.add(fine, i32.multiply(row, stride))))),
      ),
    );
    routine.emit(store('f64', i32.item(sums, coarse, 8), 0, total));
  });
}

export function prolongRoutine(routine: Routine): void {
  const [from, to, aggregates, stride, fine, coarse] = routine.integers();
  const factor = routine.parameter('f64');
  routine.count(from, to, 1, (row) => {
    const aggregate = routine.variable('i32', integerAt(aggregates, row));
    const value = instruction<'f64'>(
      'select',
      f64.multiply(factor, doubleAt(coarse, aggregate)),
      f64.constant(0),
      i32.add(aggregate, 1),
    );
    routine.emit(store('f64', i32.add(fine, i32.multiply(row, stride)), 0, value));
  });
}
