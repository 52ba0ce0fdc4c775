/**
 * Hundsdorfer's blend: `upwind` carries θ u + (1 - θ) ū, with ū extrapolated from the history, so that it is explicit
 * where θ = 0. Splitting is the same with implicit Euler, θ = 0 everywhere, and the last solution for ū.
 */

import type { Stage } from '../discretize/implicit.js';
import type { Mesh } from '../grid/mesh.js';
import type { Bdf, History } from '../integrate/bdf.js';
import { METHODS } from '../model/schema/definition.js';
import type { Workshop } from './workshop.js';

/** Explicit up to this Courant number; past it, the θ with the best bound for positivity. */
const EXPLICIT_COURANT = 1 / 2;
const THETA = 3 / 4;

/** The stage with its `blend`, if the method has one. */
export function blended({ discrete, courant }: Workshop, bdf: Bdf, mesh: Mesh, history: History, stage: Stage): Stage {
  const { model, machine, fieldCount } = discrete;
  if (METHODS[model.settings.method] !== 'blended') return stage;
  const [last] = history;
  const blend = machine.heap.allocate(mesh.size * (1 + fieldCount));
  machine.heap.scoped(() => {
    const trend = bdf.trend(history.slice(0, bdf.order), stage.clock.time);
    const rates =
      model.settings.method === 'splitting' ? undefined : courant.ratesOn(mesh, stage.clock, last.values).values;
    const [result, values, changes] = [blend.values, last.values.values, trend.values];
    const mostRate = EXPLICIT_COURANT / (stage.clock.time - last.clock.time);
    for (let node = 0, next = 0; node < mesh.size; node++) {
      // The first step is that of implicit Euler.
      const theta = rates && !(rates[node] <= mostRate) ? (history.length > 1 ? THETA : 1) : 0;
      result[next++] = theta;
      for (let entry = node * fieldCount; entry < (node + 1) * fieldCount; entry++)
        result[next++] = (1 - theta) * (values[entry] + changes[entry]);
    }
    mesh.fillHanging(result, 1 + fieldCount);
  });
  return { ...stage, blend };
}
