import { expect, it } from 'vitest';
import { onLine, outcomeOf } from '../support/small-models.js';

const field = (equation, initial) => ({ equation, initial });
const onRight = (u) => [{ side: 'right', u }];

it.each([
  [
    'a root of another field',
    { T: field('dt(T) = sqrt(Y)', 300), Y: field('dt(Y) = -2', 1) },
    /where Y = -.*in fields.T.equation, from sqrt\(Y\).*max\(Y, 0\)/,
  ],
  [
    'a root beside a guarded one',
    { u: field('dt(u) = if(u > 2, sqrt(u - 2), 0) - 2 + 1e-3 * log(u)', 1) },
    /from log\(u\)/,
  ],
  ['a power between the nodes', { h: field('dt(h) = div(h^1.5 * grad(h)) - 3', '1 - 0.9 * x') }, /h\^1.5.*max\(h, 0\)/],
  ['a root of a slope', { h: field('dt(h) = div(sqrt(dx(h)) * grad(h))', '2 - x') }, /abs\(dx\(h\)\)/],
  ['an axis by hand', { u: field('dt(u) = dxx(u) + dx(u) / x', 'x^2') }, /dx\(u\) \/ x.*domain.coordinates/],
  [
    'a guess of zero in a divisor',
    { T: field('dt(T) = div(grad(T) / rho)', '1 + x'), rho: field('rho * T = 1') },
    /where rho = 0.*rho is under no dt/,
  ],
  [
    'a runaway that another field follows',
    { a: field('dt(a) = 5 * exp(T)', 0), T: field('dt(T) = 5 * exp(T)', 0) },
    /where T = .*exp\(T\).* makes T blow up/,
  ],
  [
    'a wall that heats itself',
    { u: field('dt(u) = laplace(u)', 1) },
    /u\^4 in boundary\[1\].u makes u blow up/,
    onRight('dn(u) = u^4'),
  ],
  [
    'a condition that loses its root',
    { u: field('dt(u) = laplace(u)', 1) },
    /no u that satisfies boundary\[1\].u/,
    onRight('u^2 = 1 - 2 * t'),
  ],
  [
    'a source too strong for a steady state',
    { u: field('laplace(u) + 5 * exp(u) = 0') },
    /may have no solution/,
    onRight('u = 0'),
  ],
  [
    'a guess with no thickness',
    { u: field('div(u * grad(u)) = -1') },
    /coefficient u is zero. u is under no dt/,
    onRight('u = 1'),
  ],
  ['an aquifer that runs dry', { h: field('dt(h) = div(h * grad(h)) - 4', 1) }, /It is h, with h = -/],
  [
    'a shock under central differences',
    { u: field('dt(u) + 9 * u * dx(u) = 0', 'sin(2 * pi * x)') },
    /wiggles.*upwind/,
  ],
])('a failure names its cause: %s', (_name, fields, words, boundary = []) => {
  const { message } = outcomeOf(
    onLine(fields, { domain: { cells: 40 }, boundary, solve: { until: 1, levels: 1, timeTolerance: 1e-2 } }),
  );
  expect(message).toMatch(words);
  expect(message).not.toMatch(/may be ill-posed/);
});
