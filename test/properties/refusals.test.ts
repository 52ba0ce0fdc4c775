import fc from 'fast-check';
import { expect, it } from 'vitest';
import { start } from '../../src/index.js';
import { unfittedDraws } from './features/draws.js';
import { fitted } from './features/fitting.js';
import { controlledSteps, REFUSALS } from './features/methods.js';
import { problemOf } from './manufactured/problem.js';

// So a combination that comes to be allowed cannot stay out of the draws unnoticed.
it.each(REFUSALS)('what is not drawn is refused, in the words $words', (refusal) => {
  const others = REFUSALS.filter((other) => other !== refusal);
  const refused = unfittedDraws()
    .map((draw) => fitted(draw, others))
    .filter((draw) => refusal.holds(draw) && !others.some(({ holds }) => holds(draw)));
  fc.assert(
    fc.property(refused, (draw) => {
      const problem = problemOf(draw);
      const steps = draw.isSteady ? {} : controlledSteps(draw, problem.geometry, 8);
      const model = problem.modelOn(4, { levels: 2, estimateError: draw.hasEstimate, ...steps });
      expect(() => start(model)).toThrow(refusal.words);
    }),
    { numRuns: 4, unbiased: true, endOnFailure: true },
  );
});
