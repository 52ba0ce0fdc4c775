import { expect, it } from 'vitest';
import { maxError, reportOf } from '../support/models.js';

it('follows the Burgers front', () => {
  expect(maxError(reportOf('burgers'))).toBeLessThanOrEqual(0.015);
});

it('follows it through two rooms', () => {
  const report = reportOf('burgers-rooms');
  expect(maxError(report)).toBeLessThanOrEqual(0.015);
  expect(report.outputs.at(-1).nodes[0]).toBe(105);
});

it('follows it through a cube', () => {
  expect(maxError(reportOf('burgers-3d'))).toBeLessThanOrEqual(0.06);
});
