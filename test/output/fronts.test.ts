import { describe, expect, it } from 'vitest';
import { baseLevel, createDomain } from '../../src/grid/domain.js';
import { RunSet } from '../../src/grid/run-set.js';
import { solve, start } from '../../src/index.js';
import { frontIn, levelSet } from '../../src/output/quantities/fronts/level-set.js';
import { piecesOf } from '../../src/output/quantities/fronts/pieces.js';
import { frontPaths } from '../../src/picture/fronts.js';
import { planeOf } from '../../src/picture/section.js';
import { relativeError } from '../support/models.js';

const SQUARE = { x: [0, 1], y: [0, 1], cells: [10, 10] };
const CUBE = { ...SQUARE, z: [0, 1], cells: [6, 6, 6] };

/** A run at its start, refined where x < 0.5 so that fronts cross the borders of levels. */
function still(domain, front) {
  return start({
    domain,
    fields: { u: { equation: 'dt(u) = 0', initial: 0 } },
    solve: { until: 1, method: 'rkc', levels: 3, refine: [{ where: 'x < 0.25', level: 3 }] },
    output: { fronts: { front } },
  });
}

const measured = (domain, front) => still(domain, front).measure().fronts.front;
const linesOf = (run) => piecesOf(frontIn(run.solution(), 'front'), 2);

describe('the shape of a front', () => {
  it.each([2, 3])('is closed and oriented in %i dimensions, whatever the levels hold', (dimension) => {
    const box = (low, high) => RunSet.box(...[low, high].map((at, end) => [at, at, dimension > 2 ? at : end]));
    const cells = [6, 6, dimension > 2 ? 6 : 1];
    const shape = { dimension, low: [0, 0, 0], high: [1, 1, 1], cells, periodic: [false, false, false], removed: [] };
    const levels = [baseLevel(createDomain(shape))];
    levels.push(levels[0].refined(box(2, 5)));
    // Its border lies partly on that of the level before.
    levels.push(levels[1].refined(box(4, 7)));
    for (let seed = 1; seed < 6; seed++) {
      const noise = (depth, node) => Math.sin(1e4 * Math.sin(seed + 3.7 * node + depth));
      const isOnWall = (depth, node) => levels[depth].coordinatesOf(node).some((at) => at === 0 || at === 1);
      // Rounding makes saddles, and values exactly at the level.
      const value = (depth, node) => (seed % 2 ? noise(depth, node) : Math.round(noise(depth, node)));
      const set = levelSet(levels, (depth, node) => (isOnWall(depth, node) ? -1 : value(depth, node)));
      const sides = new Map();
      const count = (key, change) => sides.set(key, (sides.get(key) ?? 0) + change);
      let enclosed = 0;
      for (let first = 0; first < set.facets.length; first += dimension) {
        const facet = set.facets.slice(first, first + dimension);
        const [a, b, c] = facet.map((point) => set.points.slice(3 * point, 3 * point + 3));
        facet.forEach((from, corner) => {
          const to = facet[(corner + 1) % dimension];
          if (c) count(`${Math.min(from, to)} ${Math.max(from, to)}`, Math.sign(to - from));
          else count(from, corner ? 1 : -1);
        });
        const minor = (n) => a[(n + 1) % 3] * b[(n + 2) % 3] - a[(n + 2) % 3] * b[(n + 1) % 3];
        enclosed += c ? (c[0] * minor(0) + c[1] * minor(1) + c[2] * minor(2)) / 6 : minor(2) / 2;
      }
      expect(new Set(sides.values())).toEqual(new Set([0]));
      expect(enclosed).toBeCloseTo(set.area, 11);
    }
  });

  it('is one closed line round a circle that crosses three levels', () => {
    const run = still(SQUARE, '0.35 = norm([x - 0.5, y - 0.5])');
    const [line, ...others] = linesOf(run);
    const { length, area, box } = run.measure().fronts.front;
    expect([run.nodes.length, others, line[0]]).toEqual([3, [], line.at(-1)]);
    expect(relativeError(length, 0.7 * Math.PI)).toBeLessThan(0.01);
    expect(relativeError(area, 0.35 ** 2 * Math.PI)).toBeLessThan(0.02);
    expect(box.x[0]).toBeCloseTo(0.15, 12);
  });

  it('counts once along a grid line, and ends at a hole', () => {
    const run = still({ ...SQUARE, remove: { hole: { x: [0.6, 0.8], y: [0.4, 0.7] } } }, 'y = 0.5');
    expect(linesOf(run)).toHaveLength(2);
    expect(run.measure().fronts.front).toMatchObject({
      length: expect.closeTo(0.8, 12),
      area: expect.closeTo(0.46, 12),
    });
  });

  it('leaves a periodic seam where it met it', () => {
    const set = frontIn(
      still({ ...SQUARE, periodic: ['x'] }, 'y = 0.5 + 0.2 * cos(2 * pi * x + 1)').solution(),
      'front',
    );
    const lines = piecesOf(set, 2);
    const [from, to] = [lines[0][0], lines[0].at(-1)].map((point) => set.points.slice(3 * point, 3 * point + 2));
    expect([lines.length, from[0], to]).toEqual([1, 0, [1, from[1]]]);
  });

  it('is absent where the level is never passed, and where there is no value', () => {
    expect(measured(SQUARE, 'u = 0')).toEqual({ length: 0, area: 0, speed: null, box: null });
    expect(measured(SQUARE, 'sqrt(x - 0.55) = -1').length).toBe(0);
  });

  it.each([
    [{ x: [0, 1], cells: 10 }, 1, 0.43],
    [{ x: [0, 1], cells: 10, coordinates: 'spherical' }, 4 * Math.PI * 0.43 ** 2, (4 / 3) * Math.PI * 0.43 ** 3],
    [{ ...SQUARE, coordinates: 'axisymmetric' }, 2 * Math.PI * 0.43, Math.PI * 0.43 ** 2],
    [CUBE, 1, 0.43],
  ])('has exact measures if it is a plane in %j', (domain, length, area) => {
    const [front, near] = [measured(domain, '0.43 + 2 * t = x'), (value) => expect.closeTo(value, 8)];
    expect(front).toMatchObject({ length: near(length), area: near(area), speed: near(2) });
  });

  it.each([0.5, 0.61, 1])('is cut by the slice at z = %d', (position) => {
    const snapshot = still(CUBE, 'x + z = 1.2').solution();
    const paths = frontPaths(
      snapshot,
      'front',
      planeOf(snapshot.levels[0].lattice.domain, { axis: 2, position }),
      [0, 1],
    );
    expect(paths.reduce((total, [, from, , to]) => total + Math.abs(to - from), 0)).toBeCloseTo(1, 6);
    for (const [x] of paths) expect(x).toBeCloseTo(1.2 - position, 6);
  });
});

