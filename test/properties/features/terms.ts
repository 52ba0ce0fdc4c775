/**
 * The terms of the equation of u, as a user writes them. A source is derived from this same text, so a new row needs
 * nothing else. U is u without its offset and unit; D, V and T are a diffusivity, a velocity and the unit of time.
 */

import { wave } from './shapes.js';

const sumOver = ({ axes }, term) => axes.map(term).join(' + ');
const spreading = ({ radialPower }, flux) => (radialPower ? ` + ${radialPower} * ${flux} / x` : '');

/** A factor of the radial component of a vector, which is odd about the axis. */
const oddness = ({ startsOnAxis }, axis) => (startsOnAxis(axis) ? 'X * ' : '');

/** `c` and `layer` are 1 but for a jump. A capacity that `changes` does so with the time or with the field. */
export const STORAGES = {
  plain: { term: () => 'c * dt(u)' },
  factor: { term: (geometry) => `c * (1.5 + ${wave(geometry, 2)} / 2) * dt(u)` },
  stored: { term: (geometry) => `dt(c * (1.5 + ${wave(geometry, 2)} / 2) * u)` },
  growing: { term: () => 'c * (1 + s) * dt(u)', changes: true },
  nonlinear: { term: () => 'dt(c * (u + A * U^3 / 3))', changes: true },
  none: { term: () => '0' },
};

function tensor(geometry) {
  const entry = (row, column) =>
    row === column ? (row === 'x' ? 1 : 0.6) : `${oddness(geometry, row)}${oddness(geometry, column)}0.2`;
  const { axes, vectorOf } = geometry;
  return `D * ${vectorOf(axes.map((row) => vectorOf(axes.map((column) => entry(row, column)))))}`;
}

/** The coefficient k of the flux q = -k grad(u). None exceeds 1.5 D, but for a jump. */
export const DIFFUSIVITIES = {
  constant: () => 'D * layer',
  variable: (geometry) => `D * layer * (1 + ${wave(geometry, 1)} / 2)`,
  nonlinear: () => 'D * layer * (1 + tanh(U) / 2)',
  tensor,
};

/** A spelling that `isBalance` keeps the flux continuous across a jump. One that `dividesByRadius` has no value on the axis. */
export const DIFFUSIONS = {
  div: { term: () => 'div(q)', isBalance: true },
  dx: {
    term: (geometry) =>
      `-(${sumOver(geometry, (axis) => `d${axis}(k * d${axis}(u))`)}${spreading(geometry, 'k * dx(u)')})`,
    isBalance: true,
    dividesByRadius: true,
  },
  laplace: { term: () => '-k * laplace(u)' },
  dxx: {
    term: (geometry) => `-k * (${sumOver(geometry, (axis) => `d${axis}${axis}(u)`)}${spreading(geometry, 'dx(u)')})`,
    dividesByRadius: true,
  },
};

/** The flow has sources, so a balance carries u without its offset, which would multiply the error of div(V). */
export const ADVECTIONS = {
  none: () => '0',
  central: () => 'dot(V, grad(u))',
  div: () => 'div(V * (u - u0))',
  dx: (geometry) => `${geometry.slopeAlong('x')}(${oddness(geometry, 'x')}speed * A * U^2 / 2)`,
  upwind: () => 'div(upwind(V, u - u0))',
};

export function velocity(geometry) {
  const components = geometry.axes.map(
    (axis, index) => `${oddness(geometry, axis)}(${index === 1 ? -0.7 : 0.7} + 0.3 * ${wave(geometry, index)})`,
  );
  return `speed * ${geometry.vectorOf(components)}`;
}

/** Each rises with u, so that no error grows. */
export const REACTIONS = {
  none: () => '0',
  decay: () => '(u - u0) / T',
  cubic: () => 'A * (U + U^3) / T',
  exponential: () => 'A * exp(U) / T',
};

/**
 * The equation of a second field v, whose unit is B. It adds A v / (B T) to the terms of u. A field that `isPosition`
 * has a rate that depends only on u.
 */
export const SECOND_FIELDS = {
  none: undefined,
  diffusing: { terms: 'dt(v) - div(D * grad(v)) - B * U / T', evolves: true, diffuses: true },
  position: { terms: 'dt(v) - B * U / T', evolves: true, isPosition: true },
  elliptic: { terms: 'v - L^2 * laplace(v) - B * U', diffuses: true },
  algebraic: { terms: 'v - B * (U + U^3 / 3)' },
};
