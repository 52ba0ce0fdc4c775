import { describe, expect, it } from 'vitest';
import { maxError, relativeError, reportOf } from '../support/models.js';

describe('one level, against Trompert (1994)', () => {
  it.each([
    [20, 0.5, 0.03882],
    [40, 0.125, 0.01389],
    [80, 0.03125, 0.003474],
  ])('the cone on %i cells a side with implicit Euler steps of %f', (cells, step, expected) => {
    const report = reportOf(
      'cone',
      'solve.until=2',
      'solve.method=implicit-euler',
      'solve.levels=1',
      `domain.cells=${cells}`,
      `solve.step=${step}`,
    );
    expect(report.steps.accepted).toBe(2 / step);
    expect(relativeError(maxError(report), expected)).toBeLessThan(0.005);
  });

  it('the coupled cone', () => {
    const { u, v } = reportOf('coupled-cone', 'solve.levels=1').outputs.at(-1).error;
    expect(relativeError(u.max, 0.04397)).toBeLessThan(0.005);
    expect(relativeError(v.max, 0.0443)).toBeLessThan(0.005);
  });
});

describe('adaptive', () => {
  it.each(['bdf2', 'rkc'])('the cone with %s is nearly as accurate as a uniform 80 x 80 grid', (method) => {
    const report = reportOf('cone', `solve.method=${method}`, 'solve.timeTolerance=1e-6');
    expect(maxError(report)).toBeLessThanOrEqual(1.25 * 0.003126);
    expect(report.levels[3].meanNodes).toBeLessThan(81 ** 2 / 2);
  });

  it.each(['bdf2', 'rkc'])('so is the non-update variant with %s', (method) => {
    expect(maxError(reportOf('cone', `solve.method=${method}`, 'solve.coupling=none'))).toBeLessThanOrEqual(
      1.5 * 0.003126,
    );
  });

  it('the coupled cone', () => {
    expect(maxError(reportOf('coupled-cone'))).toBeLessThanOrEqual(0.0012);
  });

  it('the skew wave is near the uniform 160 x 160 error of Trompert (1994), 0.001692', () => {
    expect(maxError(reportOf('skew-wave', 'solve.spaceTolerance=0.002'))).toBeLessThanOrEqual(1.5 * 0.001692);
  });
});
