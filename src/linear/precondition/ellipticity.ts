/** Tells which fields need coarse grids, and which are easily solved for. */
import type { BlockMatrix } from '../../backend/block-matrix.js';

const SAMPLES = 100;

/**
 * `elliptic` equations are mostly like those of steady diffusion, whose smooth errors a smoother hardly reduces. In
 * `dominant` ones the diagonal outweighs the couplings. `diffusive` ones lie between, and `advective` ones have
 * couplings of the diagonal's own sign, which coarse grids do not help.
 */
export type Character = 'elliptic' | 'diffusive' | 'dominant' | 'advective';

/** The share by which a row's diagonal exceeds its couplings: below the first it is elliptic, and above the second dominant. */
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
    if (alike > 0.3) counts.advective++;
    else if (1 - opposed + alike < MARGINS.elliptic) counts.elliptic++;
    else if (1 - opposed + alike < MARGINS.dominant) counts.diffusive++;
  }
  if (counts.advective > counts.coupled / 20) return 'advective';
  if (counts.elliptic > counts.coupled / 4) return 'elliptic';
  return counts.elliptic + counts.diffusive > 0 ? 'diffusive' : 'dominant';
}

/** How much more a field's equations depend on another field at the neighbouring nodes than on their own. */
function dependence({ shape: { size, entries }, offDiagonal }: BlockMatrix, field: number, other: number): number {
  const [blocks, count] = [offDiagonal.values, offDiagonal.length / entries.length];
  const [own, foreign] = [field, other].map((column) => {
    const slot = entries.indexOf(column * size + field);
    let total = 0;
    for (let sample = 0; sample < 4 * SAMPLES && slot >= 0; sample++)
      total += Math.abs(blocks[Math.floor(count * ((sample * Math.SQRT2) % 1)) * entries.length + slot]);
    return total;
  });
  return foreign / own;
}

/**
 * Without the fields that another of them carries along, as a pressure carries heat. The residual of such a field is
 * mostly the other's, and a coarse correction that takes it for the field's own does harm.
 */
export function leadingFields(matrix: BlockMatrix, fields: readonly number[]): number[] {
  const follows = (field: number, other: number): boolean =>
    other !== field && dependence(matrix, field, other) > Math.max(1, dependence(matrix, other, field));
  return fields.filter((field) => !fields.some((other) => follows(field, other)));
}
