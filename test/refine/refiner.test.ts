import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { Equations } from '../../src/discretize/equations.js';
import { Semidiscretization } from '../../src/discretize/semidiscretization.js';
import { instant } from '../../src/integrate/time.js';
import { checkModel } from '../../src/model/model.js';
import { Refiner } from '../../src/refine/refiner.js';
import { domainDefinition } from '../support/arbitraries.js';
import { expectPoints, pointsOf, product, range } from '../support/points.js';

/** Asks what the initial values demand, on cells of size one. */
function demander({ shape, fields, solve = {}, monitor = undefined }) {
  const entries = Object.entries(fields).map(([name, field]) => [name, { equation: `dt(${name}) = 0`, ...field }]);
  const model = checkModel({
    domain: domainDefinition(shape),
    fields: Object.fromEntries(entries),
    solve: { until: 1, spaceTolerance: 0.5, ...solve },
  });
  const discrete = new Semidiscretization(model, new Machine());
  const [refiner, initial] = [
    new Refiner(new Equations(discrete), monitor),
    discrete.sampler(model.fields.map((field) => field.initial)),
  ];
  return ({ depth = 0, scales = [2], hasFiner = false } = {}) => {
    const level = range(0, depth).reduce((coarser) => coarser.refined(coarser.cells), model.base);
    return refiner.tags({ level, clock: instant(0.25), values: initial(level, instant(0)), scales }, hasFiner);
  };
}

describe('the curvature monitor', () => {
  it.each([
    [[4], 'x^2 + 5 * x', 2],
    [[4, 3], 'x^2 - 3 * y^2 + x * y', 8],
    [[4, 3, 2], 'x^2 - 3 * y^2 + 2 * z^2', 12],
  ])('on %j cells gives %s the value %d at every node, and a quarter of it a level down', (cells, initial, value) => {
    const demand = demander({ shape: { cells }, fields: { u: { initial } } });
    expect(demand().peak).toBeCloseTo(value, 12);
    expect(demand({ depth: 1 }).peak).toBeCloseTo(value / 4, 12);
    expectPoints(demand().flags, product(cells.map((count) => range(0, count + 1))));
  });

  it('takes the worst field, by weight and scale', () => {
    const fields = { u: { initial: 'x^2', spaceWeight: 3 }, v: { initial: '10 * x^2' } };
    const demand = demander({ shape: { cells: [4] }, fields });
    expect(demand({ scales: [1, 10] }).peak).toBeCloseTo(12, 12);
    expect(demand({ scales: [10, 10] }).peak).toBeCloseTo(4, 12);
  });

  it('sees no jump across a gap', () => {
    const shape = { cells: [7], removed: [[[3], [4]]] };
    expect(demander({ shape, fields: { u: { initial: 'if(x < 3.5, x, 100 - x)' } } })().peak).toBeCloseTo(0, 12);
  });

  it('flags a kink, with hysteresis, on all levels but the last', () => {
    const demand = demander({ shape: { cells: [8] }, fields: { u: { initial: 'abs(x - 4)' } }, solve: { levels: 2 } });
    expectPoints(demand().flags, [[4, 0, 0]]);
    expectPoints(demand({ scales: [4 / 0.95] }).flags, []);
    expectPoints(demand({ scales: [4 / 0.95], hasFiner: true }).flags, [[4, 0, 0]]);
    const last = demand({ depth: 1, scales: [1] });
    expectPoints(last.flags, []);
    expectPoints(last.needs, [[8, 0, 0]]);
    expect(last.peakNode).toBe(8);
  });
});

it('rules force flags down to their level and no further', () => {
  const refine = [
    { where: 'x < 1.1', level: 3 },
    { where: 'x > 7.1', level: 2 },
  ];
  const demand = demander({ shape: { cells: [8] }, fields: { u: { initial: 0 } }, solve: { levels: 4, refine } });
  const flagged = [0, 1, 2].map((depth) => pointsOf(demand({ depth }).flags).map(([i]) => i));
  expect(flagged).toEqual([[0, 1, 8], [0, 1, 2], []]);
});

describe("a user's monitor", () => {
  const given = { shape: { cells: [4] }, fields: { u: { initial: 'x^2' } } };

  it('sees each node, and takes the place of the curvature', () => {
    const seen = [];
    const monitor = (node) => {
      seen.push(node);
      return node.values.u === 9 ? Infinity : 0;
    };
    expectPoints(demander({ ...given, monitor })({ depth: 1 }).flags, [[6, 0, 0]]);
    expect(seen).toHaveLength(9);
    expect(seen[3]).toEqual({
      t: 0.25,
      point: [1.5],
      level: 2,
      spacing: [0.5],
      values: { u: 2.25 },
      gradient: { u: [3] },
      curvature: 0.5,
    });
  });

  it.each([-1, Number.NaN, undefined])('may not return %s', (value) => {
    expect(demander({ ...given, monitor: () => value })).toThrow(/zero or more/);
  });
});
