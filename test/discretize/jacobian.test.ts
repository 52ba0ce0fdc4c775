/** The assembled Jacobian against differences of the residual, entry by entry. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/backend/machine.js';
import { ImplicitForm } from '../../src/discretize/implicit.js';
import { Semidiscretization } from '../../src/discretize/semidiscretization.js';
import { compositeOf, meshOf } from '../../src/grid/mesh.js';
import { instant } from '../../src/integrate/time.js';
import { checkModel } from '../../src/model/model.js';
import { domainDefinition, randomNumbers, scatteredCells, seeds, shapes } from '../support/arbitraries.js';
import { bufferOf, denseOf } from '../support/matrices.js';
import { PlainLattice, range, shifted } from '../support/points.js';

const STEP = 1e-6;
/** Of the cells of random models, along each axis. */
const SIZES = [0.5, 0.75, 1];

function discretized({ equations, functions, ...rest }, coupling = 'injection') {
  const fields = Object.fromEntries(
    Object.entries(equations).map(([name, equation]) => [name, { equation, initial: 1 }]),
  );
  const model = checkModel({ ...rest, fields, solve: { until: 1, levels: 3, coupling } }, functions);
  const discrete = new Semidiscretization(model, new Machine());
  return { model, heap: discrete.machine.heap, form: new ImplicitForm(discrete) };
}

/** At random values between 0.5 and 1.5. Released buffers are left full of NaN, to show entries that are never set. */
function linearized({ model, heap, form }, mesh, random) {
  const filled = (length) =>
    bufferOf(
      heap,
      range(0, length).map(() => 0.5 + random()),
    );
  const values = filled(mesh.size * model.fields.length);
  form.hanging.fill(mesh, values);
  const stage = { clock: instant(0.3), weight: 7, past: filled(mesh.size * model.stored.length) };
  const sizes = model.fields.map((_, field) => 0.5 + field);
  heap.scoped(() => heap.allocate(200_000).values.fill(Number.NaN));
  const residual = heap.allocate(values.length);
  return { values, stage, sizes, residual, matrix: form.linearize(mesh, stage, values, residual, sizes) };
}

function expectOrderedRows({ rows, starts, columns }) {
  const isOrdered = (row) => {
    const [first, firstUpper, end] = starts.integers.subarray(2 * row);
    const all = [
      -1,
      ...columns.integers.subarray(first, firstUpper),
      row,
      ...columns.integers.subarray(firstUpper, end),
      rows,
    ];
    return all.every((column, place) => place === 0 || all[place - 1] < column);
  };
  expect(range(0, rows).filter((row) => !isOrdered(row))).toEqual([]);
}

function expectJacobianOn(discrete, mesh, random) {
  const { model, heap, form } = discrete;
  const { values, stage, sizes, residual, matrix } = linearized(discrete, mesh, random);
  const [size, result] = [sizes.length, heap.allocate(values.length)];
  const residualWith = (entry, change) => {
    const kept = values.values[entry];
    values.values[entry] += change;
    form.hanging.fill(mesh, values);
    form.residual(mesh, stage, values, result);
    values.values[entry] = kept;
    return result.values.slice();
  };
  expectOrderedRows(matrix);
  const plain = residualWith(0, 0);
  expect(
    plain.findIndex((value, row) => !(Math.abs(residual.values[row] - value) <= 1e-10 * (1 + Math.abs(value)))),
  ).toBe(-1);

  const dense = denseOf(matrix);
  const border = new Set(mesh.hanging.nodes);
  const rowSizes = dense.to2DArray().map((row) => Math.max(...row.map(Math.abs)));
  const name = (entry) => {
    const node = Math.floor(entry / size);
    const { level, first } = mesh.partOf(node);
    return `${model.fields[entry % size].name}(${level.nodes.pointAt(node - first)}) at node ${node}`;
  };
  const misses = [];
  for (let column = 0; column < values.length; column++) {
    const [above, below] = [STEP, -STEP].map((change) => residualWith(column, change));
    for (let row = 0; row < values.length && misses.length < 5; row++) {
      const slope = (sizes[column % size] * (above[row] - below[row])) / (2 * STEP);
      // A hanging node has the equation "no change".
      const expected = slope + Number(row === column && border.has(Math.floor(row / size)));
      const found = dense.get(row, column);
      if (!(Math.abs(found - expected) <= 1e-6 * rowSizes[row] + 1e-8 * Math.abs(plain[row]) + 1e-8)) {
        misses.push(`row ${name(row)}, column ${name(column)}: ${found}, not ${expected}`);
      }
    }
  }
  expect(misses).toEqual([]);
}

