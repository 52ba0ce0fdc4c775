/** `output.integrals`, over the domain and along parts of its boundary. */

import { compositeValues, type HierarchyState, meshOfLevels } from '../../amr/state.js';
import type { Buffer } from '../../backend/heap.js';
import { NodeEquations } from '../../discretize/schemes/node-equations.js';
import { callOn, type Program, type Semidiscretization } from '../../discretize/semidiscretization.js';
import { own } from '../../discretize/symbols.js';
import { sum, ZERO } from '../../expr/graph.js';
import type { Output } from '../report.js';
import { clockOf, compositeSampler, integral } from './composite.js';

export class Integrals {
  /** The integrands over the domain, at the nodes of the composite grid and in a new buffer. */
  readonly integrands: (state: HierarchyState) => Buffer;
  /** At the nodes of the boundary, each integrand along it times the node's area over its volume. */
  private readonly alongBoundary: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { output, boundary } = discrete.model;
    const overDomain = output.integrals.map(({ of, isAlongBoundary }) => (isAlongBoundary ? ZERO : of));
    this.integrands = compositeSampler(discrete, overDomain, discrete.data.inVolume);
    this.alongBoundary = discrete.machine.lazy(() => {
      const equations = new NodeEquations(discrete, discrete.edge, () => ZERO);
      const stores = output.integrals.flatMap(({ name, of, isAlongBoundary }, index) => {
        const parts = boundary.flatMap(({ integrals }, segment) =>
          integrals.includes(name)
            ? [equations.alongSegment(discrete.walls.closures[segment].observed(of), segment).value]
            : [],
        );
        return isAlongBoundary ? [[own('result', index), sum(parts)] as const] : [];
      });
      return discrete.program({ layouts: { result: { width: output.integrals.length } }, stores });
    });
  }

  measure(state: HierarchyState): Pick<Output, 'integrals'> {
    const { integrals } = this.discrete.model.output;
    const [mesh, result] = [meshOfLevels(state.levels), this.integrands(state)];
    if (integrals.some(({ isAlongBoundary }) => isAlongBoundary)) {
      const values = compositeValues(this.discrete, state.levels);
      for (const part of mesh.parts) this.alongBoundary()(callOn(mesh, part, clockOf(state), { values, result }));
    }
    return { integrals: Object.fromEntries(integrals.map(({ name }, index) => [name, integral(mesh, result, index)])) };
  }
}
