/** A set of lattice points, stored by rows as runs along x. It serves for cells and for nodes, in any dimension. */
import { grown } from '../backend/lists.js';

/** Always three entries; those past the dimension are zero. */
export type Triple = readonly [number, number, number];

/** The rows with jLow ≤ j < jHigh and kLow ≤ k < kHigh. */
export interface Rows {
  readonly jLow: number;
  readonly jHigh: number;
  readonly kLow: number;
  readonly kHigh: number;
}

/**
 * Small arrays are cut from a shared buffer of this size, since sets are made by the thousand and allocating each is
 * slow.
 */
const ARENA_BYTES = 1 << 15;
let arena = new ArrayBuffer(ARENA_BYTES);
let arenaUsed = 0;

function integers(length: number): Int32Array {
  if (4 * length > ARENA_BYTES / 4) return new Int32Array(length);
  if (arenaUsed + 4 * length > ARENA_BYTES) [arena, arenaUsed] = [new ArrayBuffer(ARENA_BYTES), 0];
  arenaUsed += 4 * length;
  return new Int32Array(arena, arenaUsed - 4 * length, length);
}

/** All writers collect their runs here, so each must finish before the next begins. */
let scratch: Int32Array = new Int32Array(1024);

/** Collects the runs of one row after another. */
export class RunWriter {
  private readonly rowRuns: Int32Array;
  private row = 0;
  private rowStart = 0;
  private length = 0;

  constructor(private readonly rows: Rows) {
    this.rowRuns = integers(Math.max(0, rows.jHigh - rows.jLow) * Math.max(0, rows.kHigh - rows.kLow) + 2);
  }

  /** Adds begin ≤ i < end. Within a row, `begin` must never decrease. */
  add(begin: number, end: number): void {
    if (begin >= end) return;
    const { length } = this;
    if (length > this.rowStart && begin <= scratch[length - 1]) {
      if (end > scratch[length - 1]) scratch[length - 1] = end;
      return;
    }
    if (length === scratch.length) scratch = grown(scratch, 2 * length);
    scratch[length] = begin;
    scratch[length + 1] = end;
    this.length = length + 2;
  }

  endRow(): void {
    this.rowStart = this.length;
    this.rowRuns[++this.row] = this.length >> 1;
  }

  finish(): RunSet {
    const { length, rowRuns } = this;
    rowRuns[this.row + 1] = length >> 1;
    const bounds = integers(length);
    for (let n = 0; n < length; n++) bounds[n] = scratch[n];
    return new RunSet(this.rows, rowRuns, bounds);
  }
}

/** Points are numbered row by row, with x running fastest. */
export class RunSet {
  static readonly EMPTY = new RunSet({ jLow: 0, jHigh: 0, kLow: 0, kHigh: 0 }, new Int32Array(2), new Int32Array(0));

  readonly size: number;
  /** The number of each run's first point. */
  private readonly firsts: Int32Array;

  constructor(
    readonly rows: Rows,
    /** Row r has the runs rowRuns[r] ≤ n < rowRuns[r + 1]. The last row is empty, and stands for all outside. */
    readonly rowRuns: Int32Array,
    /** Run n is bounds[2n] ≤ i < bounds[2n + 1]. */
    readonly bounds: Int32Array,
  ) {
    this.firsts = integers(bounds.length >> 1);
    let size = 0;
    for (let run = 0; run < this.firsts.length; run++) {
      this.firsts[run] = size;
      size += bounds[2 * run + 1] - bounds[2 * run];
    }
    this.size = size;
  }

  static build(rows: Rows, writeRow: (writer: RunWriter, j: number, k: number) => void): RunSet {
    const writer = new RunWriter(rows);
    for (let k = rows.kLow; k < rows.kHigh; k++) {
      for (let j = rows.jLow; j < rows.jHigh; j++) {
        writeRow(writer, j, k);
        writer.endRow();
      }
    }
    return writer.finish();
  }

  /** The points with low ≤ point < high. */
  static box(low: Triple, high: Triple): RunSet {
    const rows = { jLow: low[1], jHigh: high[1], kLow: low[2], kHigh: high[2] };
    return RunSet.build(rows, (writer) => writer.add(low[0], high[0]));
  }

  /** The place of row (j, k) in `rowRuns`. */
  row(j: number, k: number): number {
    const { jLow, jHigh, kLow, kHigh } = this.rows;
    if (j < jLow || j >= jHigh || k < kLow || k >= kHigh) return this.rowRuns.length - 2;
    return (k - kLow) * (jHigh - jLow) + j - jLow;
  }