/** On the base level, and on a ragged finer one. */
function expectJacobian(definition, seed = 1) {
  const discrete = discretized(definition);
  const { base } = discrete.model;
  const share = Math.min(0.7, 50 / 2 ** base.lattice.dimension / base.cells.size);
  for (const level of [base, base.refined(scatteredCells(base, { seed, share }))]) {
    expectJacobianOn(discrete, meshOf(level), randomNumbers(seed));
  }
}

/** On the composite grid of two ragged levels, and of three where that stays small. */
function expectCompositeJacobian(definition) {
  const discrete = discretized(definition, 'conservative');
  const levels = [discrete.model.base];
  const { dimension } = levels[0].lattice;
  for (const count of [[3, 3], [6, 3], [3]][dimension - 1]) {
    const last = levels.at(-1);
    levels.push(last.refined(scatteredCells(last, { seed: 1, share: Math.min(0.5, count / last.cells.size) })));
  }
  const mesh = compositeOf(levels);
  expect(mesh.hanging.parents.length).toBeGreaterThan(0);
  expectJacobianOn(discrete, mesh, randomNumbers(1));
}

const line = { x: [0, 1], cells: 7 };
const square = { x: [0, 1], y: [0, 2], cells: [5, 4] };
const holed = { ...square, remove: { hole: { x: [0.4, 0.6], y: [0.5, 1] } } };
const cube = { x: [0, 1], y: [0, 1.5], z: [0, 2], cells: [4, 3, 3] };

