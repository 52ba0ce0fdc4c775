/**
 * Spreads a source over the distance that diffusion covers in a step, and keeps its sum. Left on the nodes where two
 * levels meet, the difference of their fluxes would be a spike that makes the next difference larger still.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Stencil } from '../../discretize/schemes/stencil.js';
import type { Program, Semidiscretization, Stores } from '../../discretize/semidiscretization.js';
import { callOn } from '../../discretize/semidiscretization.js';
import { CENTRE, own, unknown } from '../../discretize/symbols.js';
import { divide, multiply, subtract, sum } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { moved } from '../../grid/level.js';
import type { Mesh } from '../../grid/mesh.js';
import { stabilizedStep } from '../../integrate/stabilized-step.js';
import type { System } from '../../integrate/system.js';
import { instant } from '../../integrate/time.js';
import { Masses } from '../../interp/masses.js';

export class Diffusion {
  private readonly program: () => Program;
  private readonly masses = new WeakMap<Mesh, Masses>();

  constructor(private readonly discrete: Semidiscretization) {
    const storesOn = (stencil: Stencil): Stores => ({
      stores: discrete.model.fields.map((_, field) => {
        const flows = discrete.model.base.lattice.axes.flatMap((axis) =>
          stencil.cells.map(({ corner, present, areas }) => {
            const rise = subtract(unknown(field, moved(CENTRE, axis, 2 * corner[axis] + 1)), unknown(field));
            return divide(multiply(2, present, areas[axis], rise), multiply(spacing(axis), spacing(axis)));
          }),
        );
        return [own('result', field), divide(sum(flows), stencil.volume)];
      }),
    });
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /**
   * Solves v' = D Δv + source from v = 0 over a time of 1, in one step. `stiffness` is the largest eigenvalue
   * that D Δ is to have on the finest level. The source has a density for each field, and none at hanging nodes.
   */
  spread(mesh: Mesh, source: Buffer, stiffness: number): Buffer {
    const { vectors, fieldCount } = this.discrete;
    const { lattice } = mesh.parts[mesh.parts.length - 1].level;
    const diffusivity = stiffness / lattice.axes.reduce((total, axis) => total + 4 / lattice.spacing[axis] ** 2, 0);
    const masses =
      this.masses.get(mesh) ??
      new Masses(mesh, fieldCount, new Float64Array(source.length).fill(1), new Int32Array(mesh.size));
    this.masses.set(mesh, masses);
    const [zero, scratch] = [vectors.clear(vectors.like(source)), vectors.like(source)];
    const system: Pick<System, 'vectors' | 'rhs' | 'constrain'> = {
      vectors,
      rhs: (clock, values, result) => {
        for (const part of mesh.parts) this.program()(callOn(mesh, part, clock, { values, result }));
        masses.lump(vectors.combine(result, [diffusivity, result], [1, source]).values, scratch.values);
      },
      constrain() {},
    };
    // Near the axis of a sphere the eigenvalues are up to 1.6 times as large.
    return stabilizedStep(
      system,
      { clock: instant(0), values: zero },
      instant(1),
      (1 + lattice.domain.metric / 2) * stiffness,
    );
  }
}
