/** A field's next coarser matrix, Pᵀ W A P, where P gives each row its aggregate's value and W makes the rows balances. */

import type { Buffer } from '../../backend/heap.js';
import type { Machine } from '../../backend/machine.js';
import type { Code, Integer, Routine } from '../../backend/wasm/code.js';
import { f64, i32, instruction, load, store } from '../../backend/wasm/code.js';
import type { Kernel } from '../../backend/wasm/team.js';
import type { BlockMatrix, BlockShape, Operator } from '../block-matrix.js';
import { blockCount, MatrixParameters, matrixArguments, partsOf, shapeKey } from '../block-matrix.js';
import type { Coarsening } from './aggregation.js';
import { coarsen, DIAGONAL, DROPPED, GRADE } from './aggregation.js';

/** -aᵢⱼ above this times √(aᵢᵢ aⱼⱼ) is a strong coupling. Across a jump in a coefficient there is none. */
const STRONG = 0.06;
/** Coarsening that keeps more of the rows than this is not worth its cost. */
const MOST_KEPT = 0.6;

/** The last aggregation for one pattern of blocks. It follows from the grades alone, so using it again changes no bit. */
export interface MultigridCache {
  known?: { readonly grades: Int32Array; readonly coarsening: Coarsening; readonly coarser: MultigridCache };
}

export interface CoarseGrid {
  readonly matrix: BlockMatrix;
  readonly cache: MultigridCache;
  /** Sums the field's weighted entries by aggregate. */
  readonly restrict: Operator;
  /** Gives the field's entries their aggregates' values, times a factor. */
  prolong(coarse: Buffer, fine: Buffer, factor: number): void;
}

/** The field's coupling to itself. */
class FieldParameters extends MatrixParameters {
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

/** Weights that make the diagonal positive, and each block's grade. It notes whether any differs from the one known. */
function gradeRoutine(routine: Routine, matrix: FieldParameters): void {
  const [volumes, volumeStride, weights, grades, known, differs] = routine.integers();
  const volumeOf = (row: Integer): Code<'f64'> => load('f64', i32.add(volumes, i32.multiply(row, volumeStride)));
  const zero = f64.constant(0);
  routine.count(matrix.from, matrix.to, 1, (row) => {
    const centre = routine.variable('f64', matrix.centre(row));
    const weight = routine.variable(
      'f64',
      instruction('select', f64.negate(volumeOf(row)), volumeOf(row), f64.less(centre, zero)),
    );
    routine.emit(store('f64', i32.item(weights, row, 8), 0, weight));
    const least = routine.variable('f64', f64.multiply(f64.constant(STRONG * STRONG), f64.multiply(weight, centre)));
    routine.count(matrix.first(row), matrix.end(row), 1, (block) => {
      const pull = routine.variable('f64', f64.negate(f64.multiply(weight, matrix.coupling(block))));
      const column = routine.variable('i32', matrix.column(block));
      const other = f64.multiply(volumeOf(column), f64.abs(matrix.centre(column)));
      const isStrong = f64.less(f64.multiply(least, other), f64.multiply(pull, pull));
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

/** Its range of rows is one of the coarse matrix. */
function galerkinRoutine(routine: Routine, matrix: FieldParameters): void {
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

function restrictRoutine(routine: Routine): void {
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

function prolongRoutine(routine: Routine): void {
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

const SCALAR: BlockShape = { size: 1, entries: [0] };
const ONE = Float64Array.of(1);

/** `volumes` are what the field's rows must be multiplied by to be balances. */
export function coarseGrid(
  machine: Machine,
  matrix: BlockMatrix,
  field: number,
  cache: MultigridCache,
  volumes?: Float64Array,
): CoarseGrid | undefined {
  const { heap } = machine;
  const { shape, rows } = matrix;
  const [given, parts] = [matrixArguments(matrix), partsOf(machine, matrix)];
  const onField = (name: string, build: (routine: Routine, matrix: FieldParameters) => void): Kernel =>
    machine.shared(`${name} ${shapeKey(shape)} ${field}`, (routine) =>
      build(routine, new FieldParameters(routine, shape, field)),
    );
  const addressOf = (table: Int32Array | Float64Array): number => heap.resident(table).address;

  const weights = heap.allocate(rows);
  const { coarsening, coarser } = heap.scoped(() => {
    const { known } = cache;
    const [grades, differs] = [heap.allocate(blockCount(matrix) / 2), heap.zeros(1)];
    machine.inParts(onField('grades', gradeRoutine), rows, parts, [
      ...given,
      addressOf(volumes ?? ONE),
      volumes ? 8 : 0,
      weights.address,
      grades.address,
      known ? addressOf(known.grades) : grades.address,
      differs.address,
    ]);
    if (known && differs.integers[0] === 0) return known;
    const graph = { rows, starts: matrix.starts.integers, columns: matrix.columns.integers, grades: grades.integers };
    cache.known = { grades: graph.grades.slice(), coarsening: coarsen(graph), coarser: {} };
    return cache.known;
  });
  const { count } = coarsening;
  if (count === 0 || count > MOST_KEPT * rows) return undefined;

  const coarse: BlockMatrix = {
    shape: SCALAR,
    rows: count,
    starts: heap.resident(coarsening.starts),
    columns: heap.resident(coarsening.columns),
    diagonal: heap.allocate(count),
    offDiagonal: heap.allocate(coarsening.columns.length),
  };
  const lists = [addressOf(coarsening.memberStarts), addressOf(coarsening.members), weights.address];
  machine.inParts(onField('galerkin', galerkinRoutine), count, parts, [
    ...given,
    ...lists,
    addressOf(coarsening.targets),
    coarse.starts.address,
    coarse.diagonal.address,
    coarse.offDiagonal.address,
  ]);

  const [down, up] = [machine.shared('restrict', restrictRoutine), machine.shared('prolong', prolongRoutine)];
  const [aggregates, stride, shares] = [addressOf(coarsening.aggregateOf), 8 * shape.size, machine.partsFor(rows)];
  return {
    matrix: coarse,
    cache: coarser,
    restrict: (fine, sums) =>
      machine.inParts(down, count, shares, [...lists, stride, fine.address + 8 * field, sums.address]),
    prolong: (values, fine, factor) =>
      machine.inParts(up, rows, shares, [aggregates, stride, fine.address + 8 * field, values.address, factor]),
  };
}
