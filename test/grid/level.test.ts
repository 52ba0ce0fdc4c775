import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { baseLevel, createDomain, findPinches } from '../../src/grid/domain.js';
import { Lattice } from '../../src/grid/lattice.js';
import { indicesIn, Level } from '../../src/grid/level.js';
import { locate } from '../../src/grid/locate.js';
import { domainOf, hierarchies, levelsOf, picked, picks, shapes } from '../support/arbitraries.js';
import {
  among,
  expectPoints,
  PlainLattice,
  plus,
  pointsOf,
  product,
  range,
  shifted,
  without,
} from '../support/points.js';

describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
  /** Checks the finest level of random hierarchies. */
  const forLevels = (check, ...more) =>
    fc.assert(
      fc.property(hierarchies(dimension), ...more, (hierarchy, ...rest) => {
        const level = levelsOf(hierarchy).at(-1);
        check(level, new PlainLattice(hierarchy.shape, hierarchy.splits.length), pointsOf(level.cells), ...rest);
      }),
      { numRuns: 50 },
    );

  it('the base level is the box without the removed ones, and has no border', () => {
    fc.assert(
      fc.property(shapes(dimension), (shape) => {
        const base = baseLevel(domainOf(shape));
        expectPoints(base.cells, new PlainLattice(shape).domainCells());
        expect(base.border.size).toBe(0);
      }),
    );
  });

  it('nodes are the corners of the cells, each of one kind', () => {
    forLevels((level, plain, cells) => {
      const [nodes, has] = [plain.corners(cells), among(cells)];
      const isAtSeam = (node) =>
        plain.axes.some((axis) => plain.periodic[axis] && [0, plain.counts[axis] - 1].includes(node[axis]));
      const interior = nodes.filter((node) => plain.cellsAt(node).every(has) && !isAtSeam(node));
      const border = nodes.filter((node) => plain.cellsAt(node).some((cell) => plain.isInDomain(cell) && !has(cell)));
      expectPoints(level.nodes, nodes);
      expectPoints(level.interior, interior);
      expectPoints(level.edge, without(nodes, interior));
      expectPoints(level.border, border);
      expect(Array.from(indicesIn(level.nodes, level.border), (index) => nodes[index]).join(' ')).toBe(
        border.join(' '),
      );
    });
  });

  it('a node knows its cells, and is linked to a neighbour only through one of them', () => {
    forLevels((level, plain, cells, numbers) => {
      const has = among(cells);
      for (const node of [...picked(level.nodes, numbers), ...picked(level.edge, numbers)]) {
        expect(level.cellsAt(...node)).toBe(
          plain.cellsAt(node).reduce((bits, cell, bit) => bits + (has(cell) << bit), 0),
        );
        for (const [axis, sign] of product([plain.axes, [1, -1]])) {
          expect(level.isLinked(node, axis, sign)).toBe(plain.cellsHolding(shifted(node, axis, sign / 2)).some(has));
        }
      }
    }, picks);
  });

  it('widening goes around periodic seams', () => {
    forLevels(
      (level, plain, _, numbers, distance) => {
        const nodes = picked(level.nodes, numbers);
        const offsets = product(plain.axes.map(() => range(-distance, distance + 1)));
        const expected = nodes.flatMap((node) => offsets.map((offset) => plain.wrap(plus(node, offset))));
        const isPicked = among(nodes);
        const set = level.nodes.above(pointsOf(level.nodes).map(isPicked).map(Number), 0);
        expectPoints(level.lattice.widened(set, distance), expected);
      },
      picks,
      fc.nat(3),
    );
  });

  it('a point is located if it lies in or on a cell', () => {
    const nudges = fc.tuple(...Array(dimension).fill(fc.constantFrom(0, 0, 0.25, -0.5, 1, -1.25)));
    forLevels(
      (level, plain, cells, numbers, nudge) => {
        for (const node of picked(level.nodes, numbers)) {
          const position = node.map((value, axis) => value + (nudge[axis] ?? 0));
          const isInBox = plain.axes.every((axis) => position[axis] >= 0 && position[axis] <= plain.counts[axis]);
          const isHeld = isInBox && plain.cellsHolding(position).some(among(cells));
          const coordinates = plain.axes.map((axis) => position[axis] / 2 ** level.lattice.depth);
          expect(locate(level, coordinates)).toEqual(isHeld ? position : undefined);
        }
      },
      picks,
      nudges,
    );
  });

  it('a level made from its cells alone finds the coarser cells that it covers', () => {
    fc.assert(
      fc.property(hierarchies(dimension, { least: 1 }), (hierarchy) => {
        const { lattice, cells, footprint } = levelsOf(hierarchy).at(-1);
        expectPoints(cells, new PlainLattice(hierarchy.shape).children(pointsOf(footprint)));
        expectPoints(new Level(lattice, cells).footprint, pointsOf(footprint));
      }),
      { numRuns: 30 },
    );
  });
});

describe('coordinates', () => {
  const domain = createDomain({
    dimension: 1,
    low: [0.1, 0, 0],
    high: [0.7, 1, 1],
    cells: [7, 1, 1],
    periodic: [],
    removed: [],
  });

  it('are exact at the ends, and the same for a node on every level', () => {
    const [coarse, fine] = [new Lattice(domain, 0), new Lattice(domain, 5)];
    expect([fine.coordinate(0, 0), fine.coordinate(0, 7 * 32)]).toEqual([0.1, 0.7]);
    for (const i of range(0, 8)) expect(fine.coordinate(0, 32 * i)).toBe(coarse.coordinate(0, i));
  });

  it('are located on their nodes in spite of rounding', () => {
    const base = baseLevel(domain);
    for (const i of range(0, 8)) expect(locate(base, [0.1 + (0.6 * i) / 7])).toEqual([i, 0, 0]);
  });
});

describe('findPinches', () => {
  const pinchWithout = (cells, list, periodic = []) => {
    const removed = list.map((cell) => [cell, cell.map((value) => value + 1)]);
    return findPinches(baseLevel(domainOf({ cells, periodic, removed })))[0];
  };

  it('finds cells that meet only at a corner, also across a seam', () => {
    expect(
      pinchWithout(
        [2, 2],
        [
          [0, 0],
          [1, 1],
        ],
      ),
    ).toEqual([1, 1, 0]);
    expect(
      pinchWithout(
        [4, 2],
        [
          [0, 0],
          [3, 1],
        ],
        [true, false],
      ),
    ).toEqual([0, 1, 0]);
    expect(
      pinchWithout(
        [2, 2, 1],
        [
          [0, 0, 0],
          [1, 1, 0],
        ],
      ),
    ).toEqual([1, 1, 0]);
  });

  it('passes a re-entrant corner', () => {
    expect(pinchWithout([2, 2], [[0, 0]])).toBeUndefined();
    expect(
      pinchWithout(
        [2, 2, 2],
        [
          [0, 0, 0],
          [1, 1, 1],
        ],
      ),
    ).toBeUndefined();
  });
});
