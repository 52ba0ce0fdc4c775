/** The equations of some fields as a system for those fields alone. The other fields keep their values. */

import type { BlockMatrix } from '../../backend/block-matrix.js';
import type { Buffer } from '../../backend/heap.js';
import type { GridStage } from '../../discretize/implicit.js';
import type { NonlinearSystem } from '../../integrate/newton.js';
import type { NewtonSystem } from './newton-system.js';

/** Makes the rows of the held fields those of the identity. */
function holdRows({ shape: { size, entries }, diagonal, offDiagonal }: BlockMatrix, isHeld: readonly boolean[]): void {
  const [blocks, others] = [diagonal.values, offDiagonal.values];
  for (let entry = 0; entry < blocks.length; entry++)
    if (isHeld[entry % size]) blocks[entry] = Number((entry % size ** 2) % (size + 1) === 0);
  for (let entry = 0; entry < others.length; entry++)
    if (isHeld[entries[entry % entries.length] % size]) others[entry] = 0;
}

export function withHeldFields(system: NewtonSystem, isHeld: readonly boolean[]): NonlinearSystem<GridStage> {
  const clearHeld = ({ values }: Buffer): void => {
    for (let entry = 0; entry < values.length; entry++) if (isHeld[entry % isHeld.length]) values[entry] = 0;
  };
  return {
    residual(stage, values, result) {
      system.residual(stage, values, result);
      clearHeld(result);
    },
    linearize(stage, values, residual) {
      const matrix = system.matrix(stage, values, residual);
      holdRows(matrix, isHeld);
      clearHeld(residual);
      return system.solverFor(matrix);
    },
    correct: (values, factor, correction) => system.correct(values, factor, correction),
  };
}
