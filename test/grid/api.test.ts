/** `lugr/grid` on random domains, against grids that are built one point at a time and against polynomials. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  baseGrid,
  compositeCells,
  compositeVolumes,
  inject,
  interpolate,
  interpolateBorder,
  refine,
  sample,
  tag,
} from '../../src/grid-api/index.js';
import { domainDefinition, picks, randomNumbers, seeds, shapes } from '../support/arbitraries.js';
import { relativeGap } from '../support/matrices.js';
import { among, PlainLattice, plus, product, range } from '../support/points.js';

/** Base cells have the size 1, so these are whole numbers. */
const pointOf = (grid, node) =>
  [0, 1, 2].map((axis) => Math.round((grid.coordinates[axis]?.[node] ?? 0) * 2 ** grid.depth));
const pointsOn = (grid) => range(0, grid.nodeCount).map((node) => pointOf(grid, node));
const tagsFrom = (grid, numbers) => numbers.map((number) => number % grid.nodeCount);
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

function tabulated(grid, ...functions) {
  const values = range(0, grid.nodeCount).flatMap((node) =>
    functions.map((f) => f(grid.coordinates.map((axis) => axis[node]))),
  );
  return { grid, values: Float64Array.from(values) };
}

/** Each grid, with its lattice and its cells by brute force. */
function levelsOf(shape, choices, margin = 0) {
  const plain = new PlainLattice(shape);
  const levels = [{ grid: baseGrid(domainDefinition(shape)), plain, cells: plain.domainCells() }];
  for (const numbers of choices) {
    const { grid, plain, cells } = levels.at(-1);
    const tags = tagsFrom(grid, numbers);
    const split = plain.buffer(
      cells,
      tags.map((node) => pointOf(grid, node)),
      1 + margin,
    );
    levels.push({
      grid: refine(grid, tags, { margin }),
      plain: new PlainLattice(shape, levels.length),
      cells: plain.children(split),
    });
  }
  return levels;
}

describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
  const choices = fc.array(picks, { minLength: 1, maxLength: dimension === 3 ? 1 : 2 });
  const runs = { numRuns: dimension === 3 ? 10 : 30 };
  const forLevels = (check) =>
    fc.assert(
      fc.property(shapes(dimension), choices, fc.nat(1), seeds, (shape, numbers, margin, seed) => {
        check(levelsOf(shape, numbers, margin), randomNumbers(seed));
      }),
      runs,
    );

  it('a grid has the cells around its tags, and each node is of one kind', () => {
    forLevels((levels) => {
      for (const [depth, { grid, plain, cells }] of levels.entries()) {
        expect([grid.depth, grid.cellCount, grid.spacing]).toEqual([
          depth,
          cells.length,
          Array(dimension)
            .fill(2 ** -depth)
            .map((h) => expect.closeTo(h, 14)),
        ]);
        const [points, has] = [plain.corners(cells), among(cells)];
        expect(pointsOn(grid).join(' ')).toBe(points.join(' '));
        const kinds = points.map((point) => {
          const lacking = plain.cellsAt(point).filter((cell) => !has(cell));
          return lacking.length === 0
            ? 'interior'
            : lacking.some((cell) => plain.isInDomain(cell))
              ? 'border'
              : 'boundary';
        });
        for (const kind of ['interior', 'border', 'boundary'])
          expect([...grid[kind]]).toEqual(range(0, points.length).filter((node) => kinds[node] === kind));
        expect(
          relativeGap(
            grid.volumes,
            points.map((point) => plain.cellsAt(point).filter(has).length / 2 ** (dimension * (depth + 1))),
          ),
        ).toBeLessThan(1e-14);
      }
    });
  });

  it('neighbours are found along the cells, and never across a gap', () => {
    forLevels((levels, random) => {
      const { grid, plain, cells } = levels.at(-1);
      const [points, has] = [pointsOn(grid), among(cells)];
      const directions = product(plain.axes.map(() => [-1, 0, 1]));
      const direction = directions[Math.floor(random() * directions.length)];
      for (const steps of [1, 2, 3]) {
        const along = (point, distance) =>
          plus(
            point,
            direction.map((part) => part * distance),
          );
        const expected = points.map((point) =>
          range(0, steps).every((step) => plain.cellsHolding(along(point, step + 0.5)).some(has))
            ? plain.wrap(along(point, steps))
            : 'none',
        );
        const found = grid.neighbours(along([0, 0, 0], steps).slice(0, dimension));
        expect(Array.from(found, (node) => (node === -1 ? 'none' : points[node])).join(' ')).toBe(expected.join(' '));
      }
    });
  });

  it('the composite grid covers each place of the domain once', () => {
    forLevels((levels) => {
      const grids = levels.map(({ grid }) => grid);
      const cells = [...compositeCells(grids)];
      const weights = grids.map(({ nodeCount }) => Array(nodeCount).fill(0));
      levels.forEach(({ grid, plain, cells: all }, depth) => {
        const isSplit = among(levels[depth + 1]?.cells.map((cell) => cell.map((place) => place >> 1)) ?? []);
        const own = cells.filter((cell) => cell.depth === depth);
        const lows = own.map(({ low }) => [0, 1, 2].map((axis) => Math.round((low[axis] ?? 0) * 2 ** depth)));
        expect(lows.map(String).sort()).toEqual(
          all
            .filter((cell) => !isSplit(cell))
            .map(String)
            .sort(),
        );
        const corners = own.flatMap(({ nodes }) => nodes.map((node) => pointOf(grid, node)));
        expect(corners.join(' ')).toBe(
          lows.flatMap((low) => plain.up.map((up) => plain.wrap(plus(low, up)))).join(' '),
        );
        for (const { nodes } of own) for (const node of nodes) weights[depth][node] += 2 ** -(dimension * (depth + 1));
      });
      expect(total(cells.map(({ volume }) => volume))).toBeCloseTo(levels[0].cells.length, 10);
      expect(
        relativeGap(
          compositeVolumes(grids).flatMap((volumes) => [...volumes]),
          weights.flat(),
        ),
      ).toBeLessThan(1e-14);
    });
  });

  it('injection undoes interpolation, and changes only the nodes that both grids have', () => {
    forLevels((levels, random) => {
      const [coarse, { grid }] = [tabulated(levels.at(-2).grid, random, random), levels.at(-1)];
      const blank = { grid: coarse.grid, values: coarse.values.map(() => -1) };
      inject({ grid, values: interpolate(coarse, grid) }, blank);
      const isFine = among(pointsOn(grid));
      const isShared = pointsOn(coarse.grid).map((point) => isFine(plus(point, point)));
      expect(blank.values).toEqual(coarse.values.map((value, entry) => (isShared[entry >> 1] ? value : -1)));
    });
  });

  it('a grid that has moved keeps the values of the one before, and a border is filled alone', () => {
    forLevels((levels, random) => {
      const [coarse, previous] = [tabulated(levels.at(-2).grid, () => 7), tabulated(levels.at(-1).grid, random)];
      const grid = refine(coarse, [Math.floor(random() * coarse.grid.nodeCount)], { previous });
      const old = new Map(pointsOn(previous.grid).map((point, node) => [String(point), previous.values[node]]));
      const values = interpolate(coarse, grid, { previous });
      expect([...values]).toEqual(pointsOn(grid).map((point) => old.get(String(point)) ?? 7));
      expect(values).not.toBe(previous.values);

      const fine = tabulated(grid, () => 0);
      interpolateBorder(coarse, fine);
      expect([...fine.values]).toEqual(range(0, grid.nodeCount).map((node) => (grid.border.includes(node) ? 7 : 0)));
    });
  });

  it.each([1, 3])('interpolation of degree %i is exact for such polynomials', (degree) => {
    const polynomial = (point) => point.reduce((value, x, axis) => value * (1 + axis + (x / 3 - 1) ** degree), 1);
    fc.assert(
      fc.property(choices, seeds, (numbers, seed) => {
        const levels = levelsOf(
          { cells: Array(dimension).fill(5) },
          numbers.map(([first]) => [first]),
          1,
        ).map(({ grid }) => tabulated(grid, polynomial, () => 2));
        const [coarse, fine] = levels.slice(-2);
        expect(relativeGap(interpolate(coarse, fine.grid, { degree }), fine.values)).toBeLessThan(1e-13);
        const random = randomNumbers(seed);
        const point = range(0, dimension).map(() => 5 * random());
        expect(relativeGap(sample(levels, point, { degree }), [polynomial(point), 2])).toBeLessThan(1e-13);
      }),
      runs,
    );
  });
});

