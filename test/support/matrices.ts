/** Block matrices beside their dense twins from `ml-matrix`. */
import { Matrix } from 'ml-matrix';
import { randomNumbers } from './arbitraries.js';
import { range } from './points.js';

export function bufferOf(heap, values) {
  const buffer = heap.allocate(values.length);
  buffer.values.set(values);
  return buffer;
}

export function denseOf({ shape: { size, entries }, rows, starts, columns, diagonal, offDiagonal }) {
  const dense = Matrix.zeros(rows * size, rows * size);
  const place = (row, column, entry, value) =>
    dense.set(row * size + (entry % size), column * size + Math.floor(entry / size), value);
  for (const row of range(0, rows)) {
    for (const entry of range(0, size * size)) place(row, row, entry, diagonal.values[row * size * size + entry]);
    for (const block of range(starts.integers[2 * row], starts.integers[2 * row + 2])) {
      for (const [slot, entry] of entries.entries()) {
        place(row, columns.integers[block], entry, offDiagonal.values[block * entries.length + slot]);
      }
    }
  }
  return dense;
}

/** Stores the blocks (row, column) of a dense matrix for which `hasBlock` holds. */
export function blockMatrixOf(heap, { dense, shape, hasBlock }) {
  const { size, entries } = shape;
  const rows = dense.rows / size;
  const read = (row, column, list) =>
    list.map((entry) => dense.get(row * size + (entry % size), column * size + Math.floor(entry / size)));
  const [starts, columns, offDiagonal] = [[], [], []];
  for (const row of range(0, rows)) {
    for (const side of [range(0, row), range(row + 1, rows)]) {
      starts.push(columns.length);
      for (const column of side.filter((other) => hasBlock(row, other))) {
        columns.push(column);
        offDiagonal.push(...read(row, column, entries));
      }
    }
  }
  return {
    shape,
    rows,
    starts: heap.resident(Int32Array.of(...starts, columns.length)),
    columns: heap.resident(Int32Array.from(columns)),
    diagonal: bufferOf(
      heap,
      range(0, rows).flatMap((row) => read(row, row, range(0, size * size))),
    ),
    offDiagonal: bufferOf(heap, offDiagonal),
  };
}

/** For each block size: full blocks, a scattered half of their entries, and their diagonals alone. */
export function shapesOf(size) {
  const random = randomNumbers(size);
  const all = range(0, size * size);
  const patterns = [all, all.filter(() => random() < 0.5), all.filter((entry) => entry % (size + 1) === 0)];
  return patterns.map((entries) => ({ size, entries }));
}

export const tridiagonal = (row, column) => Math.abs(row - column) <= 1;

/** Not symmetric, and with rows that have no block but the diagonal one. */
export function scattered(rows, random) {
  const present = range(0, rows * rows).map(() => random() < 0.3);
  return (row, column) => row === column || present[row * rows + column];
}

/**
 * A matrix that is diagonally dominant once the equations of each node are put in the right order. They are rotated,
 * so the inverse of a block needs pivoting.
 */
export function randomSystem(shape, rows, hasBlock, random) {
  const { size, entries } = shape;
  const dense = Matrix.zeros(rows * size, rows * size);
  for (const i of range(0, rows * size)) {
    const row = Math.floor(i / size);
    let total = 0;
    for (const j of range(0, rows * size)) {
      const column = Math.floor(j / size);
      if (column !== row && !(hasBlock(row, column) && entries.includes((j % size) * size + (i % size)))) continue;
      dense.set(i, j, 2 * random() - 1);
      total += Math.abs(dense.get(i, j));
    }
    dense.set(i, row * size + ((i + row) % size), (random() < 0.5 ? -1 : 1) * (total + 0.2));
  }
  return { dense, shape, hasBlock };
}

/** The largest difference, as a fraction of the largest expected value. */
export function relativeGap(values, expected) {
  return Math.max(...expected.map((value, n) => Math.abs(values[n] - value))) / Math.max(...expected.map(Math.abs));
}