describe('the speed of a front', () => {
  // Fisher's equation has this wave, of speed 5 / √6.
  const wave = (settings) => ({
    domain: { x: [-20, 20], cells: 40 },
    fields: { u: { equation: 'dt(u) = laplace(u) + u * (1 - u)', exact: '(1 + exp(x / sqrt(6) - 5 * t / 6))^-2' } },
    boundary: [{ side: 'all', u: 'u = exact(u)' }],
    solve: { until: 2, levels: 3, spaceTolerance: 0.002, timeTolerance: 1e-5, ...settings },
    output: { times: [1], fronts: { wave: 'u^2 = 1 / 16' } },
  });

  it.each([
    ['bdf2', 'injection'],
    ['bdf2', 'none'],
    ['bdf2', 'conservative'],
    ['rkc', 'injection'],
    ['rkc', 'conservative'],
    ['ssprk3', 'conservative'],
  ])('is that of the wave, and the same after a resume, with %s and %s coupling', (method, coupling) => {
    const model = wave({ method, coupling });
    const whole = solve(model).report().outputs;
    expect(relativeError(whole[1].fronts.wave.speed, 5 / Math.sqrt(6))).toBeLessThan(0.01);
    expect(relativeError(whole[1].fronts.wave.positions[0], 10 / Math.sqrt(6))).toBeLessThan(0.01);
    const resumed = start(model, { resume: start(model).advance(1).checkpoint() });
    expect(resumed.measure().fronts).toEqual(whole[0].fronts);
    expect(resumed.advance().report().outputs).toEqual(whole);
  });

  it.each(['bdf2', 'rkc'])('is measured without changing the solution of %s', (method) => {
    const model = wave({ method });
    const { outputs } = solve(model).report();
    expect(outputs.map(({ fronts: _, ...rest }) => rest)).toEqual(
      solve({ ...model, output: { times: [1] } }).report().outputs,
    );
  });
});

it.each([
  ['u', /EXPRESSION = LEVEL/],
  ['u >= 1', /EXPRESSION = LEVEL/],
  ['t = 1', /same everywhere/],
  ['dt(u) = 1', /add a field/],
  ['w = 1', /unknown name "w"/],
])('refuses the front "%s"', (front, message) => {
  expect(() => still(SQUARE, front)).toThrow(message);
});
