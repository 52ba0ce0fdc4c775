import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { multiplication } from '../../src/linear/product.js';
import { randomNumbers, seeds } from '../support/arbitraries.js';
import { blockMatrixOf, bufferOf, randomSystem, relativeGap, scattered } from '../support/matrices.js';
import { range } from '../support/points.js';

const machine = new Machine();

it.each(range(1, 8))('the product with blocks of size %i and any pattern agrees with the dense one', (size) => {
  const all = range(0, size * size);
  fc.assert(
    fc.property(fc.subarray(all), fc.integer({ min: 1, max: 9 }), seeds, (entries, rows, seed) => {
      const random = randomNumbers(seed);
      const system = randomSystem({ size, entries }, rows, scattered(rows, random), random);
      const vector = range(0, rows * size).map(() => random() - 0.5);
      const [given, result] = [vector, vector.map(() => Number.NaN)].map((values) => bufferOf(machine.heap, values));
      multiplication(machine, blockMatrixOf(machine.heap, system))(given, result);
      expect(relativeGap(result.values, system.dense.mmul(Matrix.columnVector(vector)).to1DArray())).toBeLessThan(
        1e-14,
      );
    }),
    {
      numRuns: 12,
      examples: [
        [all, 6, 1],
        [[], 3, 1],
      ],
    },
  );
});
