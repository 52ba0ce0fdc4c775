import { describe, expect, it } from 'vitest';
import { answerOf, fittedOrder, lastOf, relativeError } from '../support/models.js';

describe('regridding keeps a constant constant', () => {
  it('beside an offset of 300', () => {
    const { probes } = answerOf('offset-and-capacity');
    expect(Math.abs(probes.left.u - 300.1056)).toBeLessThan(0.005);
    expect(Math.abs(probes.mid.u - 299.8255)).toBeLessThan(0.005);
  });

  it.each([
    ['(1 + 4 * x^2 + sin(3 * y))', 'bdf2', 'cartesian'],
    ['exp(2 * x)', 'rkc', 'axisymmetric'],
    ['if(x + y < 0.83, 1, 3)', 'ssprk3', 'cartesian'],
  ])('with the capacity %s under %s', (capacity, method, coordinates) => {
    const { range } = lastOf({
      domain: { x: [0, 1], y: [0, 1], cells: 8, coordinates },
      fields: { u: { equation: `${capacity} * dt(u) = div(1e-3 * grad(u))`, initial: 1000 } },
      boundary: [{ side: 'all', u: 'dn(u) = 0' }],
      solve: { until: 1, method, maxStep: 0.1, refine: [{ where: 'abs(x - t) + abs(y - 0.4) < 0.2', level: 3 }] },
    });
    for (const value of range.u) expect(value).toBeCloseTo(1000, 6);
  });
});

describe('a linear solution is exact', () => {
  it.each(['level-border-on-axis', 'zone-at-corner'])('in %s', (name) => {
    expect(answerOf(name, 'fields.u.initial=0').error.u.max).toBeLessThan(1e-6);
  });

  it('on the axis under an explicit method, with three levels', () => {
    const { error } = lastOf({
      domain: { x: [0, 1], y: [0, 1], cells: 8, coordinates: 'axisymmetric' },
      fields: { u: { equation: 'dt(u) = div(grad(u))', exact: 'y' } },
      boundary: [{ side: 'all', u: 'u = y' }],
      solve: { until: 0.01, method: 'ssprk3', refine: [{ where: 'y + x < 0.3', level: 3 }] },
    });
    expect(error.u.max).toBeLessThan(1e-10);
  });
});

describe('plain second derivatives in radial coordinates', () => {
  it('give the value of a uniform grid', () => {
    expect(relativeError(answerOf('radial-dxx').probes.mid.u, 0.37633)).toBeLessThan(0.001);
  });

  it('converge with second order across the borders of levels', () => {
    const errorOn = (cells) =>
      lastOf({
        domain: { x: [1, 2], y: [0, 1], cells, coordinates: 'axisymmetric' },
        fields: { u: { equation: 'dxx(u) + dx(u) / x + dyy(u) = 0', exact: '1 / sqrt(x^2 + y^2)', initial: 0 } },
        boundary: [{ side: 'all', u: 'u = exact(u)' }],
        solve: { until: 1, levels: 2, spaceTolerance: 100, refine: [{ where: 'x < 1.3 and y < 0.3', level: 2 }] },
      }).error.u.max;
    const cells = [12, 24, 48];
    expect(-fittedOrder(cells, cells.map(errorOn))).toBeGreaterThan(1.7);
  });
});

describe('a layered fluid at rest', () => {
  it('is not stirred by an idle well', () => {
    const { probes, integrals } = answerOf('idle-well');
    for (const { c } of [probes.up, probes.side]) expect(relativeError(c, 0.04757)).toBeLessThan(0.005);
    expect(integrals.meanq).toBeLessThan(5e-5);
  });

  it('with a curved profile settles by less than the coarse cells resolve, where levels are forced', () => {
    const refine = 'solve.refine=[{ where: abs(x - 200) + abs(y - 60) < 1, level: 3 }]';
    const { probes, integrals } = answerOf('idle-well', refine, 'solve.until=300');
    // h² c'' / 4 at the probe is 0.004.
    for (const { c } of [probes.up, probes.side]) expect(Math.abs(c - 0.04744)).toBeLessThan(0.004);
    expect(integrals.meanq).toBeLessThan(5e-4);
  });

  it.each([
    ['bdf2', 2, '1'],
    ['dirk3', 2, '[[2, 1], [1, 3]]'],
    ['ros3p', 2, 'exp(x + y)'],
    ['bdf2', 3, '1'],
  ])('stays so under %s in %i dimensions, with the conductivity %s', (method, dimension, K) => {
    const [up, names] = [dimension === 2 ? 'y' : 'z', ['x', 'y', 'z'].slice(0, dimension)];
    const { integrals, report } = lastOf({
      domain: { ...Object.fromEntries(names.map((axis) => [axis, [0, 1]])), cells: 16 - 4 * dimension },
      define: { q: `-${K} * (grad(h) + [${names.map((axis) => (axis === up ? 'c' : 0))}])` },
      fields: {
        h: { equation: 'div(q) = 0', initial: 0, scale: 1 },
        c: { equation: 'dt(c) + div(c * q) = 0', initial: `1 - ${up}` },
      },
      boundary: [
        { side: 'all', h: 'normal(q) = 0', c: 'normal(q) = 0' },
        { side: `${up}+`, h: 'h = 0', c: 'c = 0' },
      ],
      solve: {
        until: 10,
        method,
        levels: 5 - dimension,
        spaceTolerance: 100,
        refine: [{ where: 'x + y < 0.1', level: 3 }],
      },
      output: { integrals: { speed: 'norm(q)' } },
    });
    expect(report.levels.length).toBe(5 - dimension);
    expect(integrals.speed).toBeLessThan(1e-6);
  });
});
