/** A set of lattice points, stored by rows as runs along x. It serves for cells and for nodes, in any dimension. */

/** Always three entries; those past the dimension are zero. */
export type Triple = readonly [number, number, number];

/** The rows with jLow ≤ j < jHigh and kLow ≤ k < kHigh. */
export interface Rows {
  readonly jLow: number;
  readonly jHigh: number;
  readonly kLow: number;
  readonly kHigh: number;
}

/** Collects the runs of one row after another. */
export class RunWriter {
  readonly bounds: number[] = [];
  rowStart = 0;

  /** Adds begin ≤ i < end. Within a row, `begin` must never decrease. */
  add(begin: number, end: number): void {
    if (begin >= end) return;
    const last = this.bounds.length - 1;
    if (last > this.rowStart && begin <= this.bounds[last]) this.bounds[last] = Math.max(end, this.bounds[last]);
    else this.bounds.push(begin, end);
  }
}

/** Points are numbered row by row, with x running fastest. */
export class RunSet {
  static readonly EMPTY = RunSet.build({ jLow: 0, jHigh: 0, kLow: 0, kHigh: 0 }, () => {});

  readonly size: number;
  /** The number of each run's first point. */
  private readonly firsts: Int32Array;

  private constructor(
    readonly rows: Rows,
    /** Row r has the runs rowRuns[r] ≤ n < rowRuns[r + 1]. The last row is empty, and stands for all outside. */
    readonly rowRuns: Int32Array,
    /** Run n is bounds[2n] ≤ i < bounds[2n + 1]. */
    readonly bounds: Int32Array,
  ) {
    this.firsts = new Int32Array(bounds.length / 2);
    let size = 0;
    for (let run = 0; run < this.firsts.length; run++) {
      this.firsts[run] = size;
      size += bounds[2 * run + 1] - bounds[2 * run];
    }
    this.size = size;
  }

  static build(rows: Rows, writeRow: (writer: RunWriter, j: number, k: number) => void): RunSet {
    const writer = new RunWriter();
    const count = Math.max(0, rows.jHigh - rows.jLow) * Math.max(0, rows.kHigh - rows.kLow);
    const rowRuns = new Int32Array(count + 2);
    let row = 0;
    for (let k = rows.kLow; k < rows.kHigh; k++) {
      for (let j = rows.jLow; j < rows.jHigh; j++) {
        writer.rowStart = writer.bounds.length;
        writeRow(writer, j, k);
        rowRuns[++row] = writer.bounds.length / 2;
      }
    }
    rowRuns[count + 1] = rowRuns[count];
    return new RunSet(rows, rowRuns, new Int32Array(writer.bounds));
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

  has(i: number, j: number, k: number): boolean {
    return this.indexOf(i, j, k) >= 0;
  }

  /** The inverse of `indexOf`, for messages: it searches. */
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
  above(values: ArrayLike<number>, threshold: number): RunSet {
    const { bounds, rowRuns, firsts } = this;
    return RunSet.build(this.rows, (writer, j, k) => {
      const row = this.row(j, k);
      for (let run = rowRuns[row]; run < rowRuns[row + 1]; run++) {
        const shift = firsts[run] - bounds[2 * run];
        for (let i = bounds[2 * run], end = bounds[2 * run + 1]; i < end; i++) {
          const begin = i;
          while (i < end && values[i + shift] > threshold) i++;
          if (i > begin) writer.add(begin, i);
        }
      }
    }).trimmed();
  }

  /** The same set, without the empty rows around it. */
  trimmed(): RunSet {
    if (this.size === 0) return RunSet.EMPTY;
    const rows = { jLow: Infinity, jHigh: -Infinity, kLow: Infinity, kHigh: -Infinity };
    this.eachRun((_begin, _end, j, k) => {
      rows.jLow = Math.min(rows.jLow, j);
      rows.jHigh = Math.max(rows.jHigh, j + 1);
      rows.kLow = Math.min(rows.kLow, k);
      rows.kHigh = Math.max(rows.kHigh, k + 1);
    });
    const { jLow, jHigh, kLow, kHigh } = rows;
    const rowRuns = new Int32Array((jHigh - jLow) * (kHigh - kLow) + 2).fill(this.firsts.length);
    let row = 0;
    for (let k = kLow; k < kHigh; k++) for (let j = jLow; j < jHigh; j++) rowRuns[row++] = this.rowRuns[this.row(j, k)];
    return new RunSet({ jLow: jLow | 0, jHigh: jHigh | 0, kLow: kLow | 0, kHigh: kHigh | 0 }, rowRuns, this.bounds);
  }
}
