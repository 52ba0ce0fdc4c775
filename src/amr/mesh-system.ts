/** A level or a composite grid as a system of equations for an implicit stepper. */

import type { Buffer } from '../backend/heap.js';
import type { ImplicitForm } from '../discretize/implicit.js';
import { linearSystem } from '../discretize/jacobian/linear-system.js';
import { type NullSpaces, removeMean } from '../discretize/jacobian/null-space.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import type { Mesh } from '../grid/mesh.js';
import type { ImplicitSystem } from '../integrate/system.js';
import { ROUNDING } from './scales.js';

export interface Equations {
  readonly discrete: Semidiscretization;
  readonly form: ImplicitForm;
  readonly floating: NullSpaces;
}

export interface MeshSystem extends ImplicitSystem {
  /** Converts a change of the values, in place. */
  inTolerances(change: Buffer): Buffer;
}

export function implicitSystem(
  { discrete, form, floating }: Equations,
  mesh: Mesh,
  wanted: readonly number[],
): MeshSystem {
  let tolerances = wanted;
  const { vectors, fieldCount } = discrete;
  const nullSpaces = floating.on(mesh);
  const project = (residual: Buffer): void => {
    for (const group of nullSpaces) removeMean(mesh, group, group.rows, residual.values, fieldCount);
  };

  return {
    residual(stage, values, result) {
      form.residual(mesh, stage, values, result);
      project(result);
    },
    linearize(stage, values, residual) {
      // A field that outgrows its scale within the step cannot be solved for below its rounding errors.
      tolerances = vectors
        .ranges(values, fieldCount)
        .map(([low, high], field) => Math.max(wanted[field], ROUNDING * Math.max(high, -low)));
      const matrix = form.linearize(mesh, stage, values, residual, tolerances);
      project(residual);
      return linearSystem(discrete, mesh, matrix, nullSpaces);
    },
    inTolerances(change) {
      return vectors.scaleByField(
        change,
        tolerances.map((tolerance) => 1 / tolerance),
      );
    },
    correct(values, factor, correction) {
      vectors.addByField(
        values,
        tolerances.map((tolerance) => factor * tolerance),
        correction,
      );
      mesh.fillHanging(values.values, fieldCount);
    },
  };
}