  /** The number of point (i, j, k), if the set holds it and the `count - 1` points after it; else -1. */
  indexOf(i: number, j: number, k: number, count = 1): number {
    const { bounds, rowRuns } = this;
    const row = this.row(j, k);
    let low = rowRuns[row];
    let high = rowRuns[row + 1];
    while (low < high) {
      const run = (low + high) >> 1;
      if (i < bounds[2 * run]) high = run;
      else if (i >= bounds[2 * run + 1]) low = run + 1;
      else return i + count <= bounds[2 * run + 1] ? this.firsts[run] + i - bounds[2 * run] : -1;
    }
    return -1;
  }

  /** Bit 0 says whether the set holds point (i - 1, j, k), and bit 1 whether it holds (i, j, k). */
  pairAt(i: number, j: number, k: number): number {
    const { bounds, rowRuns } = this;
    const row = this.row(j, k);
    let low = rowRuns[row];
    let high = rowRuns[row + 1];
    while (low < high) {
      const run = (low + high) >> 1;
      if (i < bounds[2 * run]) high = run;
      else if (i > bounds[2 * run + 1]) low = run + 1;
      else return (i > bounds[2 * run] ? 1 : 0) | (i < bounds[2 * run + 1] ? 2 : 0);
    }
    return 0;
  }

  has(i: number, j: number, k: number): boolean {
    return this.indexOf(i, j, k) >= 0;
  }

  /** The inverse of `indexOf`. It visits every run, so it is meant for messages, not for loops. */
  pointAt(index: number): Triple {
    let point: Triple = [0, 0, 0];
    this.eachRun((begin, _end, j, k, first) => {
      if (first <= index) point = [begin + index - first, j, k];
    });
    return point;
  }

  eachRun(visit: (begin: number, end: number, j: number, k: number, first: number) => void): void {
    const { bounds, rowRuns, firsts, rows } = this;
    let row = 0;
    for (let k = rows.kLow; k < rows.kHigh; k++) {
      for (let j = rows.jLow; j < rows.jHigh; j++, row++) {
        for (let run = rowRuns[row]; run < rowRuns[row + 1]; run++) {
          visit(bounds[2 * run], bounds[2 * run + 1], j, k, firsts[run]);
        }
      }
    }
  }

  eachPoint(visit: (i: number, j: number, k: number, index: number) => void): void {
    this.eachRun((begin, end, j, k, first) => {
      for (let i = begin; i < end; i++) visit(i, j, k, first + i - begin);
    });
  }

  /** The points whose entry in `values` exceeds the threshold. */
  above(values: Float64Array, threshold: number): RunSet {
    const { bounds, rowRuns, firsts } = this;
    const writer = new RunWriter(this.rows);
    for (let row = 0; row < rowRuns.length - 2; row++) {
      for (let run = rowRuns[row]; run < rowRuns[row + 1]; run++) {
        const shift = firsts[run] - bounds[2 * run];
        for (let node = firsts[run], end = bounds[2 * run + 1] + shift; node < end; node++) {
          const begin = node;
          while (node < end && values[node] > threshold) node++;
          if (node > begin) writer.add(begin - shift, node - shift);
        }
      }
      writer.endRow();
    }
    return writer.finish().trimmed();
  }

  /** The same set, without the empty rows around it. */
  trimmed(): RunSet {
    if (this.size === 0) return RunSet.EMPTY;
    const { rows, rowRuns: all } = this;
    let [jLow, jHigh, kLow, kHigh] = [rows.jHigh, rows.jLow, rows.kHigh, rows.kLow];
    for (let k = rows.kLow, row = 0; k < rows.kHigh; k++) {
      for (let j = rows.jLow; j < rows.jHigh; j++, row++) {
        if (all[row] === all[row + 1]) continue;
        if (j < jLow) jLow = j;
        if (j >= jHigh) jHigh = j + 1;
        if (k < kLow) kLow = k;
        kHigh = k + 1;
      }
    }
    const count = (jHigh - jLow) * (kHigh - kLow);
    if (count === all.length - 2) return this;
    const rowRuns = integers(count + 2);
    for (let k = kLow, row = 0; k < kHigh; k++) for (let j = jLow; j < jHigh; j++) rowRuns[row++] = all[this.row(j, k)];
    return new RunSet({ jLow, jHigh, kLow, kHigh }, rowRuns.fill(this.firsts.length, count), this.bounds);
  }
}
