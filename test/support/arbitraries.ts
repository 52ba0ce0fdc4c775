/** Random expressions, domains and levels for property tests. */
import fc from 'fast-check';
import { baseLevel, createDomain } from '../../src/grid/domain.js';
import { pointsOf, runSetOf } from './points.js';
import { ARITIES, VARIABLES } from './trees.js';

/** Evenly spread, unlike `fc.double`, which favours the very small. */
export function between(low, high) {
  return fc.noBias(fc.integer({ min: 0, max: 1e6 })).map((step) => low + ((high - low) * step) / 1e6);
}

/** A source of numbers in [0, 1), for filling arrays whose length other choices decide. */
export function randomNumbers(seed) {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}

export const seeds = fc.noShrink(fc.integer());

const ARITHMETIC = ['add', 'subtract', 'multiply', 'divide', 'negate'];

/** Trees as in trees.ts, up to a depth. */
export function trees(depth, operators = Object.keys(ARITIES)) {
  const leaf = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom(...VARIABLES) },
    { weight: 1, arbitrary: fc.constantFrom(0, 1, -1, 2, 3, -2, 0.5, 1.5, -0.7) },
  );
  let tree = leaf;
  for (let level = 1; level <= depth; level++) {
    const operand = fc.oneof({ weight: 1, arbitrary: leaf }, { weight: 3, arbitrary: tree });
    const nodeOf = (operator) => fc.tuple(fc.constant(operator), ...Array(ARITIES[operator]).fill(operand));
    tree = fc.noBias(fc.oneof(fc.oneof(...ARITHMETIC.map(nodeOf)), fc.oneof(...operators.map(nodeOf))));
  }
  return tree;
}

/** Values for the variables of a tree. */
export const variableValues = fc.record(Object.fromEntries(VARIABLES.map((name) => [name, between(-2, 3)])));

const padded = (list, filler) => [0, 1, 2].map((axis) => list[axis] ?? filler);

/** A domain whose base cells have size one. Removed boxes are pairs of low and high corner. */
export function domainOf({ cells, periodic = [], removed = [] }) {
  return createDomain({
    dimension: cells.length,
    low: [0, 0, 0],
    high: padded(cells, 1),
    cells: padded(cells, 1),
    periodic: padded(periodic, false),
    removed: removed.map(([low, high]) => ({ low: padded(low, 0), high: padded(high, 1) })),
  });
}

/** What `domainOf` takes. A box often spans a whole axis, and so cuts the domain into pieces. */
export function shapes(dimension, mostCells = [16, 9, 5][dimension - 1]) {
  const perAxis = (arbitrary) => fc.array(arbitrary, { minLength: dimension, maxLength: dimension });
  const extent = (count) =>
    fc.oneof(
      { weight: 1, arbitrary: fc.constant([0, count]) },
      {
        weight: 4,
        arbitrary: fc
          .tuple(fc.nat(count - 1), fc.constantFrom(1, 1, 2, 3))
          .map(([low, width]) => [low, Math.min(count, low + width)]),
      },
    );
  const box = (cells) =>
    fc.tuple(...cells.map(extent)).map((ends) => [0, 1].map((end) => ends.map((pair) => pair[end])));
  return perAxis(fc.noBias(fc.integer({ min: 1, max: mostCells })))
    .chain((cells) =>
      fc.record({
        cells: fc.constant(cells),
        periodic: perAxis(fc.noBias(fc.constantFrom(false, false, true))),
        removed: fc.array(box(cells), { maxLength: 4 }),
      }),
    )
    .filter((shape) => domainOf(shape).baseCells.size > 0);
}

/** A few numbers that `picked` turns into points of any set. */
export const picks = fc.array(fc.noBias(fc.nat(99_999)), { minLength: 1, maxLength: 4 });

export function picked(set, numbers) {
  const points = pointsOf(set);
  return numbers.map((number) => points[number % points.length]);
}

/** What `levelsOf` takes: a shape, and which cells each of the finer levels splits. */
export function hierarchies(dimension, { least = 0, most = dimension === 3 ? 1 : 2, mostCells = undefined } = {}) {
  const split = fc.record({ seed: seeds, share: fc.constantFrom(0.15, 0.5, 0.9) });
  return fc.record({
    shape: shapes(dimension, mostCells),
    splits: fc.array(split, { minLength: least, maxLength: most }),
  });
}

/** At least one of the level's cells, scattered far more wildly than buffering would leave them. */
export function scatteredCells(level, { seed, share }) {
  const random = randomNumbers(seed);
  const cells = pointsOf(level.cells);
  return runSetOf([cells[Math.floor(random() * cells.length)], ...cells.filter(() => random() < share)]);
}

export function levelsOf({ shape, splits }) {
  const levels = [baseLevel(domainOf(shape))];
  for (const split of splits) levels.push(levels.at(-1).refined(scatteredCells(levels.at(-1), split)));
  return levels;
}

/** The `domain` key of a model with this shape and these cell sizes. */
export function domainDefinition({ cells, periodic = [], removed = [] }, sizes = [1, 1, 1]) {
  const names = ['x', 'y', 'z'].slice(0, cells.length);
  const ranges = (low, high) =>
    Object.fromEntries(names.map((name, axis) => [name, [low[axis] * sizes[axis], high[axis] * sizes[axis]]]));
  return {
    ...ranges([0, 0, 0], cells),
    cells,
    periodic: names.filter((_, axis) => periodic[axis]),
    remove: Object.fromEntries(removed.map(([low, high], index) => [`hole${index}`, ranges(low, high)])),
  };
}
