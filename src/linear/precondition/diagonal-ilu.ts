/**
 * The incomplete factorization A ≈ (D + L) D⁻¹ (D + U) in which L and U are A's own blocks, and only D is new:
 * Dᵢ = Aᵢᵢ - Σ Aᵢⱼ Dⱼ⁻¹ Aⱼᵢ over j < i. On a stencil of five or seven points it is ILU(0), with no factors to store.
 *
 * With several threads it is a block Jacobi method: each thread factors a range of rows, without the blocks that couple
 * that range to the others.
 */

import type { BlockMatrix } from '../../backend/block-matrix.js';
import { diagonalIluFactors } from '../../backend/factor-kernels.js';
import type { Machine } from '../../backend/machine.js';
import type { Preconditioner } from '../operator.js';

/** For blocks of up to `LARGEST_SMALL_BLOCK` fields. */
export function factorDiagonalIlu(machine: Machine, matrix: BlockMatrix): Preconditioner {
  const factors = diagonalIluFactors(machine, matrix);
  return {
    apply: factors.solve,
    singularRow() {
      const node = factors.firstSingularPivot();
      return node < 0 ? -1 : node * matrix.shape.size;
    },
  };
}
