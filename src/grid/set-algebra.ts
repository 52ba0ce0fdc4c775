/** Operations on run sets. Their cost goes with the number of runs, not of points. */
import { type Rows, RunSet, RunWriter, type Triple } from './run-set.js';

/** Truth tables: bit (2·inB + inA) says whether a point is in the result. */
const UNION = 0b1110;
const INTERSECTION = 0b1000;
const DIFFERENCE = 0b0010;
/** Larger than any position, and still a small integer to the engine. */
const BEYOND = 0x3fffffff;

/** Walks through the ends of the runs of two rows, in order. */
function mergeRows(writer: RunWriter, table: number, a: RunSet, rowA: number, b: RunSet, rowB: number): void {
  let nextA = 2 * a.rowRuns[rowA];
  let nextB = 2 * b.rowRuns[rowB];
  const endA = 2 * a.rowRuns[rowA + 1];
  const endB = 2 * b.rowRuns[rowB + 1];
  if (table === UNION && endA === nextA + 2 && endB === nextB + 2) {
    const isFirst = a.bounds[nextA] <= b.bounds[nextB];
    if (isFirst) writer.add(a.bounds[nextA], a.bounds[nextA + 1]);
    writer.add(b.bounds[nextB], b.bounds[nextB + 1]);
    if (!isFirst) writer.add(a.bounds[nextA], a.bounds[nextA + 1]);
    return;
  }
  let previous = 0;
  while (nextA < endA || nextB < endB) {
    const atA = nextA < endA ? a.bounds[nextA] : BEYOND;
    const atB = nextB < endB ? b.bounds[nextB] : BEYOND;
    const at = Math.min(atA, atB);
    if ((table >> (2 * (nextB & 1) + (nextA & 1))) & 1) writer.add(previous, at);
    if (atA === at) nextA++;
    if (atB === at) nextB++;
    previous = at;
  }
}

/** Combines two sets by a truth table, with `b` shifted by some rows. */
function merge(rows: Rows, table: number, a: RunSet, b: RunSet, shiftJ = 0, shiftK = 0): RunSet {
  const writer = new RunWriter(rows);
  for (let k = rows.kLow; k < rows.kHigh; k++) {
    for (let j = rows.jLow; j < rows.jHigh; j++) {
      mergeRows(writer, table, a, a.row(j, k), b, b.row(j - shiftJ, k - shiftK));
      writer.endRow();
    }
  }
  return writer.finish();
}

export function union(a: RunSet, b: RunSet): RunSet {
  if (a.size === 0 || b.size === 0) return a.size === 0 ? b : a;
  const rows = {
    jLow: Math.min(a.rows.jLow, b.rows.jLow),
    jHigh: Math.max(a.rows.jHigh, b.rows.jHigh),
    kLow: Math.min(a.rows.kLow, b.rows.kLow),
    kHigh: Math.max(a.rows.kHigh, b.rows.kHigh),
  };
  return merge(rows, UNION, a, b);
}

export function intersection(a: RunSet, b: RunSet): RunSet {
  return a.size === 0 || b.size === 0 ? RunSet.EMPTY : merge(a.rows, INTERSECTION, a, b);
}

export function difference(a: RunSet, b: RunSet): RunSet {
  return a.size === 0 || b.size === 0 ? a : merge(a.rows, DIFFERENCE, a, b);
}

export function isSubset(part: RunSet, whole: RunSet): boolean {
  const { bounds, rowRuns, rows } = part;
  for (let k = rows.kLow, row = 0; k < rows.kHigh; k++) {
    for (let j = rows.jLow; j < rows.jHigh; j++, row++) {
      for (let run = rowRuns[row]; run < rowRuns[row + 1]; run++)
        if (whole.indexOf(bounds[2 * run], j, k, bounds[2 * run + 1] - bounds[2 * run]) < 0) return false;
    }
  }
  return true;
}

/** Calls `visit` for each run in a row. */
function eachRunInRow(set: RunSet, j: number, k: number, visit: (begin: number, end: number) => void): void {
  const row = set.row(j, k);
  for (let run = set.rowRuns[row]; run < set.rowRuns[row + 1]; run++)
    visit(set.bounds[2 * run], set.bounds[2 * run + 1]);
}

/** Moves the two ends of every run. */
function stretched(set: RunSet, low: number, high: number): RunSet {
  const { bounds, rowRuns } = set;
  const writer = new RunWriter(set.rows);
  for (let row = 0; row < rowRuns.length - 2; row++) {
    for (let run = rowRuns[row]; run < rowRuns[row + 1]; run++)
      writer.add(bounds[2 * run] + low, bounds[2 * run + 1] + high);
    writer.endRow();
  }
  return writer.finish();
}

