import { solve } from '../../src/index.js';

/** Fields on a line of 10 cells, between closed walls unless `boundary` adds to those. */
export function onLine(fields, { boundary = [], domain = {}, ...rest } = {}) {
  const closed = Object.fromEntries(Object.keys(fields).map((name) => [name, `dn(${name}) = 0`]));
  return {
    domain: { x: [0, 1], cells: 10, ...domain },
    fields,
    boundary: [{ side: 'all', ...closed }, ...boundary],
    ...rest,
  };
}

/** The report of a run, also of one that fails. */
export function outcomeOf(model) {
  try {
    return solve(model).report();
  } catch (error) {
    if (!error.report) throw error;
    return error.report;
  }
}

/** The Brusselator just past its Hopf point, with a disturbance of the given size. */
export const brusselator = (size, settings, cells = 40) => ({
  domain: { x: [0, 1], cells },
  parameters: { A: 2, B: 5.45, D1: 0.008, D2: 0.004, L: 0.6 },
  fields: {
    u: { equation: 'dt(u) = D1 / L^2 * laplace(u) + A - (B + 1) * u + u^2 * v', initial: `A + ${size} * sin(pi * x)` },
    v: { equation: 'dt(v) = D2 / L^2 * laplace(v) + B * u - u^2 * v', initial: 'B / A' },
  },
  boundary: [{ side: 'all', u: 'u = A', v: 'v = B / A' }],
  solve: { levels: 1, ...settings },
});

/** u + iv = 1e-9 exp((0.5 + 3i) t), far below the tolerances. */
export const spiral = (settings, more = {}) =>
  onLine(
    {
      u: { equation: 'dt(u) = 0.01 * laplace(u) + 0.5 * u - 3 * v', initial: 1e-9, scale: 1 },
      v: { equation: 'dt(v) = 0.01 * laplace(v) + 0.5 * v + 3 * u', initial: 0, scale: 1 },
      ...more,
    },
    { domain: { cells: 4 }, solve: settings },
  );

/** Porous convection between a warm floor and a cold lid. Its first mode grows at the rate Ra/2 - 2π². */
export const convection = (Ra, size, settings) => ({
  domain: { x: [0, 1], y: [0, 1], cells: 12 },
  define: { q: `-grad(p) + [0, ${Ra} * T]` },
  fields: {
    p: { equation: 'div(q) = 0' },
    T: { equation: 'dt(T) + div(q * T - grad(T)) = 0', initial: `1 - y + ${size} * cos(pi * x) * sin(pi * y)` },
  },
  boundary: [
    { side: 'all', p: 'normal(q) = 0', T: 'dn(T) = 0' },
    { side: ['top', 'bottom'], T: 'T = 1 - y' },
  ],
  solve: settings,
});

/** Fisher's front, which its leading edge pulls. */
export const pulledFront = (length, settings) => ({
  domain: { x: [0, length], cells: length / 4 },
  fields: { u: { equation: 'dt(u) = laplace(u) + u * (1 - u)', initial: '1 / (1 + exp(2 * (x - 10)))' } },
  boundary: [{ side: 'all', u: 'dn(u) = 0' }],
  solve: settings,
  output: { fronts: { f: 'u = 0.5' } },
});