const MODELS = {
  'zones in axisymmetric coordinates': {
    domain: { ...square, coordinates: 'axisymmetric' },
    parameters: { k: 1, n: 0.4 },
    zones: [{ where: 'y > 0.7 + 0.5 * x', k: 0.01, n: 0.2 }],
    equations: { u: 'dt(n * u^2) = div(k * (1 + u) * grad(u)) + n * u' },
    boundary: [
      { side: 'all', u: 'k * dn(u) = 0' },
      { side: 'top', u: 'u = 1' },
    ],
  },
  'nonlinear diffusion with a Robin and a value condition': {
    domain: line,
    equations: { u: 'dt(u^2) = div((1 + u^2) * grad(u)) - u * dx(u) + exp(-1 / u)' },
    boundary: [
      { side: 'left', u: 'dn(u) + u^4 = t' },
      { side: 'right', u: 'u^3 + u = 2' },
    ],
  },
  'an equation that is nonlinear in dt, with dt in a condition, on two pieces': {
    domain: { x: [0, 8], cells: 8, remove: { gap: { x: [1, 3] } } },
    equations: { u: 'dt(u) + dt(u)^3 = u * dxx(u) + dx(u)^2' },
    boundary: [
      { side: 'all', u: 'dt(u) + u * dn(u) = 0' },
      { side: 'gap', u: 'dn(u)^3 + dxx(u) = u' },
    ],
  },
  'six fields, one elliptic and one without derivatives': {
    domain: line,
    equations: {
      a: 'dt(a) = div(grad(a) - a * grad(p))',
      b: 'dt(b) = laplace(b) + a * c',
      c: 'dt(c * a) = -c * b',
      d: 'dt(d) = dxx(d) + dx(a * b)',
      e: 'dt(e) = laplace(e^2) - d',
      p: 'laplace(p) = a - e',
    },
    boundary: [
      { side: 'all', a: 'normal(grad(a) - a * grad(p)) = 0', b: 'dn(b) = c', d: 'd = b', e: 'dn(e) = 0', p: 'p = x' },
    ],
  },
  'JavaScript functions in a flux, a source and a condition': {
    domain: square,
    functions: { k: (u) => 1 + u * u, rate: (u, x) => Math.sin(u * x) },
    equations: { u: 'dt(u) = div(k(u) * grad(u)) + rate(u, x) + dx(k(u))' },
    boundary: [{ side: 'all', u: 'k(u) * dn(u) = rate(u, y)' }],
  },
  'mixed derivatives around a hole, with conditions on ranges': {
    domain: holed,
    equations: { u: 'dt(u) = dxx(u) + u * dxy(u) + dyy(u^2) + dy(u)' },
    boundary: [
      { side: 'all', u: 'dn(u) = u^2' },
      { side: 'bottom', x: [0.13, 0.52], u: 'u = x' },
      {
        side: 'top',
        x: [
          [0.1, 0.35],
          [0.67, 0.9],
        ],
        u: '2 * dn(u) + u = 1',
      },
      { side: 'hole', u: 'dx(u) * dy(u) + dn(u) = u' },
    ],
  },
  'a flux that is undefined where its branch is not taken': {
    domain: holed,
    equations: { u: 'dt(u) = div(if(x < 0.45, 1 + sqrt(0.45 - x) * u, max(u, 1)) * grad(u)) + abs(u - 1)' },
    boundary: [
      { side: 'all', u: 'dn(u) = 0' },
      { side: 'right', u: 'dn(u) = log(x - 0.5) * u' },
    ],
  },
  'brine with dispersion, a gate and a block': {
    domain: holed,
    define: {
      rho: 'exp(0.2 * w)',
      q: '-(grad(p) + [0, rho]) / (1 + w^2)',
      speed: 'sqrt(dot(q, q) + 0.01)',
      J: '-0.2 * speed * grad(w) - 0.8 * dot(q, grad(w)) * q / speed',
    },
    equations: { p: 'dt(rho) + div(rho * q) = 0', w: 'dt(rho * w) + div(rho * (w * q + J)) = 0' },
    boundary: [
      { side: 'all', p: 'normal(q) = 0', w: 'normal(J) = 0' },
      { side: 'top', p: 'p = 1', w: 'dn(w) = 0' },
      { side: 'bottom', x: [0.15, 0.47], p: 'normal(rho * q) = -1', w: 'normal(rho * (w * q + J)) = -0.25' },
    ],
  },
  'periodic axes of one and two cells, where neighbours coincide': {
    domain: { x: [0, 1], y: [0, 1], cells: [1, 2], periodic: ['x', 'y'] },
    equations: { u: 'dt(u) = div([[1 + v, 0.3], [0.2, u]] * grad(u)) + dxy(v)', v: 'dt(v) = laplace(v) + u * dy(u)' },
  },
  'a factor on div, and div within a function': {
    domain: { ...square, periodic: 'x' },
    equations: { u: 'dt(u) = u * div(grad(u)) + atan(0.1 * div([u^2, x * u]))' },
    boundary: [{ side: 'all', u: 'dn(u) = 1 - u' }],
  },
  'an anisotropic flux in three dimensions, with a notch and a periodic axis': {
    domain: { ...cube, periodic: 'y', remove: { notch: { x: [0.75, 1], y: [0, 0.5], z: [0, '2/3'] } } },
    equations: { u: 'dt(u) = div([[1 + u, 0.2, 0], [0, 1, 0.3 * u], [0.1, 0, 2]] * grad(u))' },
    boundary: [
      { side: 'all', u: 'dn(u) = 0' },
      { side: 'top', x: [0.1, 0.6], y: [0.3, 1.1], u: 'u = 1' },
    ],
  },
  'two fields in three dimensions, with all mixed derivatives': {
    domain: cube,
    equations: { u: 'dt(u) = laplace(u) + v * dxy(u) + dxz(v) + dyz(u)', v: 'dt(v) = dzz(v) - u * dx(v)' },
    boundary: [
      { side: 'all', u: 'dn(u) + u * v = 0', v: 'v = u^2' },
      { side: 'x+', z: [0.5, 1.2], v: 'dn(v) = dz(u)' },
    ],
  },
};

