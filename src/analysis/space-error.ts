/** The source of the companion in space: what the discrete equations miss of the exact ones, on the computed solution. */

import type { StepRecord } from '../amr/couplings/coupling.js';
import type { Transfers } from '../amr/hierarchy/transfers.js';
import type { Source } from '../amr/systems/grid-step.js';
import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { Seams } from '../discretize/schemes/seams.js';
import type { Level } from '../grid/level.js';
import { CompositeGrid, type Mesh } from '../grid/mesh.js';
import type { Solution } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { gather, spread } from '../interp/composite.js';
import { agreeingSources } from './mismatch.js';

export class SpaceError {
  private readonly seams: () => Seams;

  constructor(
    private readonly equations: Equations,
    private readonly cubic: Transfers,
  ) {
    this.seams = equations.discrete.machine.lazy(() => new Seams(equations.discrete));
  }

  /** For the steps of one grid, or of all levels of a synchronous step. */
  sources(records: readonly StepRecord[]): Source[] {
    const { vectors, model } = this.equations.discrete;
    const own = records.map(({ mesh, end }) => this.on(mesh, end));
    const agreeing = this.agreeing(records, own);
    return records.map(({ mesh, past: [start], end, nearby }, index) => {
      const last = agreeing[index];
      // A multistep formula needs the equations at the end of its step alone.
      if (model.settings.method.defect) return { forcing: () => last, nearby };
      const first = this.on(mesh, { clock: { ...end.clock, time: start.clock.time }, values: start.values });
      if (last !== own[index]) vectors.combine(first, [1, first], [1, last], [-1, own[index]]);
      const result = vectors.like(first);
      const forcing = ({ time }: Clock): Buffer => {
        const fraction = (time - start.clock.time) / (end.clock.time - start.clock.time);
        return vectors.combine(result, [1 - fraction, first], [fraction, last]);
      };
      return { forcing };
    });
  }

  /** Gives each level cubic values at its border, in place of the linear means of hanging nodes. */
  smoothBorders(levels: readonly Level[], solutions: readonly Buffer[]): readonly Buffer[] {
    const width = solutions[0].length / levels[0].nodes.size;
    for (let depth = 1; depth < levels.length; depth++)
      this.cubic
        .border(levels[depth - 1], levels[depth])
        .apply(solutions[depth - 1].values, solutions[depth].values, width);
    return solutions;
  }

  /**
   * A coarse level may not resolve the solution well enough to know its own truncation error. From the first level on
   * which a step reaches far enough for that to matter, the errors are made to agree with those of the finer levels.
   */
  private agreeing(records: readonly StepRecord[], errors: readonly Buffer[]): readonly Buffer[] {
    const { vectors, model } = this.equations.discrete;
    const first = records.findIndex(({ jacobian }) => !jacobian?.isEasy);
    if (model.settings.coupling !== 'injection' || first < 0 || first + 1 === records.length) return errors;
    const layers = records
      .slice(first)
      .map(({ mesh, end, injected = end.values }) => ({ level: mesh.parts[0].level, own: end.values, injected }));
    const [{ past, end }] = records;
    const copies = errors.slice(first).map((error) => vectors.copy(error));
    const step = end.clock.time - past[0].clock.time;
    return [...errors.slice(0, first), ...agreeingSources(this.equations, layers, copies, end.clock, step)];
  }

  /**
   * In a new buffer: the truncation error, and on a composite grid also what the balances lack where levels meet. There,
   * hanging nodes are linear means, which acts like a jump across the border, and the two levels' fluxes differ.
   */
  private on(mesh: Mesh, { clock, values }: Solution): Buffer {
    const { discrete, implicit, truncation } = this.equations;
    const { vectors, fieldCount, model } = discrete;
    const { heap } = discrete.machine;
    const { error } = truncation().on(mesh, clock, values);
    if (!(mesh instanceof CompositeGrid) || mesh.parts.length === 1) return error;
    // On a line the levels meet in one node. Across a kink or a limited front, no cubic is better than a mean.
    if (model.domain.dimension === 1 || discrete.data.hasKinks || this.cubic.isBounded) return error;
    heap.scoped(() => {
      const { levels } = mesh;
      const byLevel = this.smoothBorders(levels, spread(heap, mesh, values, fieldCount));
      const smooth = gather(heap, mesh, byLevel, fieldCount);
      const [past, residual] = [heap.zeros(mesh.size * model.stored.length), vectors.like(values)];
      const stage = { clock, weight: 0, past, branches: implicit.branches.chosenBy(mesh, clock, values) };
      implicit.residual(mesh, stage, smooth, residual);
      vectors.combine(error, [1, error], [1, residual]);
      implicit.residual(mesh, stage, values, residual);
      vectors.combine(error, [1, error], [-1, residual]);

      const seams = this.seams();
      if (seams.width === 0) return;
      const sampled = levels.map((level, depth) => seams.fluxes(level, clock, byLevel[depth]));
      const fluxes = gather(heap, mesh, this.smoothBorders(levels, sampled), seams.width);
      vectors.combine(error, [1, error], [1, seams.on(mesh, clock, smooth, fluxes)]);
    });
    return error;
  }
}
