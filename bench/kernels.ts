/** The hot kernels on one thread, beside the rate at which a plain sum of vectors of the same size moves bytes. */

import { meshOf } from '../src/grid/mesh.js';
import { instant } from '../src/integrate/time.js';
import { factorDiagonalIlu } from '../src/linear/precondition/diagonal-ilu.js';
import { multiplication } from '../src/linear/product.js';
import { checkModel } from '../src/model/model.js';
import { readModel } from '../src/node/index.js';
import { Solver } from '../src/run/solver.js';
import { pathOf, rounded } from './process.js';

/** The least time of many calls, which leaves out compilation and most of the noise. */
function leastSeconds(work: () => void): number {
  let least = Infinity;
  for (let count = 0, end = performance.now() + 1000; count < 8 || performance.now() < end; count++) {
    const start = performance.now();
    work();
    least = Math.min(least, performance.now() - start);
  }
  return least / 1000;
}

export function kernelTable(name: string, cells: number): Record<string, Record<string, number>> {
  const set = [`domain.cells=${cells}`, 'solve.levels=1', 'solve.threads=1', 'solve.method=bdf2'];
  const solver = new Solver(checkModel(readModel(pathOf(`examples/${name}.yaml`), { set })));
  const {
    discrete: { machine, vectors, model },
    implicit: form,
  } = solver.equations;
  const { heap } = machine;
  const [mesh, values] = [meshOf(model.base), solver.start().state.levels[0].own];
  const stage = { clock: instant(0), weight: 100 / model.settings.until, past: form.stored(mesh, instant(0), values) };
  const [result, sizes] = [vectors.like(values), model.fields.map(() => 1)];
  const matrix = form.linearize(mesh, stage, values, result, sizes);
  const [multiply, smoother] = [multiplication(machine, matrix), factorDiagonalIlu(machine, matrix)];
  const [vector, centres] = [values.bytes, matrix.diagonal.bytes];
  const [blocks, indices] = [centres + matrix.offDiagonal.bytes, matrix.starts.bytes + matrix.columns.bytes];

  // The bytes are the least that the kernel must read and write.
  const kernels: [name: string, bytes: number, work: () => unknown][] = [
    ['residual', 3 * vector, () => form.residual(mesh, stage, values, result)],
    ['Jacobian', 3 * vector + blocks, () => form.linearize(mesh, stage, values, result, sizes)],
    ['factorization', blocks + indices + centres, () => factorDiagonalIlu(machine, matrix)],
    ['product', 2 * vector + blocks + indices, () => multiply(values, result)],
    ['smoother', 4 * vector + blocks + centres + indices, () => smoother.apply(values, result)],
    ['dot product', 2 * vector, () => vectors.dot(values, stage.past)],
  ];
  return Object.fromEntries(
    kernels.map(([kernel, bytes, work]) => {
      const seconds = leastSeconds(() => heap.scoped(work));
      const plain = heap.scoped(() => {
        const [a, b, c] = [0, 1, 2].map(() => heap.zeros(Math.ceil(bytes / 24)));
        return leastSeconds(() => vectors.combine(a, [1, b], [2, c]));
      });

      return [
        kernel,
        {
          'ns a node': rounded((1e9 * seconds) / mesh.size),
          'GB/s': rounded(bytes / seconds / 1e9),
          '% of bandwidth': rounded((100 * plain) / seconds),
        },
      ];
    }),
  );
}
