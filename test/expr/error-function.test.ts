import { expect, it } from 'vitest';
import { erf, erfc, scaledErfc } from '../../src/expr/error-function.js';

// As the C library's erf and erfc give them.
const ERF = [
  [1e-10, 1.1283791670955126e-10],
  [0.1, 0.1124629160182849],
  [0.5, 0.5204998778130465],
  [0.99, 0.8385080695553698],
  [1, 0.8427007929497149],
  [1.5, 0.9661051464753108],
  [2, 0.9953222650189527],
  [3, 0.9999779095030014],
];
const ERFC = [
  [0.1, 0.8875370839817152],
  [0.5, 0.4795001221869535],
  [0.99, 0.1614919304446302],
  [1, 0.15729920705028513],
  [2, 0.004677734981047265],
  [3, 2.2090496998585438e-5],
  [5, 1.5374597944280351e-12],
  [10, 2.088487583762545e-45],
  [26, 5.663192408856143e-296],
];

it.each(ERF)('erf(±%d) is ±%d', (x, expected) => {
  expect(Math.abs(erf(x) / expected - 1)).toBeLessThan(1e-14);
  expect(erf(-x)).toBe(-erf(x));
});

it.each(ERFC)('erfc(%d) is %d', (x, expected) => {
  expect(Math.abs(erfc(x) / expected - 1)).toBeLessThan(2e-14);
  expect(erfc(-x)).toBeCloseTo(2 - expected, 14);
});

it('has the right limits', () => {
  const points = [-Infinity, -1e200, 0, 1e200, Infinity, Number.NaN];
  expect(points.map(erf)).toEqual([-1, -1, 0, 1, 1, Number.NaN]);
  expect(points.map(erfc)).toEqual([2, 2, 1, 0, 0, Number.NaN]);
});

it.each([1e3, 1e8])('scaledErfc(%d) follows the asymptotic series', (x) => {
  expect(scaledErfc(x) * x * Math.sqrt(Math.PI)).toBeCloseTo(1 - 1 / (2 * x ** 2) + 3 / (4 * x ** 4), 14);
});