const line = baseGrid({ x: [0, 20], cells: 20 });
const middle = refine(line, [10]);
const on = (grid, width = 1) => ({ grid, values: new Float64Array(width * grid.nodeCount) });

it('tags begin at a peak above 1, or 0.9 with a finer grid, and reach down to a quarter', () => {
  const monitor = (peak) => Float64Array.from(range(0, 21), (node) => ({ 3: 0.26, 4: 0.24, 9: peak })[node] ?? 0);
  expect([...tag(line, monitor(1.01))]).toEqual([3, 9]);
  expect([...tag(line, monitor(0.95))]).toEqual([]);
  expect([...tag(line, monitor(0.95), { previous: middle })]).toEqual([3, 9]);
  expect([...tag(line, monitor(0.89), { previous: middle })]).toEqual([]);
  expect(refine(line, [], { previous: middle })).toBeUndefined();
});

it('a grid that has to move gets a layer to spare, and then stands', () => {
  const ends = ({ coordinates: [x] }) => [x[0], x.at(-1)].map((end) => Math.round(2 * end) / 2);
  const moved = refine(line, [11], { previous: middle });
  expect([middle, moved].map(ends)).toEqual([
    [8, 12],
    [8, 14],
  ]);
  expect(refine(line, [12], { previous: on(moved) })).toBe(moved);
});

it('the cubic overshoots at a jump unless it is bounded, on a border too', () => {
  const jump = tabulated(line, ([x]) => Number(x > 10.5));
  expect(Math.min(...interpolate(jump, middle))).toBe(-1 / 16);
  expect(Math.min(...interpolate(jump, middle, { bounded: true }))).toBe(0);
  expect([true, false].map((bounded) => sample([jump], 11.5, { bounded })[0])).toEqual([1, 17 / 16]);

  const square = baseGrid({ x: [0, 20], y: [0, 20], cells: 20 });
  const [coarse, fine] = [tabulated(square, ([x]) => Number(x > 10.5)), on(refine(square, [10 * 21 + 10]))];
  const least = [{}, { bounded: true }, {}, { degree: 1 }].map((options) => {
    interpolateBorder(coarse, fine, options);
    return Math.min(...fine.values);
  });
  expect(least).toEqual([-1 / 16, 0, -1 / 16, 0]);
});

it('a point is sampled on the finest grid that holds it', () => {
  const levels = [tabulated(line, () => 1), tabulated(middle, () => 2)];
  expect([7.9, 8, 12, 12.1].map((x) => sample(levels, x)[0])).toEqual([1, 2, 2, 1]);
});

it.each([
  [{ x: [1, 3], y: [0, 2], coordinates: 'axisymmetric' }, 16 * Math.PI],
  [{ x: [0, 3], coordinates: 'spherical' }, 36 * Math.PI],
])('the volumes of %j add up to its own', (domain, volume) => {
  const base = baseGrid({ ...domain, cells: 8 });
  const levels = [base, refine(base, [3])];
  expect(total(compositeVolumes(levels).map(total))).toBeCloseTo(volume, 11);
  expect(total(Array.from(compositeCells(levels), (cell) => cell.volume))).toBeCloseTo(volume, 11);
});

