/** Classifies each field by a sample of its rows in the matrix, to decide whether it needs multigrid. */
import type { BlockMatrix } from '../../backend/block-matrix.js';

/** The rows that are looked at. Multiples of √2 spread them evenly, and out of step with the rows of the grid. */
const SAMPLES = 100;
/** Blocks vary more than rows do, since they include the corners of a stencil, so more of them are sampled. */
const BLOCK_SAMPLES = 4 * SAMPLES;
/** A row is advective if its couplings with the diagonal's sign exceed this share of it. Mixed derivatives give less. */
const ADVECTIVE_COUPLING = 0.3;
/**
 * A field has a character if more than one in so many of its coupled rows have it. Few advective rows are enough to
 * spoil a coarse correction, while a small elliptic region does not repay one.
 */
const ONE_ROW_IN = { advective: 20, elliptic: 4 };

/**
 * An `elliptic` field has rows that sum to nearly zero, as in steady diffusion, so a smoother hardly reduces its smooth
 * errors. In a `dominant` one the diagonal outweighs the couplings, and a `diffusive` one lies between. An `advective`
 * one has couplings with the sign of the diagonal, which coarse grids do not help.
 */
export type Character = 'elliptic' | 'diffusive' | 'dominant' | 'advective';

/**
 * The row sum over the diagonal: below the first a row is elliptic, and above the second dominant. It is the rate at
 * which Jacobi's method reduces a smooth error.
 */
const MARGINS = { elliptic: 0.02, dominant: 0.1 };

export function characterOf(
  { shape: { size, entries }, rows, starts, diagonal, offDiagonal }: BlockMatrix,
  field: number,
): Character {
  const slot = entries.indexOf(field * (size + 1));
  const [bounds, centres, blocks] = [starts.integers, diagonal.values, offDiagonal.values];
  const counts = { elliptic: 0, diffusive: 0, advective: 0, coupled: 0 };
  for (let sample = 0; sample < SAMPLES && slot >= 0; sample++) {
    const row = Math.floor(rows * ((sample * Math.SQRT2) % 1));
    const reciprocal = 1 / centres[row * size * size + field * (size + 1)];
    let opposed = 0;
    let alike = 0;
    for (let block = bounds[2 * row]; block < bounds[2 * row + 2]; block++) {
      const ratio = blocks[block * entries.length + slot] * reciprocal;
      if (ratio < 0) opposed -= ratio;
      else alike += ratio;
    }
    if (opposed > 0) counts.coupled++;
    if (alike > ADVECTIVE_COUPLING) counts.advective++;
    else if (1 - opposed + alike < MARGINS.elliptic) counts.elliptic++;
    else if (1 - opposed + alike < MARGINS.dominant) counts.diffusive++;
  }
  if (counts.advective > counts.coupled / ONE_ROW_IN.advective) return 'advective';
  if (counts.elliptic > counts.coupled / ONE_ROW_IN.elliptic) return 'elliptic';
  return counts.elliptic + counts.diffusive > 0 ? 'diffusive' : 'dominant';
}

/** The size of a field's couplings to another field at the neighbouring nodes, over that of its couplings to itself. */
function dependence({ shape: { size, entries }, offDiagonal }: BlockMatrix, field: number, other: number): number {
  const [blocks, count] = [offDiagonal.values, offDiagonal.length / entries.length];
  const [own, foreign] = [field, other].map((column) => {
    const slot = entries.indexOf(column * size + field);
    let total = 0;
    for (let sample = 0; sample < BLOCK_SAMPLES && slot >= 0; sample++)
      total += Math.abs(blocks[Math.floor(count * ((sample * Math.SQRT2) % 1)) * entries.length + slot]);
    return total;
  });
  return foreign / own;
}

/**
 * Those of the fields that no other of them drives, as a pressure drives the transport of heat. The residual of a
 * driven field mostly reflects the error of the other, so a coarse correction computed from it would do harm.
 */
export function leadingFields(matrix: BlockMatrix, fields: readonly number[]): number[] {
  const follows = (field: number, other: number): boolean =>
    other !== field && dependence(matrix, field, other) > Math.max(1, dependence(matrix, other, field));
  return fields.filter((field) => !fields.some((other) => follows(field, other)));
}
