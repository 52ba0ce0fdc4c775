import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { BandedLu } from '../../src/linear/direct/banded.js';

it('solves as a dense LU does, for any band and with row exchanges', () => {
  const width = fc.integer({ min: 0, max: 8 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 9 }), width, width, fc.nat(1000), (size, lower, upper, seed) => {
      const entry = (row, column) =>
        row - column > lower || column - row > upper
          ? 0
          : Math.sin((seed + 1) * (row + 1.3) ** 1.5 * (column + 1.7) ** 2.5);
      const rows = Array.from({ length: size }, (_, row) =>
        Array.from({ length: size }, (_, column) => entry(row, column)),
      );
      const x = Float64Array.from(rows, (_, n) => n + 1);
      const expected = solve(new Matrix(rows), Matrix.columnVector([...x])).to1DArray();
      new BandedLu(Float64Array.from(rows.flat()), size).solve(x);
      const largest = Math.max(...expected.map(Math.abs));
      for (const [n, value] of x.entries()) expect(Math.abs(value - expected[n])).toBeLessThan(1e-8 * largest);
    }),
  );
});

it('names the column that has no pivot', () => {
  expect(new BandedLu(Float64Array.of(1, 2, 2, 4), 2).singularColumn).toBe(1);
});
