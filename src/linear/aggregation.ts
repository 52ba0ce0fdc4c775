/** Coarse matrices by aggregation: strongly coupled nodes are lumped together, and their rows and columns added up. */
import type { Heap } from '../wasm/heap.js';
import { type BlockMatrix, grown, insertSorted } from './block-matrix.js';

/** One field's coupling to itself, with each row weighted to make it nearly symmetric, and its diagonal positive. */
export interface ScalarMatrix {
  readonly rows: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly weights: Float64Array;
  readonly diagonal: Float64Array;
  readonly offDiagonal: Float64Array;
}

/** -aᵢⱼ above this times √(aᵢᵢ aⱼⱼ) is a strong coupling. Across a jump in a coefficient there is none. */
const STRONG = 0.06;

/** A row whose diagonal exceeds its couplings by less than this share is nearly that of an elliptic equation. */
const NEARLY_ELLIPTIC = 0.02;
const SAMPLES = 200;

/**
 * Whether a field's equations are mostly like those of steady diffusion, whose smooth errors ILU hardly reduces.
 * Couplings of the diagonal's own sign show advection, which coarse grids do not help.
 */
export function isNearlyElliptic(
  { shape: { size, entries }, rows, starts, diagonal, offDiagonal }: BlockMatrix,
  field: number,
): boolean {
  const slot = entries.indexOf(field * (size + 1));
  const [bounds, centres, blocks] = [starts.integers, diagonal.values, offDiagonal.values];
  let [elliptic, advective, coupled] = [0, 0, 0];
  for (let sample = 0; sample < SAMPLES && slot >= 0; sample++) {
    const row = Math.floor(rows * ((sample * Math.SQRT2) % 1));
    let [opposed, alike] = [0, 0];
    for (let block = bounds[2 * row]; block < bounds[2 * row + 2]; block++) {
      const ratio = blocks[block * entries.length + slot] / centres[row * size * size + field * (size + 1)];
      if (ratio < 0) opposed -= ratio;
      else alike += ratio;
    }
    if (opposed > 0) coupled++;
    if (alike > 0.3) advective++;
    else if (1 - opposed + alike < NEARLY_ELLIPTIC) elliptic++;
  }
  return elliptic > coupled / 4 && advective < coupled / 20;
}

/** It holds views of the heap, so it must be used up before the next allocation. */
export function fieldMatrix(matrix: BlockMatrix, field: number, volumes: Float64Array | undefined): ScalarMatrix {
  const {
    shape: { size, entries },
    rows,
  } = matrix;
  const slot = entries.indexOf(field * (size + 1));
  const starts = matrix.starts.integers;
  const centres = matrix.diagonal.values;
  const blocks = matrix.offDiagonal.values;
  const weights = new Float64Array(rows);
  const diagonal = new Float64Array(rows);
  const offDiagonal = new Float64Array(starts[2 * rows]);
  const width = entries.length;
  for (let row = 0; row < rows; row++) {
    const centre = centres[row * size * size + field * (size + 1)];
    const weight = (volumes ? volumes[row] : 1) * Math.sign(centre);
    weights[row] = weight;
    diagonal[row] = weight * centre;
    for (let block = starts[2 * row], end = starts[2 * row + 2]; block < end; block++)
      offDiagonal[block] = weight * blocks[block * width + slot];
  }
  return { rows, starts, columns: matrix.columns.integers, weights, diagonal, offDiagonal };
}

export interface Aggregates {
  readonly count: number;
  /** For each row its aggregate; -1 for one that is coupled to no other, as on a boundary with given values. */
  readonly of: Int32Array;
}

