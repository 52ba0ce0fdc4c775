import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { baseLevel } from '../../src/grid/domain.js';
import { RunSet } from '../../src/grid/run-set.js';
import { finerLevel, plainlyFits } from '../../src/refine/regrid.js';
import { domainOf, shapes } from '../support/arbitraries.js';
import {
  expectPoints,
  mirroredShape,
  PlainLattice,
  pointsOf,
  product,
  range,
  runSetOf,
  without,
} from '../support/points.js';

/** The levels of one step after another, for the flags that `flagsOn(level, step)` gives. */
function regriddings(shape, depth, steps, flagsOn) {
  let levels = [baseLevel(domainOf(shape))];
  return range(0, steps).map((step) => {
    const old = levels;
    levels = [old[0]];
    while (levels.length <= depth) {
      const [level, previous] = [levels.at(-1), old[levels.length]];
      const flags = runSetOf(flagsOn(level, step));
      const finer = previous && plainlyFits(level, flags, previous) ? previous : finerLevel(level, flags, previous);
      if (!finer) break;
      levels.push(finer);
    }
    return levels;
  });
}

describe.each([1, 2, 3])('over a sequence of regriddings in %i dimensions', (dimension) => {
  const [depth, steps, numRuns] = [
    [3, 8, 60],
    [2, 6, 30],
    [2, 3, 10],
  ][dimension - 1];
  const vectors = (most) => fc.tuple(...Array(dimension).fill(fc.noBias(fc.integer({ min: -most, max: most }))));
  // Boxes that drift, swell, shrink and vanish. Places are in eighths of a base cell, and sizes in the level's cells.
  const spots = fc.array(
    fc.record({
      start: vectors(200),
      velocity: fc.oneof(vectors(1), vectors(6)),
      sizes: fc.array(fc.noBias(fc.constantFrom(1, 1, 0, 3, -1)), { minLength: 1, maxLength: 3 }),
    }),
    { minLength: 1, maxLength: 2 },
  );
  const isFlagged = (shape, list, level, step) => (node) =>
    list.some(({ start, velocity, sizes }) =>
      shape.cells.every((count, axis) => {
        const centre = (Math.abs(start[axis] + step * velocity[axis]) % (8 * count)) / 8;
        return Math.abs(node[axis] - centre * 2 ** level.lattice.depth) <= sizes[step % sizes.length] + 0.5;
      }),
    );
  const flagsOf = (shape, list) => (level, step) => pointsOf(level.nodes).filter(isFlagged(shape, list, level, step));
  const domains = shapes(dimension, [24, 12, 6][dimension - 1]);

  it('levels nest, hold every flag with its buffer, and are not much larger', () => {
    fc.assert(
      fc.property(domains, spots, (shape, list) => {
        regriddings(shape, depth, steps, flagsOf(shape, list)).forEach((levels, step) => {
          levels.slice(0, depth).forEach((level, index) => {
            const [plain, finer] = [new PlainLattice(shape, index), levels[index + 1]];
            const [cells, flags] = [pointsOf(level.cells), flagsOf(shape, list)(level, step)];
            expect(finer !== undefined).toBe(flags.length > 0);
            if (!finer) return;
            const covered = pointsOf(finer.footprint);
            expect(finer.lattice.depth).toBe(index + 1);
            expect(finer.cells.size).toBe(covered.length * 2 ** dimension);
            expect(without(covered, cells)).toEqual([]);
            expect(without(plain.buffer(cells, flags), covered)).toEqual([]);
            if (plainlyFits(level, runSetOf(flags), finer)) return;
            expect(covered.length).toBeLessThanOrEqual(1.2 * plain.buffer(cells, flags, 2).length);
          });
        });
      }),
      { numRuns },
    );
  });

  it('mirrored input gives mirrored grids', () => {
    fc.assert(
      fc.property(domains, spots, fc.nat(dimension - 1), (shape, list, axis) => {
        const mirroredFlags = (level, step) => {
          const [plain, test] = [new PlainLattice(shape, level.lattice.depth), isFlagged(shape, list, level, step)];
          return pointsOf(level.nodes).filter((node) => test(plain.mirroredNode(node, axis)));
        };
        const images = regriddings(mirroredShape(shape, axis), depth, steps, mirroredFlags);
        regriddings(shape, depth, steps, flagsOf(shape, list)).forEach((levels, step) => {
          expect(images[step].length).toBe(levels.length);
          levels.slice(1).forEach(({ footprint }, index) => {
            const plain = new PlainLattice(shape, index);
            expectPoints(
              images[step][index + 1].footprint,
              pointsOf(footprint).map((cell) => plain.mirroredCell(cell, axis)),
            );
          });
        });
      }),
      { numRuns },
    );
  });
});

describe('a finer level', () => {
  const base = baseLevel(domainOf({ cells: [60] }));
  const segment = (low, high) => runSetOf(product([range(low, high)]));
  const old = base.refined(segment(17, 33));

  it('is built tight at first, and with a layer to spare once it has to move', () => {
    expectPoints(finerLevel(base, segment(40, 43), undefined).footprint, pointsOf(segment(38, 44)));
    expectPoints(finerLevel(base, segment(40, 43), old).footprint, pointsOf(segment(37, 45)));
  });

  it('stays for as long as it holds the flags with their buffer', () => {
    const shifts = [-2, -1, 0, 1, 2].map((shift) => segment(20 + shift, 31 + shift));
    expect(shifts.map((flags) => finerLevel(base, flags, old) === old)).toEqual([false, true, true, true, false]);
    expect(shifts.map((flags) => plainlyFits(base, flags, old))).toEqual([false, true, true, true, false]);
  });

  it('shrinks when it is much too large, and vanishes with its flags', () => {
    expect(plainlyFits(base, segment(25, 26), old)).toBe(false);
    expectPoints(finerLevel(base, segment(25, 26), old).footprint, pointsOf(segment(22, 28)));
    expect(plainlyFits(base, RunSet.EMPTY, old)).toBe(false);
    expect(finerLevel(base, RunSet.EMPTY, old)).toBeUndefined();
  });

  it('cannot stay once the coarser one has moved from under it', () => {
    const [before, after] = [base.refined(segment(10, 30)), base.refined(segment(11, 31))];
    const [finest, flags] = [before.refined(segment(20, 40)), segment(23, 38)];
    expect(plainlyFits(before, flags, finest)).toBe(true);
    expect(plainlyFits(after, flags, finest)).toBe(false);
    expectPoints(finerLevel(after, flags, finest).footprint, pointsOf(segment(22, 40)));
  });
});
