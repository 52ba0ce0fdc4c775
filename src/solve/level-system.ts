/** A level as a system of equations for an implicit stepper. */
import type { ImplicitForm } from '../discretize/implicit.js';
import type { Scheme } from '../discretize/scheme.js';
import type { Level } from '../grid/level.js';
import type { ImplicitSystem } from '../integrate/system.js';
import { bicgstab } from '../linear/bicgstab.js';
import { multiplication } from '../linear/block-matrix.js';
import { factorIlu } from '../linear/ilu.js';
import { doubles, singles } from '../wasm/code.js';

export function implicitSystem(
  { machine, vectors }: Scheme,
  form: ImplicitForm,
  level: Level,
  tolerances: readonly number[],
): ImplicitSystem {
  return {
    stored: ({ clock, values }) => form.stored(level, clock, values),
    residual: (stage, values, result) => form.residual(level, stage, values, result),
    linearize(stage, values, residual) {
      const matrix = form.linearize(level, stage, values, residual, tolerances);
      // In one dimension ILU is the exact factorization, and double precision keeps it so.
      const ilu = factorIlu(machine, matrix, level.lattice.dimension === 1 ? doubles : singles);
      const multiply = multiplication(machine, matrix);
      return {
        solve: (rightSide, correction, stopping) =>
          bicgstab(vectors, multiply, ilu.apply, rightSide, correction, stopping),
        singularEntry: ilu.singularRow,
      };
    },
    correct({ values }, factor, { values: correction }) {
      tolerances.forEach((tolerance, field) => {
        for (let entry = field; entry < values.length; entry += tolerances.length)
          values[entry] += factor * tolerance * correction[entry];
      });
    },
  };
}
