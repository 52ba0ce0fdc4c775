/** Every node that is solved for has its whole stencil, in the level and in the tables that kernels walk. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RECORD_HEAD } from '../../src/backend/sweep-plan.js';
import { Walls } from '../../src/discretize/boundary/walls.js';
import { LevelTables } from '../../src/discretize/tables/layout.js';
import { FIRST_NEIGHBOUR_COLUMN, Neighbourhood } from '../../src/discretize/tables/neighbourhood.js';
import { checkModel } from '../../src/model/model.js';

import { domainDefinition, hierarchies, levelsOf } from '../support/arbitraries.js';
import { distinct, PlainLattice, plus, pointsOf, range, shifted, without } from '../support/points.js';

function recordsOf(table, columns) {
  const width = RECORD_HEAD + columns;
  return range(0, table.length / width).map((row) => {
    const [count, i, j, k, ...indices] = table.subarray(row * width, (row + 1) * width);
    return { count, first: [i, j, k], indices };
  });
}

describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
  const neighbourhood = new Neighbourhood(dimension, 1);
  const { offsets, columns } = neighbourhood;
  const forLayouts = (check) =>
    fc.assert(
      fc.property(hierarchies(dimension, { mostCells: [16, 7, 3][dimension - 1] }), (hierarchy) => {
        const level = levelsOf(hierarchy).at(-1);
        const model = checkModel({
          domain: domainDefinition(hierarchy.shape),
          fields: { u: { equation: 'dt(u) = -u', initial: 1 } },
          solve: { until: 1 },
        });
        const plain = new PlainLattice(hierarchy.shape, hierarchy.splits.length);
        check(new LevelTables(level, neighbourhood, new Walls(model)), plain, pointsOf(level.nodes));
      }),
      { numRuns: 40 },
    );

  it('each node but those of the border is visited once', () => {
    forLayouts((layout, _, nodes) => {
      const visited = [
        ...recordsOf(layout.interior, columns.interior),
        ...recordsOf(layout.wall.records, columns.edge),
      ].flatMap(({ count, first }) => range(0, count).map((step) => shifted(first, 0, step)));
      const solved = without(nodes, pointsOf(layout.level.border));
      expect(visited.length).toBe(solved.length);
      expect(distinct(visited).join(' ')).toBe(solved.join(' '));
    });
  });

  it('an interior run finds all its neighbours at constant offsets', () => {
    forLayouts((layout, _, nodes) => {
      for (const { count, first, indices } of recordsOf(layout.interior, columns.interior)) {
        const near = offsets.slice(0, 3 ** dimension);
        for (const step of [0, count - 1]) {
          const read = near.map(
            (_, slot) => nodes[indices[FIRST_NEIGHBOUR_COLUMN + Math.floor(slot / 3)] + (slot % 3) + step],
          );
          expect(read.join(' ')).toBe(near.map((offset) => plus(shifted(first, 0, step), offset)).join(' '));
        }
      }
    });
  });

  it('a wall node has every neighbour that the domain joins it to, and none across a gap', () => {
    forLayouts((layout, plain, nodes) => {
      const isInDomain = (cell) => plain.isInDomain(cell);
      for (const { first: node, indices } of recordsOf(layout.wall.records, columns.edge)) {
        const along = (offset, part) => node.map((value, axis) => value + part * offset[axis]);
        const isOpen = (offset, part) => plain.cellsHolding(along(offset, part)).some(isInDomain);
        // A one-sided difference is called for where a cell ahead has none opposite it.
        const isOneSided = (offset) => {
          const behind = plain.cellsHolding(along(offset, -1 / 4));
          return plain.cellsHolding(along(offset, 1 / 4)).some((cell, n) => isInDomain(cell) && !isInDomain(behind[n]));
        };
        const isRead = (offset, slot) =>
          slot < 3 ** dimension ? isOpen(offset, 1 / 2) : isOneSided(offset) && isOpen(offset, 3 / 4);
        const expected = offsets.map((offset, slot) => (isRead(offset, slot) ? plain.wrap(plus(node, offset)) : node));
        const read = indices.slice(FIRST_NEIGHBOUR_COLUMN).map((index) => nodes[index]);
        expect(read.join(' ')).toBe(expected.join(' '));
      }
    });
  });

  it('each cell finds its corners', () => {
    forLayouts((layout, plain, nodes) => {
      const corners = recordsOf(layout.cells, columns.cells).flatMap(({ count, indices }) =>
        range(0, count).flatMap((step) => indices.map((index) => nodes[index + step])),
      );
      const expected = pointsOf(layout.level.cells).flatMap((cell) =>
        plain.up.map((offset) => plain.wrap(plus(cell, offset))),
      );
      expect(corners.join(' ')).toBe(expected.join(' '));
    });
  });
});
