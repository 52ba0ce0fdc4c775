/** A step of a one-step method, such as `dirk3`, on a mesh: its stages get the system, the border and the forcing. */

import type { Buffer } from '../backend/heap.js';
import { partOf } from '../discretize/semidiscretization.js';
import { halvedImplicit } from '../integrate/halved.js';
import type { OneStepMethod, Stepping } from '../integrate/system.js';
import type { ImplicitTask, Taken } from './implicit-task.js';
import { takeOf } from './implicit-task.js';
import { implicitSystem } from './mesh-system.js';
import { newtonTolerances } from './scales.js';
import { solveOn } from './solve-on.js';
import { spaceErrorOn } from './space-error.js';
import type { Workshop } from './workshop.js';

export function byStages(workshop: Workshop, task: ImplicitTask, method: OneStepMethod): Taken {
  const {
    tape,
    form,
    hierarchy,
    discrete: { vectors, model },
  } = workshop;
  const {
    state,
    mesh,
    fields: [start],
    densities: [{ values: densities }],
    clock,
    effort,
  } = task;
  const tolerances = newtonTolerances(model, state.extents);
  const system = implicitSystem(workshop, mesh, tolerances);
  const taken = tape.role === 'space' ? takeOf(workshop, task).implicit : undefined;
  const ends =
    taken &&
    [taken.fields[0], { clock, values: taken.values }].map((end) =>
      spaceErrorOn(workshop, mesh, end.clock, end.values),
    );
  if (ends && taken.source) {
    vectors.combine(ends[0], [1, ends[0]], [1, taken.source], [-1, ends[1]]);
    ends[1] = taken.source;
  }
  const shared: Buffer[] = [];
  let last = start.values;
  const stepping: Stepping = {
    vectors,
    system: {
      ...system,
      linearize(stage, values, residual) {
        const jacobian = system.linearize(stage, values, residual);
        if (task.experience?.kept) task.experience.kept.jacobian = jacobian;
        return {
          ...jacobian,
          solve(rightSide, correction, stopping) {
            const outcome = jacobian.solve(rightSide, correction, stopping);
            effort.newton++;
            effort.linear += outcome.iterations;
            return outcome;
          },
        };
      },
    },
    algebraic: model.fields.map(({ isAlgebraic }) => Number(isAlgebraic)),
    stored: (at) => form.stored(mesh, at.clock, at.values),
    stage(at, weight, past) {
      const fraction = (at.time - start.clock.time) / (clock.time - start.clock.time);
      return {
        clock: at,
        weight,
        past,
        forcing: ends && vectors.combine(vectors.like(ends[0]), [1 - fraction, ends[0]], [fraction, ends[1]]),
      };
    },
    solve(stage, values, share = 1) {
      const first = vectors.copy(values);
      last = values;
      const own = implicitSystem(
        workshop,
        mesh,
        tolerances.map((tolerance) => share * tolerance),
      );
      return solveOn(workshop, state, mesh, own, stage, values, () => vectors.copy(first, values), effort, {
        kept: stage.clock === clock ? task.experience?.kept : undefined,
      });
    },
    adopt(vector, unit) {
      if (!task.adopt) return;
      if (unit === 'values') {
        task.adopt(shared.length, vector);
        return;
      }
      const given = vectors.clear(vectors.like(vector));
      task.adopt(shared.length, given);
      vectors.combine(vector, [1, vector], [1, system.inTolerances(given)]);
    },
    share: (values) => shared.push(values),
  };
  const outcome = (tape.role === 'time' ? halvedImplicit(method) : method)(
    stepping,
    { ...start, clock: { ...clock, time: start.clock.time } },
    densities,
    clock,
  );
  if ('kind' in outcome) return { ...outcome, values: last };
  // A Rosenbrock method meets the conditions only to its order.
  for (const part of outcome.abscissae ? [] : mesh.parts)
    hierarchy.valueConditions.impose(part.level, clock, partOf(outcome.values, mesh, part));
  mesh.fillHanging(outcome.values.values, model.fields.length);
  if (tape.isRecording)
    takeOf(workshop, task).implicit = {
      fields: task.fields,
      values: outcome.values,
      settled: outcome.values,
      jacobian: task.experience?.kept?.jacobian,
    };
  return { ...outcome, shared };
}
