import { expect, it } from 'vitest';
import { beside, references, relativeError, reportOf } from '../support/models.js';

it.each(['rkc', 'bdf2'])('ignites and burns the hot spot with %s', (method) => {
  const report = reportOf('hotspot', `solve.method=${method}`);
  expect(Math.abs(report.events.ignition - references.hotspot.events.ignition)).toBeLessThan(2e-4);
  for (const { label, value, expected } of beside(report, 'hotspot', 'heat')) {
    expect(relativeError(value, expected), label).toBeLessThan(0.01);
  }
});
