/** A scheme of fourth order and radius 2, written here, passes through the balances, the tables and the Jacobian. */
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { ImplicitForm } from '../../src/discretize/implicit.js';
import { compose, linearize } from '../../src/discretize/schemes/linearized.js';
import { secondOrderScheme } from '../../src/discretize/schemes/second-order.js';
import { Semidiscretization } from '../../src/discretize/semidiscretization.js';
import { CENTRE, unknown } from '../../src/discretize/symbols.js';
import { divide, multiply, sum } from '../../src/expr/graph.js';
import { spacing } from '../../src/grid/geometry/lattice-symbols.js';
import { moved } from '../../src/grid/level.js';
import { meshOf } from '../../src/grid/mesh.js';
import { instant } from '../../src/integrate/time.js';
import { isJet } from '../../src/model/language/symbols.js';
import { checkModel } from '../../src/model/model.js';
import { bufferOf, denseOf, relativeGap } from '../support/matrices.js';
import { range } from '../support/points.js';

/** Σ weight · u / 12h, over consecutive nodes from `first` on. */
const difference = (weights, field, axis, first) =>
  divide(
    sum(weights.map((weight, n) => multiply(weight, unknown(field, moved(first, axis, n))))),
    multiply(12, spacing(axis)),
  );

/** For periodic domains, first derivatives and linear diffusion. */
const FOURTH_ORDER = {
  order: 4,
  radius: 2,
  derivative: (_node, field, [axis]) =>
    axis === undefined ? unknown(field) : difference([1, -8, 0, 8, -1], field, axis, moved(CENTRE, axis, -2)),
  flux: (flux, { axis, start }) =>
    compose(flux, (leaf) =>
      isJet(leaf) ? linearize(difference([1, -15, 15, -1], leaf.indices[0], axis, moved(start, axis, -1))) : undefined,
    ),
  staged: [],
};

const K = 2 * Math.PI;

/** The residual of u u_x - Δu for u = sin(K (x + y + z)), its exact value, and its Jacobian. */
function discretized(dimension, cells, schemeOf) {
  const axes = ['x', 'y', 'z'].slice(0, dimension);
  const model = checkModel({
    domain: { ...Object.fromEntries(axes.map((axis) => [axis, [0, 1]])), cells, periodic: axes },
    fields: { u: { equation: 'dt(u) + u * u_x = laplace(u)', initial: 0 } },
    solve: { until: 1, coupling: 'injection' },
  });
  const discrete = new Semidiscretization(model, new Machine(), schemeOf(model));
  const [form, mesh, { heap }] = [new ImplicitForm(discrete), meshOf(model.base), discrete.machine];
  const phases = [];
  model.base.nodes.eachPoint((i, j, k) => phases.push((K * (i + j + k)) / cells));
  const u = phases.map(Math.sin);
  const stage = { clock: instant(0), weight: 0, past: heap.zeros(mesh.size) };
  const result = heap.allocate(mesh.size);
  return {
    u,
    exact: phases.map((phase) => K * Math.sin(phase) * (Math.cos(phase) + dimension * K)),
    residual(values) {
      form.residual(mesh, stage, bufferOf(heap, values), result);
      return [...result.values];
    },
    jacobian: () => denseOf(form.linearize(mesh, stage, bufferOf(heap, u), result, [1])),
  };
}

describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
  it.each([
    [2, secondOrderScheme],
    [4, () => FOURTH_ORDER],
  ])('the residual has the order %i of its scheme', (order, schemeOf) => {
    const [coarse, fine] = [12, 24].map((cells) => {
      const { u, exact, residual } = discretized(dimension, cells, schemeOf);
      return relativeGap(residual(u), exact);
    });
    expect(Math.abs(Math.log2(coarse / fine) - order)).toBeLessThan(0.15);
  });

  it('the Jacobian of the wider scheme is that of its residual', () => {
    const { u, residual, jacobian } = discretized(dimension, 7, () => FOURTH_ORDER);
    const matrix = jacobian();
    for (const column of range(0, u.length).filter((node) => node % dimension ** 2 === 0)) {
      // The residual is quadratic, so a central difference is exact.
      const [above, below] = [1, -1].map((step) => residual(u.with(column, u[column] + step)));
      const expected = above.map((value, row) => (value - below[row]) / 2);
      expect(relativeGap(matrix.getColumn(column), expected)).toBeLessThan(1e-12);
    }
  });
});

it('a formula that reads past the radius of its scheme is refused', () => {
  const { u, residual } = discretized(1, 8, () => ({ ...FOURTH_ORDER, radius: 1 }));
  expect(() => residual(u)).toThrow("outside the scheme's radius of 1");
});
