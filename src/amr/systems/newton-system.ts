/** The implicit equations on a level or a composite grid, as Newton's method sees them. */

import type { BlockMatrix } from '../../backend/block-matrix.js';
import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { GridStage } from '../../discretize/implicit.js';
import { linearSystem } from '../../discretize/jacobian/linear-system.js';
import { removeMean } from '../../discretize/jacobian/null-space.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Linearization, NonlinearSystem } from '../../integrate/newton.js';
import { ROUNDING } from '../scales.js';

export class NewtonSystem implements NonlinearSystem<GridStage> {
  /** For each field, the unit of corrections. */
  tolerances: readonly number[];

  constructor(
    private readonly equations: Equations,
    private readonly mesh: Mesh,
    private readonly wanted: readonly number[],
  ) {
    this.tolerances = wanted;
  }

  residual(stage: GridStage, values: Buffer, result: Buffer): void {
    this.equations.implicit.residual(this.mesh, stage, values, result);
    this.project(result);
  }

  /** The Jacobian with respect to the fields in units of their tolerances. It gives the residual too. */
  matrix(stage: GridStage, values: Buffer, residual: Buffer): BlockMatrix {
    const { vectors, fieldCount } = this.equations.discrete;
    // A field that outgrows its scale within the step cannot be solved for below its rounding errors.
    this.tolerances = vectors
      .ranges(values, fieldCount)
      .map(([low, high], field) => Math.max(this.wanted[field], ROUNDING * Math.max(high, -low)));
    const matrix = this.equations.implicit.linearize(this.mesh, stage, values, residual, this.tolerances);
    this.project(residual);
    return matrix;
  }

  solverFor(matrix: BlockMatrix): Linearization {
    return linearSystem(this.equations.discrete, this.mesh, matrix, this.equations.nullSpaces.on(this.mesh));
  }

  linearize(stage: GridStage, values: Buffer, residual: Buffer): Linearization {
    return this.solverFor(this.matrix(stage, values, residual));
  }

  /** Converts a change of the values to units of tolerance, in place. */
  inTolerances(change: Buffer): Buffer {
    const reciprocals = this.tolerances.map((tolerance) => 1 / tolerance);
    return this.equations.discrete.vectors.scaleByField(change, reciprocals);
  }

  correct(values: Buffer, factor: number, correction: Buffer): void {
    const weights = this.tolerances.map((tolerance) => factor * tolerance);
    this.equations.discrete.vectors.addByField(values, weights, correction);
    this.equations.implicit.hanging.fill(this.mesh, values);
  }

  /** Converts a correction of these values to the units of the fields, in place. */
  inFieldUnits(correction: Buffer, values: Buffer): Buffer {
    const { discrete, implicit } = this.equations;
    implicit.hanging.fillChange(this.mesh, values, discrete.vectors.scaleByField(correction, this.tolerances));
    return correction;
  }

  /** Takes out the part of a residual that no correction could remove, where the Jacobian is singular. */
  private project(residual: Buffer): void {
    const { nullSpaces, discrete } = this.equations;
    for (const space of nullSpaces.on(this.mesh))
      removeMean(this.mesh, space, space.rows, residual.values, discrete.fieldCount);
  }
}
