import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { baseLevel } from '../../src/grid/domain.js';
import { inject, Prolongation, Regridding } from '../../src/interp/transfer.js';
import { domainOf, hierarchies, levelsOf, randomNumbers, scatteredCells, seeds } from '../support/arbitraries.js';
import { among, pointsOf, range } from '../support/points.js';

const blank = (level, width) => new Float64Array(level.nodes.size * width).fill(Number.NaN);
const sampled = (level, valuesAt) =>
  Float64Array.from(pointsOf(level.nodes).flatMap((node) => valuesAt(level.lattice.coordinates(node), node)));
const largestGap = (a, b) => a.reduce((most, value, n) => Math.max(most, Math.abs(value - b[n])), 0);

describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
  const pairs = hierarchies(dimension, { least: 1, mostCells: [16, 7, 4][dimension - 1] });
  const degrees = fc.constantFrom(1, 3);
  const widths = fc.integer({ min: 1, max: 3 });
  const options = { numRuns: 40 };

  it('injection after interpolation is the identity', () => {
    fc.assert(
      fc.property(pairs, degrees, widths, seeds, (hierarchy, degree, width, seed) => {
        const [coarse, fine] = levelsOf(hierarchy).slice(-2);
        const [values, fineValues] = [blank(coarse, width).map(randomNumbers(seed)), blank(fine, width)];
        new Prolongation(coarse, fine, fine.nodes, degree).apply(values, fineValues, width);
        expect(fineValues.some(Number.isNaN)).toBe(false);
        const injected = values.slice();
        inject(fine, fineValues, coarse, injected, width);
        expect(largestGap(injected, values)).toBe(0);
      }),
      options,
    );
  });

  it('injection sets every coarse node that the fine level has, and no other', () => {
    fc.assert(
      fc.property(pairs, widths, (hierarchy, width) => {
        const [coarse, fine] = levelsOf(hierarchy).slice(-2);
        const label = ([x, y = 0, z = 0]) => range(0, width).map((field) => x + 100 * y + 1e4 * z + 1e6 * field);
        const isFine = among(pointsOf(fine.nodes));
        const injected = blank(coarse, width).fill(-1);
        inject(fine, sampled(fine, label), coarse, injected, width);
        const expected = sampled(coarse, (point, node) =>
          isFine(node.map((n) => 2 * n)) ? label(point) : Array(width).fill(-1),
        );
        expect(largestGap(injected, expected)).toBe(0);
      }),
      options,
    );
  });

  it('regridding keeps the values of the old level, and interpolates elsewhere', () => {
    fc.assert(
      fc.property(pairs, degrees, seeds, (hierarchy, degree, seed) => {
        const [coarse, fine] = levelsOf(hierarchy).slice(-2);
        const old = coarse.refined(scatteredCells(coarse, { seed, share: 0.4 }));
        // Linear along each axis that is not periodic, and so exact on any shape.
        const smooth = (point) =>
          point.reduce((value, x, axis) => (hierarchy.shape.periodic[axis] ? value : value * (x + axis + 1)), 1);
        const [onCoarse, onOld] = [0, 1000].map((shift) => (point) => [
          smooth(point) + shift,
          shift - 2 * smooth(point),
        ]);
        for (const previous of [old, undefined]) {
          const isOld = among(previous ? pointsOf(old.nodes) : []);
          const result = blank(fine, 2);
          new Regridding(coarse, previous, fine, degree).apply(
            sampled(coarse, onCoarse),
            previous && sampled(old, onOld),
            result,
            2,
          );
          const expected = sampled(fine, (point, node) => (isOld(node) ? onOld : onCoarse)(point));
          expect(largestGap(result, expected)).toBeLessThan(1e-11);
        }
      }),
      options,
    );
  });

  it('cubic prolongation is exact for cubics around a hole, and writes to its targets only, in place or packed', () => {
    const all = (value) => Array(dimension).fill(value);
    const coarse = baseLevel(domainOf({ cells: all(7), removed: [[all(3), all(4)]] }));
    const cubic = (point) => [
      point.reduce((value, x, axis) => value * (1 + x * (axis - 1 + x * (0.5 - 0.1 * x))), 1),
      7,
    ];
    const fine = coarse.refined(scatteredCells(coarse, { seed: 1, share: 0.5 }));
    const isBorder = among(pointsOf(fine.border));
    const prolongation = new Prolongation(coarse, fine, fine.border, 3);
    const [inPlace, packed] = [blank(fine, 2).fill(-1), new Float64Array(2 * fine.border.size)];
    prolongation.apply(sampled(coarse, cubic), inPlace, 2);
    prolongation.apply(sampled(coarse, cubic), packed, 2, true);
    expect(fine.border.size).toBeGreaterThan(0);
    expect(
      largestGap(
        inPlace,
        sampled(fine, (point, node) => (isBorder(node) ? cubic(point) : [-1, -1])),
      ),
    ).toBeLessThan(1e-10);
    expect(
      largestGap(
        packed,
        sampled(fine, (point, node) => (isBorder(node) ? cubic(point) : [])),
      ),
    ).toBeLessThan(1e-10);
  });
});
