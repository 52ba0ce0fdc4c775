/** What the multigrid kernels and the aggregation exchange: the grades of couplings, and the aggregates made from them. */

/**
 * How strongly row i is coupled to row j, with the rows weighted so that aᵢᵢ > 0, and a threshold θ: `strong` if -aᵢⱼ >
 * θ √(aᵢᵢ aⱼⱼ); else `weak` if -aᵢⱼ ≥ θ² aᵢᵢ; else `faint` if -aᵢⱼ > 0.
 *
 * A row with a volume of zero is a boundary condition, whose entries have other units than those of a balance. None of
 * its own couplings is strong, and any negative coupling of a balance to it is.
 */
export const GRADE = { none: 0, faint: 1, weak: 2, strong: 3 };

/** The targets of a block that is added to the coarse diagonal, and of one whose column is in no aggregate. */
export const [DIAGONAL, DROPPED] = [-1, -2];

/** A partition of the rows into aggregates, with the pattern of the coarse matrix. */
export interface Coarsening {
  readonly count: number;
  /** Each row's aggregate, or -1 for a row in none, such as that of a Dirichlet condition. */
  readonly aggregateOf: Int32Array;
  /** Aggregate a has the rows members[memberStarts[a]] up to members[memberStarts[a + 1] - 1]. */
  readonly memberStarts: Int32Array;
  readonly members: Int32Array;
  /** The pattern of the coarse matrix, as in `BlockMatrix`. */
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** Where each block is added: its place in the coarse row, or `DIAGONAL`, or `DROPPED`. */
  readonly targets: Int32Array;
}
