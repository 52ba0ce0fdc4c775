/** The curvature monitor of VLUGR2: max over the fields of weight · Σ |h² u''| over the axes. */

import type { Buffer } from '../../backend/heap.js';
import type { Stencil } from '../../discretize/schemes/stencil.js';
import type { Program, Semidiscretization, Stores } from '../../discretize/semidiscretization.js';
import { input, own } from '../../discretize/symbols.js';
import { apply, multiply, sum } from '../../expr/graph.js';
import type { LevelMonitor, LevelView } from './monitor.js';

export class CurvatureMonitor implements LevelMonitor {
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { fields, base } = discrete.model;
    const storesOn = (stencil: Stencil): Stores => {
      const curvatures = fields.map((_, field) =>
        multiply(
          input(field),
          sum(base.lattice.axes.map((axis) => apply('abs', stencil.secondDifference(field, axis)))),
        ),
      );
      return {
        layouts: { result: { width: 1 } },
        stores: [[own('result', 0), curvatures.reduce((a, b) => apply('max', a, b))]],
      };
    };
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /** At every node, in units of the tolerance. Border nodes, whose values are not the level's own, get zero. */
  measure({ level, clock, values, scales }: LevelView): Buffer {
    const { model, machine } = this.discrete;
    const inputs = model.fields.map(
      ({ spaceWeight }, field) => spaceWeight / (scales[field] * model.settings.spaceTolerance),
    );
    const result = this.discrete.vectors.clear(machine.heap.allocate(level.nodes.size));
    this.program()({ level, clock, arrays: { values, result }, inputs });
    return result;
  }
}