const unit = { x: [0, 1], cells: 4 };

it.each([
  ['but not "cell"', TypeError, () => baseGrid({ x: [0, 1], cell: 4 })],
  ['domain.y must be an array of 2', TypeError, () => baseGrid({ ...unit, z: [0, 1] })],
  ['domain.x must run from low to high', RangeError, () => baseGrid({ ...unit, x: [1, 1] })],
  ['domain.cells must be a whole number', RangeError, () => baseGrid({ ...unit, cells: 2.5 })],
  ['50000000 cells at most', RangeError, () => baseGrid({ ...unit, y: [0, 1], cells: 1e4 })],
  ['domain.periodic must be "x"', RangeError, () => baseGrid({ ...unit, periodic: 'y' })],
  ['domain.coordinates in 2D', RangeError, () => baseGrid({ ...unit, y: [0, 1], coordinates: 'spherical' })],
  ['is the radius', RangeError, () => baseGrid({ ...unit, x: [-1, 1], coordinates: 'spherical' })],
  ['hole.x ends at 0.3', RangeError, () => baseGrid({ ...unit, remove: { hole: { x: [0, 0.3] } } })],
  ['holds no cell', RangeError, () => baseGrid({ ...unit, remove: { hole: { x: [2, 3] } } })],
  ['leaves nothing', RangeError, () => baseGrid({ ...unit, remove: { hole: {} } })],
  ['each entry of the offset', RangeError, () => line.neighbours([0.5])],
  ['the offset must be an array of 1', TypeError, () => line.neighbours([1, 0])],
  ['must be a grid from baseGrid or refine', TypeError, () => refine({ ...line }, [0])],
  ['monitor must be a Float64Array', TypeError, () => tag(line, [1])],
  ["one for each of the grid's 21 nodes", RangeError, () => tag(line, new Float64Array(20))],
  ['is NaN at [5]', RangeError, () => tag(line, new Float64Array(21).with(5, Number.NaN))],
  ['each tag must be a whole number from 0 to 20', RangeError, () => refine(line, [21])],
  ['tags must list numbers of nodes', TypeError, () => refine(line, new Uint8Array(21))],
  ['options.margin', RangeError, () => refine(line, [0], { margin: -1 })],
  ['options.previous must have depth 1', RangeError, () => refine(line, [0], { previous: line })],
  ['more than 268435456 cells', RangeError, () => range(0, 30).reduce((grid) => refine(grid, [0]), line)],
  ['as { grid, values }', TypeError, () => interpolate(line, middle)],
  ['coarse.values must be a Float64Array', TypeError, () => interpolate({ grid: line, values: [] }, middle)],
  ['coarse.values has 9 numbers', RangeError, () => interpolate({ ...on(middle), grid: line }, middle)],
  ['options.degree must be 1 or 3', RangeError, () => interpolate(on(line), middle, { degree: 2 })],
  ['but not "order"', TypeError, () => interpolate(on(line), middle, { order: 1 })],
  ['have 1 and 2', RangeError, () => interpolate(on(line), middle, { previous: on(middle, 2) })],
  ['consecutive depths, and have 1 and 0', RangeError, () => inject(on(line), on(middle))],
  ['another base grid', RangeError, () => inject(on(middle), on(baseGrid({ x: [0, 20], cells: 20 })))],
  ['does not lie within coarse', RangeError, () => interpolateBorder(on(refine(line, [0])), on(refine(middle, [4])))],
  ['levels[0] must have depth 0', RangeError, () => compositeCells([middle])],
  ['begins with a base grid', TypeError, () => compositeVolumes([])],
  ['lies outside the domain', RangeError, () => sample([on(line)], 21)],
])('is refused: %s', (words, kind, call) => {
  expect(call).toThrow(kind);
  expect(call).toThrow(words);
});
