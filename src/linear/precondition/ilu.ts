/**
 * Block ILU(0): R A ≈ D (I + L)(I + U). R scales the magnitudes in each row to a sum of one, so that the factors fit in
 * single precision. D is block diagonal, and L and U have blocks only where A has. With D taken out in front, neither
 * substitution has a division or a product with D in its chain of dependence.
 */

import type { BlockMatrix, Precision } from '../../backend/block-matrix.js';
import { iluFactors } from '../../backend/factor-kernels.js';
import type { Machine } from '../../backend/machine.js';
import type { Preconditioner } from '../operator.js';

export function factorIlu(machine: Machine, matrix: BlockMatrix, precision: Precision): Preconditioner {
  const factors = iluFactors(machine, matrix, precision);
  return {
    apply: factors.solve,
    singularRow() {
      // A row of zeros is named exactly. A singular pivot tells only the node.
      const zeroRow = factors.rowScales.values.findIndex((scale) => !Number.isFinite(scale));
      if (zeroRow >= 0) return zeroRow;
      const node = factors.firstSingularPivot();
      return node < 0 ? -1 : node * matrix.shape.size;
    },
  };
}