/**
 * The dilation of the set along an axis: its union with itself moved by every distance from `low` ≤ 0 to `high` ≥ 0.
 */
export function smear(set: RunSet, axis: number, low: number, high: number): RunSet {
  if (set.size === 0) return set;
  if (axis === 0) return stretched(set, low, high);
  let result = set;
  // Each round can double the span.
  for (let below = 0, above = 0; below > low || above < high; ) {
    const shift = above < high ? Math.min(high - above, above - below + 1) : Math.max(low - below, below - above - 1);
    const [shiftJ, shiftK] = axis === 1 ? [shift, 0] : [0, shift];
    const { jLow, jHigh, kLow, kHigh } = result.rows;
    const rows =
      shift > 0
        ? { jLow, jHigh: jHigh + shiftJ, kLow, kHigh: kHigh + shiftK }
        : { jLow: jLow + shiftJ, jHigh, kLow: kLow + shiftK, kHigh };
    result = merge(rows, UNION, result, result, shiftJ, shiftK);
    if (shift > 0) above += shift;
    else below += shift;
  }
  return result;
}

/** The points whose predecessor along the axis is in the set too. */
export function erode(set: RunSet, axis: number): RunSet {
  return axis === 0
    ? stretched(set, 1, 0)
    : merge(set.rows, INTERSECTION, set, set, Number(axis === 1), Number(axis === 2));
}

/** The part with low ≤ coordinate < high along an axis, moved by `shift` along it. */
export function slab(set: RunSet, axis: number, low: number, high: number, shift = 0): RunSet {
  const { jLow, jHigh, kLow, kHigh } = set.rows;
  const rows = { jLow, jHigh, kLow, kHigh };
  if (axis === 0) {
    return RunSet.build(rows, (writer, j, k) =>
      eachRunInRow(set, j, k, (begin, end) => writer.add(Math.max(begin, low) + shift, Math.min(end, high) + shift)),
    );
  }
  if (axis === 1) [rows.jLow, rows.jHigh] = [Math.max(jLow, low) + shift, Math.min(jHigh, high) + shift];
  else [rows.kLow, rows.kHigh] = [Math.max(kLow, low) + shift, Math.min(kHigh, high) + shift];
  const [shiftJ, shiftK] = axis === 1 ? [shift, 0] : [0, shift];
  return RunSet.build(rows, (writer, j, k) =>
    eachRunInRow(set, j - shiftJ, k - shiftK, (begin, end) => writer.add(begin, end)),
  );
}

/** Splits each cell in two along each of the first `dimension` axes. */
export function refineCells(cells: RunSet, dimension: number): RunSet {
  const [y, z] = [Number(dimension > 1), Number(dimension > 2)];
  const { jLow, jHigh, kLow, kHigh } = cells.rows;
  const rows = { jLow: jLow << y, jHigh: jHigh << y, kLow: kLow << z, kHigh: kHigh << z };
  return RunSet.build(rows, (writer, j, k) =>
    eachRunInRow(cells, j >> y, k >> z, (begin, end) => writer.add(2 * begin, 2 * end)),
  );
}

function halved({ jLow, jHigh, kLow, kHigh }: Rows): Rows {
  return { jLow: jLow >> 1, jHigh: (jHigh + 1) >> 1, kLow: kLow >> 1, kHigh: (kHigh + 1) >> 1 };
}

/** The points p for which 2p is in the set: of nodes, those that the coarser lattice has too. */
export function everyOther(set: RunSet): RunSet {
  return RunSet.build(halved(set.rows), (writer, j, k) =>
    eachRunInRow(set, 2 * j, 2 * k, (begin, end) => writer.add((begin + 1) >> 1, (end + 1) >> 1)),
  );
}

/** The coarser cells that hold any of these. */
export function coarsenCells(cells: RunSet, dimension: number): RunSet {
  let smeared = cells;
  for (let axis = 0; axis < dimension; axis++) smeared = smear(smeared, axis, -1, 0);
  return everyOther(smeared).trimmed();
}

/** The 2ᵈ offsets from a cell's lowest corner to its corners; bit a of the number is the offset along axis a. */
export function cornerOffsets(dimension: number): Triple[] {
  return Array.from({ length: 1 << dimension }, (_, corner) => [corner & 1, (corner >> 1) & 1, corner >> 2]);
}
