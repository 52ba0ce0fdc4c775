/** The small least-squares problem of GMRES, min ‖e₁ - H y‖, kept in QR form by Givens rotations as H grows. */

/** A diagonal entry of R below this fraction of its column is rounding noise: the column depends on the earlier ones. */
const DEPENDENT = 16 * Number.EPSILON;

export class HessenbergLeastSquares {
  /** The columns of the triangular factor R. */
  private readonly columns: number[][] = [];
  private readonly rotations: (readonly [cosine: number, sine: number])[] = [];
  /** Qᵀ e₁. Its last entry is the residual. */
  private readonly rightSide = [1];

  /** The least ‖e₁ - H y‖ with the columns so far. */
  get residual(): number {
    return Math.abs(this.rightSide[this.columns.length]);
  }

  /** Appends column n, which has n + 2 entries. It gives false, and changes nothing, if that would make R singular. */
  append(entries: readonly number[]): boolean {
    const column = [...entries];
    this.rotations.forEach(([cosine, sine], row) => {
      const [upper, lower] = [column[row], column[row + 1]];
      column[row] = cosine * upper + sine * lower;
      column[row + 1] = cosine * lower - sine * upper;
    });
    const last = this.columns.length;
    const diagonal = Math.hypot(column[last], column[last + 1]);
    if (!(diagonal > DEPENDENT * Math.hypot(...entries))) return false;

    const [cosine, sine] = [column[last] / diagonal, column[last + 1] / diagonal];
    this.rotations.push([cosine, sine]);
    this.columns.push([...column.slice(0, last), diagonal]);
    this.rightSide.push(-sine * this.rightSide[last]);
    this.rightSide[last] *= cosine;
    return true;
  }

  /** The minimizing y, by back substitution. */
  solution(): number[] {
    const { columns } = this;
    const y = this.rightSide.slice(0, columns.length);
    for (let column = columns.length - 1; column >= 0; column--) {
      y[column] /= columns[column][column];
      for (let row = 0; row < column; row++) y[row] -= columns[column][row] * y[column];
    }
    return y;
  }
}
