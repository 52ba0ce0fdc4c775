/** Gaussian elimination with partial pivoting, on a full square array. It finds the band itself, and works only within it. */

export class BandedLu {
  /** A column without a pivot, or -1. */
  readonly singularColumn: number = -1;
  private readonly pivots: Int32Array;
  /** The widths of L below the diagonal, and of U above it. Row exchanges widen U by the width of L. */
  private readonly lower: number;
  private readonly upper: number;

  /** The matrix is stored by rows, and is overwritten with its factors. */
  constructor(
    private readonly matrix: Float64Array,
    private readonly size: number,
  ) {
    let [lower, upper] = [0, 0];
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        if (matrix[row * size + column] === 0) continue;
        lower = Math.max(lower, row - column);
        upper = Math.max(upper, column - row);
      }
    }
    [this.lower, this.upper, this.pivots] = [lower, lower + upper, new Int32Array(size)];

    for (let k = 0; k < size; k++) {
      const [rows, columns] = [Math.min(size, k + lower + 1), Math.min(size, k + this.upper + 1)];
      let pivot = k;
      for (let row = k + 1; row < rows; row++)
        if (Math.abs(matrix[row * size + k]) > Math.abs(matrix[pivot * size + k])) pivot = row;
      this.pivots[k] = pivot;
      if (!(Math.abs(matrix[pivot * size + k]) > 0)) {
        this.singularColumn = k;
        return;
      }
      for (let column = k; pivot !== k && column < columns; column++) {
        const entry = matrix[k * size + column];
        matrix[k * size + column] = matrix[pivot * size + column];
        matrix[pivot * size + column] = entry;
      }
      for (let row = k + 1; row < rows; row++) {
        const factor = matrix[row * size + k] / matrix[k * size + k];
        matrix[row * size + k] = factor;
        for (let column = k + 1; factor !== 0 && column < columns; column++)
          matrix[row * size + column] -= factor * matrix[k * size + column];
      }
    }
  }

  /** Overwrites the right side with the solution. */
  solve(x: Float64Array): void {
    const { matrix, size, pivots, lower, upper } = this;
    for (let k = 0; k < size; k++) {
      const value = x[pivots[k]];
      x[pivots[k]] = x[k];
      x[k] = value;
      for (let row = k + 1; row < Math.min(size, k + lower + 1); row++) x[row] -= matrix[row * size + k] * value;
    }
    for (let row = size - 1; row >= 0; row--) {
      let total = x[row];
      for (let column = row + 1; column < Math.min(size, row + upper + 1); column++)
        total -= matrix[row * size + column] * x[column];
      x[row] = total / matrix[row * size + row];
    }
  }
}
