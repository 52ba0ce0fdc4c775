/** A level or a composite grid as a system of equations for an implicit stepper. */

import { type Floating, removeMean } from '../discretize/floating.js';
import type { ImplicitForm } from '../discretize/implicit.js';
import type { Scheme } from '../discretize/scheme.js';
import type { Mesh } from '../grid/mesh.js';
import type { ImplicitSystem, Linearization } from '../integrate/system.js';
import { bicgstab } from '../linear/bicgstab.js';
import { type BlockMatrix, multiplication, type Operator } from '../linear/block-matrix.js';
import { factorIlu, type Preconditioner } from '../linear/ilu.js';
import { factorMultilevel } from '../linear/multilevel.js';
import { doubles, singles } from '../wasm/code.js';
import type { Buffer } from '../wasm/heap.js';
import { rangeOf } from './scales.js';

export interface Equations {
  readonly scheme: Scheme;
  readonly form: ImplicitForm;
  readonly floating: Floating;
}

export function implicitSystem(
  { scheme, form, floating }: Equations,
  mesh: Mesh,
  wanted: readonly number[],
): ImplicitSystem {
  let tolerances = wanted;
  const { machine, vectors, fieldCount } = scheme;
  const afloat = floating.on(mesh);
  const project = (vector: Buffer, nodes: 'rows' | 'nodes'): void => {
    for (const group of afloat) removeMean(mesh, group, group[nodes], vector.values, fieldCount);
  };

  /** A condition that replaces a balance has other units, and must count for nothing beside one. */
  const balanceVolumes = (field: number): Float64Array => {
    const [volumes, replaced] = [mesh.volumes.slice(), scheme.replacedOn(mesh)];
    for (let node = 0; node < volumes.length; node++) if ((replaced[node] >> field) & 1) volumes[node] *= 1e-40;
    return volumes;
  };

  /** The matrix of a floating field is singular. That of its preconditioner is made regular at one node. */
  const precondition = (matrix: BlockMatrix): Preconditioner & { readonly smooth?: Operator } => {
    const pins = afloat.map(({ field, rows }) => (rows[rows.length - 1] * fieldCount + field) * fieldCount + field);
    for (const pin of pins) matrix.diagonal.values[pin] *= 2;
    // In one dimension ILU is the exact factorization, and double precision keeps it so.
    const ilu =
      scheme.model.domain.dimension === 1
        ? factorIlu(machine, matrix, doubles)
        : factorMultilevel(vectors, matrix, singles, balanceVolumes);
    for (const pin of pins) matrix.diagonal.values[pin] /= 2;
    return ilu;
  };
  const projected =
    (operator: Operator, nodes: 'rows' | 'nodes'): Operator =>
    (vector, result) => {
      operator(vector, result);
      project(result, nodes);
    };

  return {
    residual(stage, values, result) {
      form.residual(mesh, stage, values, result);
      project(result, 'rows');
    },
    linearize(stage, values, residual) {
      // A field that outgrows its scale within the step cannot be solved for below its rounding errors.
      tolerances = wanted.map((tolerance, field) =>
        Math.max(tolerance, 1e-12 * Math.max(...rangeOf(values.values, fieldCount, field).map(Math.abs))),
      );
      const matrix = form.linearize(mesh, stage, values, residual, tolerances);
      project(residual, 'rows');
      const ilu = precondition(matrix);
      const multiply = projected(multiplication(machine, matrix), 'rows');
      let invert = ilu.apply;
      const solve: Linearization['solve'] = (rightSide, correction, stopping) => {
        const outcome = bicgstab(vectors, multiply, projected(invert, 'nodes'), rightSide, correction, stopping);
        if (outcome.converged || !ilu.smooth || invert === ilu.smooth) return outcome;
        // Coarse corrections can do harm, as where the matrix is indefinite.
        invert = ilu.smooth;
        const again = solve(rightSide, correction, stopping);
        return { ...again, iterations: outcome.iterations + again.iterations };
      };
      return { solve, singularEntry: ilu.singularRow };
    },
    correct({ values }, factor, { values: correction }) {
      for (let field = 0; field < fieldCount; field++) {
        const weight = factor * tolerances[field];
        for (let entry = field; entry < values.length; entry += fieldCount) values[entry] += weight * correction[entry];
      }
      mesh.fillHanging(values, fieldCount);
    },
  };
}
