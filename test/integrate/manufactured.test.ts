import fc from 'fast-check';
import { expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { couplingsOf } from '../../src/model/read/settings.js';
import { methods } from '../../src/ode.js';

/** The methods that control their steps on any model with a position and a velocity. */
const general = methods.filter(
  ({ needs }) => !needs.some((need) => need === 'fixedStep' || need.endsWith(':advection')),
);

const problems = fc.record({
  dimension: fc.integer({ min: 1, max: 2 }),
  coordinates: fc.constantFrom('cartesian', 'axisymmetric'),
  condition: fc.constantFrom('v = exact(v)', 'dn(v) = dn(exact(v))', 'dn(v) + v = dn(exact(v)) + exact(v)'),
  frequency: fc.integer({ min: 2, max: 5 }),
  coupling: fc.nat(2),
});

it.each(general)('$name meets manufactured solutions on a moving level, and knows its error', (method) => {
  fc.assert(
    fc.property(problems, ({ dimension, coordinates, condition, frequency, coupling }) => {
      // The source is written out by hand, for v = cos(ωt + x) g(y), and u with u' = v.
      const [g, curvature] = dimension > 1 ? ['(1 + y^2)', 2] : [1, 0];
      const radial = coordinates === 'axisymmetric' ? `- sin(phase) * ${g} / x` : '';
      const couplings = couplingsOf(method).filter((name) => name !== 'none');
      const { outputs, levels } = solve({
        domain: { x: [1, 2], y: dimension > 1 ? [0, 0.5] : undefined, cells: [8, 4].slice(0, dimension), coordinates },
        parameters: { w: frequency },
        define: { phase: 'w * t + x', lap: `-cos(phase) * ${g} + ${curvature} * cos(phase) ${radial}` },
        fields: {
          u: { equation: 'dt(u) = v', exact: `sin(phase) * ${g} / w` },
          v: {
            equation: `dt(v) = 0.05 * laplace(v) - u^3 - w * sin(phase) * ${g} - 0.05 * lap + exact(u)^3`,
            exact: `cos(phase) * ${g}`,
          },
        },
        boundary: [{ side: 'all', v: condition }],
        solve: {
          until: 0.5,
          method: method.name,
          coupling: couplings[coupling % couplings.length],
          levels: 2,
          spaceTolerance: 1,
          refine: [{ where: 'x < 1.1 + t', level: 2 }],
          estimateError: true,
        },
      }).report();
      const [{ error, estimate }] = outputs;
      expect(levels).toHaveLength(2);
      expect(error.v.max).toBeLessThan(method.order > 1 ? 0.01 : 0.1);
      expect(Math.abs(Math.log2(estimate.v.max / error.v.max))).toBeLessThan(1);
    }),
    { numRuns: 2 },
  );
});
