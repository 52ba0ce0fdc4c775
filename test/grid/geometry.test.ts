/** Each coordinate system against the volumes and areas of a box, a tube and a hollow ball. */
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src/expr/evaluate.js';
import { constant } from '../../src/expr/graph.js';
import { baseLevel, createDomain } from '../../src/grid/domain.js';
import { meshOf } from '../../src/grid/mesh.js';

const domainOf = (metric, dimension, inner = 1) =>
  createDomain(
    {
      dimension,
      low: [inner, 0, 0],
      high: [3, 5, 1],
      cells: [4, dimension > 1 ? 2 : 1, 1],
      periodic: [false, false, false],
      removed: [],
    },
    metric,
  );
/** At node (i, 0) of the base grid. */
const valueAt = ({ cells }, i, root) =>
  evaluate(root, ({ kind, indices: [axis] }) => (kind === 'cellCount' ? cells[axis] : [i, 0, 0][axis]));

describe.each([
  ['Cartesian', 0, 2, (a, b) => 5 * (b - a), () => 5],
  ['axisymmetric', 1, 2, (a, b) => 5 * Math.PI * (b ** 2 - a ** 2), (r) => 10 * Math.PI * r],
  ['spherical', 2, 1, (a, b) => (4 / 3) * Math.PI * (b ** 3 - a ** 3), (r) => 4 * Math.PI * r ** 2],
])('%s geometry', (_name, metric, dimension, volumeBetween, areaAt) => {
  const domain = domainOf(metric, dimension);
  const { geometry } = domain;
  const height = dimension > 1 ? 5 : 1;

  it('has control volumes that add up to the domain', () => {
    const total = meshOf(baseLevel(domain)).volumes.reduce((a, b) => a + b);
    expect(total).toBeCloseTo(volumeBetween(1, 3), 11);
  });

  it('gives the same volumes and areas as numbers and as expressions', () => {
    // Node 1 lies at x = 1.5, and the cells are 0.5 wide.
    const volumes = [
      geometry.volumeFactor([1.5, 0], [1.75, 5]),
      valueAt(domain, 1, geometry.volume([0, 0, 0], [0.5, 2, 0])),
    ];
    for (const factor of volumes) expect(factor * 0.25 * height).toBeCloseTo(volumeBetween(1.5, 1.75), 12);
    const areas = [
      geometry.areaFactor(0, [1.75, 0], [1.75, 5]),
      valueAt(domain, 1, geometry.area(0, [0.5, 0, 0], [0.5, 2, 0])),
    ];
    for (const factor of areas) expect(factor * height).toBeCloseTo(areaAt(1.75), 12);
    expect(valueAt(domain, 1, geometry.position(0, [-0.5, 0, 0]))).toBe(1.25);
  });

  it('knows how fast the areas grow, and where its pole is', () => {
    const growth = (areaAt(2.25) - areaAt(1.75)) / 0.5 / areaAt(2);
    expect(valueAt(domain, 2, geometry.timesVolumeGrowth(0, constant(3)))).toBeCloseTo(3 * growth, 12);
    const solid = domainOf(metric, dimension, 0);
    expect([0, 1].map((i) => valueAt(solid, i, solid.geometry.isAtPole(0)))).toEqual([Number(metric > 0), 0]);
    expect(valueAt(domain, 0, geometry.isAtPole(0))).toBe(0);
  });
});
