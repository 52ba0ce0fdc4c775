import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Vectors } from '../../src/backend/vectors.js';
import { bicgstab } from '../../src/linear/krylov/bicgstab.js';
import { factorIlu } from '../../src/linear/precondition/ilu.js';
import { withMultigrid } from '../../src/linear/precondition/multilevel.js';
import { multiplication } from '../../src/linear/product.js';
import { blockMatrixOf, bufferOf, relativeGap } from '../support/matrices.js';
import { range } from '../support/points.js';

const SIDE = 24;
const ROWS = SIDE ** 2;

/** Five points, with the first row of nodes tied to zero and a band of another conductivity halfway up. */
function pressureMatrix(contrast) {
  const dense = Matrix.zeros(ROWS, ROWS);
  const add = (i, j, value) => dense.set(i, j, dense.get(i, j) + value);
  for (const i of range(0, ROWS)) {
    if (i < SIDE) add(i, i, 1);
    const k = Math.abs(Math.floor(i / SIDE) - SIDE / 2) < 2 ? contrast : 1;
    for (const j of [(i + 1) % SIDE ? i + 1 : ROWS, i + SIDE].filter((other) => other < ROWS)) {
      for (const [row, column] of [
        [i, j],
        [j, i],
      ]) {
        add(row, row, k);
        add(row, column, -k);
      }
    }
  }
  return dense;
}

it.each([1, 1e-4])(
  'coarse corrections solve for a pressure in fewer iterations than ILU, at contrast %d',
  (contrast) => {
    const machine = new Machine();
    const [vectors, dense] = [new Vectors(machine), pressureMatrix(contrast)];
    const matrix = blockMatrixOf(machine.heap, {
      dense,
      shape: { size: 1, entries: [0] },
      hasBlock: (i, j) => dense.get(i, j) !== 0,
    });
    const source = range(0, ROWS).map((n) => 1 + Math.sin(n));
    const solvedWith = ({ apply }) => {
      const solution = machine.heap.zeros(ROWS);
      const stopping = { target: (first) => 1e-10 * first, mostIterations: 200 };
      const outcome = bicgstab(
        vectors,
        multiplication(machine, matrix),
        apply,
        bufferOf(machine.heap, source),
        solution,
        stopping,
      );
      return { ...outcome, solution: [...solution.values] };
    };
    const multilevel = solvedWith({
      apply: withMultigrid(vectors, matrix, factorIlu(machine, matrix, 'double').apply, [{ field: 0, cache: {} }]),
    });
    expect(multilevel.converged).toBe(true);
    expect(relativeGap(multilevel.solution, solve(dense, Matrix.columnVector(source)).to1DArray())).toBeLessThan(1e-7);
    expect(multilevel.iterations).toBeLessThan(solvedWith(factorIlu(machine, matrix, 'double')).iterations);
  },
);