/** Models put together from terms in a field `#`, another field `@`, and two axes `%` and `&`. */
function models(dimension) {
  const axes = ['x', 'y', 'z'].slice(0, dimension);
  const any = (...choices) => fc.noBias(fc.constantFrom(...choices));
  const tensor = `[${axes.map((_, i) => `[${axes.map((_, j) => (i === j ? '1 + @' : `0.${i + 1} * #`))}]`)}]`;
  const fluxes = [
    'grad(#)',
    '(1 + # * @) * grad(#)',
    'exp(-@ * %) * grad(#) - # * grad(@)',
    `${tensor} * grad(#)`,
    'grad(#) / sqrt(1 + dot(grad(#), grad(#)))',
    `grad(#) - [${axes.map((axis) => `${axis} * #^2`)}]`,
  ];
  const terms = ['# * @', 'sin(# + % * t)', '@ * d%(#)', 'd%(# * @)^2', '# * d%%(#)', 'dXY(@) / #', 'tanh(d&(@))'];
  const conditions = [
    '# = 1 + %',
    '#^2 + @ = 2',
    'dn(#) = 0',
    'dn(#) = t',
    '@ * dn(#) + #^2 = 1',
    'normal(FLUX) = # * @',
    'dn(#)^3 + d%(@) = #',
    'dt(#) + dn(#) = 0',
  ];
  const field = fc.record({
    stored: any('dt(#)', 'dt(# * exp(@))', '@ * dt(#)', '#'),
    flux: any(...fluxes),
    terms: fc.array(any(...terms), { minLength: 1, maxLength: 2 }),
    conditions: fc.tuple(any(...conditions), any(...conditions)),
    along: fc.tuple(any(...axes), any(...axes)),
  });
  const fields = fc.noBias(fc.array(field, { minLength: 1, maxLength: dimension === 3 ? 2 : 3 }));
  return fc.tuple(shapes(dimension, [9, 5, 3][dimension - 1]), fields).map(([shape, list]) => {
    const names = ['u', 'v', 'w'].slice(0, list.length);
    const written = (textOf) =>
      Object.fromEntries(
        list.map((parts, index) => {
          const meanings = {
            '#': names[index],
            '@': names[(index + 1) % names.length],
            '%': parts.along[0],
            '&': parts.along[1],
          };
          const text = textOf(parts).replace('FLUX', parts.flux).replaceAll('XY', parts.along.toSorted().join(''));
          return [names[index], text.replace(/[#@%&]/g, (sign) => meanings[sign])];
        }),
      );
    const plain = new PlainLattice(shape);
    const entryAt = (cell) => {
      const ranges = axes.map((name, axis) => [
        name,
        [cell[axis] + 0.2, cell[axis] + 1.6].map((at) => at * SIZES[axis]),
      ]);
      return { side: 'all', ...Object.fromEntries(ranges), ...written((parts) => parts.conditions[1]) };
    };
    // The second entry's ranges end between nodes, around the high face of a cell that has a wall there.
    const walled = plain
      .domainCells()
      .find((cell) => plain.axes.some((axis) => !plain.isInDomain(plain.wrap(shifted(cell, axis, 1)))));
    return {
      domain: domainDefinition(shape, SIZES),
      equations: written((parts) => `${parts.stored} = div(${parts.flux}) + ${parts.terms.join(' + ')}`),
      boundary: walled ? [{ side: 'all', ...written((parts) => parts.conditions[0]) }, entryAt(walled)] : [],
    };
  });
}

describe('the Jacobian agrees with differences of the residual', () => {
  it.each(Object.entries(MODELS))('for %s', (_, definition) => expectJacobian(definition));

  it.each(Object.entries(MODELS))('on a composite grid for %s', (_, definition) => expectCompositeJacobian(definition));

  it.each([
    [1, 15],
    [2, 10],
    [3, 4],
  ])('for random models in %i dimensions', (dimension, numRuns) => {
    // Each try compiles its kernels, which makes shrinking too slow.
    fc.assert(fc.property(models(dimension), seeds, expectJacobian), { numRuns, endOnFailure: true });
  });
});

it('the Jacobian has only the couplings that the model has', () => {
  const discrete = discretized({
    domain: square,
    equations: { u: 'dt(u) = laplace(u) + v', v: 'dt(v) = u * v' },
    boundary: [{ side: 'all', u: 'dn(u) = 0' }],
  });
  const { base } = discrete.model;
  const { shape, starts, columns } = linearized(discrete, meshOf(base), randomNumbers(1)).matrix;
  const node = base.nodes.indexOf(2, 2, 0);
  expect(shape).toEqual({ size: 2, entries: [0], usual: [2, 2] });
  const [first, , end] = starts.integers.subarray(2 * node);
  expect([...columns.integers.subarray(first, end)]).toEqual([node - 6, node - 1, node + 1, node + 6]);
});
