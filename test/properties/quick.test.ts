import fc from 'fast-check';
import { describe, it } from 'vitest';
import { CHANGES } from './invariance/changes.js';
import { PROPERTIES } from './properties.js';

/** Three dimensions cost too much here, and are left to the system suite and the long run. */
function requireHolds({ draws, check }, numRuns, features = {}, shift = 0) {
  const arbitrary = draws({ dimension: fc.constantFrom(1, 1, 2), ...features });
  fc.assert(fc.property(arbitrary, check), {
    seed: fc.readConfigureGlobal().seed + shift,
    numRuns,
    unbiased: true,
    endOnFailure: true,
  });
}

describe('on manufactured solutions', () => {
  it('the error falls at second order with the cell size', () => requireHolds(PROPERTIES.spaceOrder, 8));

  it("the error falls at the method's order with the step", () => requireHolds(PROPERTIES.timeOrder, 6));

  it('the adaptive error is within 3 times that of the uniform finest grid', () =>
    requireHolds(PROPERTIES.adaptivity, 5));
});

describe('a result stays the same', () => {
  it.each(Object.keys(CHANGES).map((change, index) => [change, index]))('under the change "%s"', (change, index) =>
    requireHolds(PROPERTIES.invariance, 1, { change: fc.constant(change) }, index),
  );
});
