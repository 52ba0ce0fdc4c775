/** The stage of a BDF for a shadow of the error estimate, and how it is solved at little cost. */

import type { Buffer } from '../backend/heap.js';
import type { Stage } from '../discretize/implicit.js';
import type { Bdf } from '../integrate/bdf.js';
import { storedHistory } from './coupling.js';
import type { ImplicitTask } from './implicit-task.js';
import { spaceErrorOn } from './space-error.js';
import type { ImplicitTake } from './tape.js';
import type { Workshop } from './workshop.js';

/** A shadow's step is done once its correction is this share of the solution's, whose Jacobian it uses. */
const SHADOW = { share: 0.3, iterations: 6 };

/** With the truncation error of the solution put back. */
export function forShadow(
  workshop: Workshop,
  bdf: Bdf,
  stage: Stage,
  { mesh, clock }: ImplicitTask,
  { fields, values, settled, source }: ImplicitTake,
): Stage {
  const {
    tape,
    discrete: { vectors },
  } = workshop;
  if (tape.role === 'space') return { ...stage, forcing: source ?? spaceErrorOn(workshop, mesh, clock, values) };
  if (fields.length === 1) return stage;
  const history = storedHistory(workshop, mesh, fields);
  const [newest] = storedHistory(workshop, mesh, [{ clock, values: settled }]);
  const [now, last, before] = [clock, ...fields.map((past) => past.clock)].map(({ time }) => time);
  // The error of the first step, that of implicit Euler, shows only in the second, which therefore takes it over.
  const ofFirst = fields.length === 2 ? ((last - before) / (now - last)) ** 2 : 1;
  const { factor } = bdf.errorModel(history, now);
  const share = bdf.order === 2 ? factor * ofFirst : factor;
  vectors.combine(
    stage.past,
    [1, stage.past],
    [-share, newest.values],
    [share, history[0].values],
    [share, bdf.trend(history, now)],
  );
  return stage;
}

/** Whether a few iterations with the solution's Jacobian have solved a shadow's stage. */
export function follows(
  workshop: Workshop,
  { system, jacobian, correction: first }: ImplicitTake,
  stage: Stage,
  values: Buffer,
): boolean {
  const { vectors, machine } = workshop.discrete;
  if (!system || !jacobian || !first) return false;
  return machine.heap.scoped(() => {
    const [residual, correction] = [vectors.like(values), vectors.like(values)];
    const enough = Math.max(1, SHADOW.share * vectors.maxNorm(system.inTolerances(vectors.copy(first, residual))));
    for (let iteration = 0; iteration < SHADOW.iterations; iteration++) {
      system.residual(stage, values, residual);
      if (Number.isNaN(vectors.maxNorm(residual))) return false;
      if (
        !jacobian.solve(residual, correction, {
          target: (size) => (jacobian.isEasy ? 0.1 : 0.01) * size,
          mostIterations: 50,
        }).converged
      )
        return false;
      system.correct(values, -1, correction);
      if (vectors.maxNorm(correction) <= enough) return true;
    }
    return false;
  });
}
