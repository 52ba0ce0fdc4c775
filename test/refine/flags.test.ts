import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { baseLevel } from '../../src/grid/domain.js';
import { bufferedCells, flagNodes, flagsToKeep } from '../../src/refine/flags.js';
import { finerLevel } from '../../src/refine/regrid.js';
import { domainOf, hierarchies, levelsOf, picked, picks } from '../support/arbitraries.js';
import { expectPoints, PlainLattice, pointsOf, product, range, runSetOf, without } from '../support/points.js';

describe('flagNodes', () => {
  const level = baseLevel(domainOf({ cells: [4] }));
  const flagged = (peak, hasFiner) =>
    pointsOf(flagNodes(level, Float64Array.of(0, 0.25, 0.26, peak, 0.1), peak, hasFiner)).map(([i]) => i);

  it('makes a level only for a peak above 1, at all nodes above a quarter', () => {
    expect(flagged(1, false)).toEqual([]);
    expect(flagged(1.01, false)).toEqual([2, 3]);
  });

  it('keeps a level down to a peak of 0.9', () => {
    let hasFiner = false;
    const history = [0.95, 1.05, 0.95, 0.91, 0.9, 0.95, 1.05].map((peak) => {
      hasFiner = flagged(peak, hasFiner).length > 0;
      return hasFiner;
    });
    expect(history).toEqual([false, true, true, true, false, false, true]);
  });
});

describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
  it('the buffer is the cells at the flags and one more layer', () => {
    fc.assert(
      fc.property(hierarchies(dimension), picks, (hierarchy, numbers) => {
        const level = levelsOf(hierarchy).at(-1);
        const flags = picked(level.nodes, numbers);
        const plain = new PlainLattice(hierarchy.shape, hierarchy.splits.length);
        expectPoints(bufferedCells(level, runSetOf(flags)), plain.buffer(pointsOf(level.cells), flags));
      }),
    );
  });

  it('the buffer never jumps a gap of one cell, with or without an old level', () => {
    fc.assert(
      fc.property(fc.nat(dimension - 1), fc.integer({ min: 1, max: 4 }), picks, (axis, gap, numbers) => {
        const cells = Array(dimension).fill(6);
        const removed = [[cells.map(() => 0).with(axis, gap), cells.with(axis, gap + 1)]];
        const level = baseLevel(domainOf({ cells, removed }));
        const flags = runSetOf(picked(level.nodes, numbers).map((node) => node.with(axis, gap)));
        const old = level.refined(runSetOf([[5, 5, 5].fill(0, dimension)]));
        for (const finer of [finerLevel(level, flags, undefined), finerLevel(level, flags, old)]) {
          expect(Math.max(...pointsOf(finer.footprint).map((cell) => cell[axis]))).toBe(gap - 1);
        }
      }),
      { numRuns: 30 },
    );
  });

  it('the flags that keep some nodes give a level that has them, off its border', () => {
    fc.assert(
      fc.property(hierarchies(dimension, { least: 1 }), picks, (hierarchy, numbers) => {
        const [coarse, fine] = levelsOf(hierarchy).slice(-2);
        const needs = picked(fine.nodes, numbers);
        const rebuilt = finerLevel(coarse, flagsToKeep(fine, coarse, runSetOf(needs)), undefined);
        expect(without(needs, pointsOf(rebuilt.nodes))).toEqual([]);
        const solved = without(needs, pointsOf(fine.border));
        expect(without(solved, pointsOf(rebuilt.border))).toEqual(solved);
      }),
      { numRuns: 50 },
    );
  });
});

it('the buffer goes around a periodic seam', () => {
  const level = baseLevel(domainOf({ cells: [10], periodic: [true] }));
  expectPoints(bufferedCells(level, runSetOf([[0, 0, 0]])), product([[0, 1, 8, 9]]));
});

it('the buffer stays on its side of a wall that ends further on', () => {
  const level = baseLevel(
    domainOf({
      cells: [7, 8],
      removed: [
        [
          [3, 0],
          [4, 6],
        ],
      ],
    }),
  );
  expectPoints(bufferedCells(level, runSetOf([[3, 2, 0]])), product([[1, 2], range(0, 4)]));
});