/** A node with all its strong neighbours, if all are free; then each node left over joins its strongest neighbour. */
export function aggregate({ rows, starts, columns, diagonal, offDiagonal }: ScalarMatrix): Aggregates {
  const [FREE, ALONE] = [-2, -1];
  const of = new Int32Array(rows).fill(ALONE);
  for (let row = 0; row < rows; row++) {
    for (let block = starts[2 * row]; block < starts[2 * row + 2] && of[row] === ALONE; block++)
      if (offDiagonal[block] < 0) of[row] = FREE;
  }
  const isStrong = (row: number, block: number): boolean =>
    offDiagonal[block] < 0 &&
    of[columns[block]] !== ALONE &&
    offDiagonal[block] * offDiagonal[block] > STRONG * STRONG * diagonal[row] * diagonal[columns[block]];

  let count = 0;
  for (let row = 0; row < rows; row++) {
    const first = starts[2 * row];
    const end = starts[2 * row + 2];
    let members = 0;
    for (let block = first; block < end && members >= 0 && of[row] === FREE; block++) {
      if (isStrong(row, block)) members = of[columns[block]] === FREE ? members + 1 : -1;
    }
    if (members <= 0) continue;
    for (let block = first; block < end; block++) if (isStrong(row, block)) of[columns[block]] = count;
    of[row] = count++;
  }
  const cores = of.slice();
  for (let row = 0; row < rows; row++) {
    if (of[row] !== FREE) continue;
    let strongest = 0;
    for (let block = starts[2 * row]; block < starts[2 * row + 2]; block++) {
      if (cores[columns[block]] < 0 || offDiagonal[block] >= strongest) continue;
      strongest = offDiagonal[block];
      of[row] = cores[columns[block]];
    }
    if (-strongest < STRONG * STRONG * diagonal[row]) of[row] = count++;
  }
  return { count, of };
}

/** Pᵀ A P, where P gives each row its aggregate's value. */
export function coarseMatrix(
  heap: Heap,
  { rows, starts, columns, diagonal, offDiagonal }: ScalarMatrix,
  { count, of }: Aggregates,
): BlockMatrix {
  // The members of each aggregate, as chains.
  const firstMember = new Int32Array(count).fill(-1);
  const nextMember = new Int32Array(rows);
  for (let row = rows - 1; row >= 0; row--) {
    if (of[row] < 0) continue;
    nextMember[row] = firstMember[of[row]];
    firstMember[of[row]] = row;
  }

  const coarseStarts = new Int32Array(2 * count + 1);
  const coarseDiagonal = new Float64Array(count);
  const totals = new Float64Array(count);
  const seenIn = new Int32Array(count).fill(-1);
  let coarseColumns = new Int32Array(8 * count);
  let coarseValues = new Float64Array(8 * count);
  let end = 0;
  for (let coarse = 0; coarse < count; coarse++) {
    const first = end;
    if (first + count > coarseColumns.length) {
      coarseColumns = grown(coarseColumns, 2 * (first + count));
      coarseValues = grown(coarseValues, 2 * (first + count));
    }
    for (let row = firstMember[coarse]; row >= 0; row = nextMember[row]) {
      coarseDiagonal[coarse] += diagonal[row];
      for (let block = starts[2 * row]; block < starts[2 * row + 2]; block++) {
        const other = of[columns[block]];
        if (other < 0 || offDiagonal[block] === 0) continue;
        if (other === coarse) coarseDiagonal[coarse] += offDiagonal[block];
        else if (seenIn[other] === coarse) totals[other] += offDiagonal[block];
        else {
          seenIn[other] = coarse;
          totals[other] = offDiagonal[block];
          end = insertSorted(coarseColumns, first, end, other);
        }
      }
    }
    coarseStarts[2 * coarse] = first;
    coarseStarts[2 * coarse + 1] = first;
    for (let block = first; block < end; block++) {
      coarseValues[block] = totals[coarseColumns[block]];
      if (coarseColumns[block] < coarse) coarseStarts[2 * coarse + 1]++;
    }
  }
  coarseStarts[2 * count] = end;
  return {
    shape: { size: 1, entries: [0] },
    rows: count,
    starts: heap.copyOf(coarseStarts),
    columns: heap.copyOf(coarseColumns.subarray(0, end)),
    diagonal: heap.copyOf(coarseDiagonal),
    offDiagonal: heap.copyOf(coarseValues.subarray(0, end)),
  };
}
