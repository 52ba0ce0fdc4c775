/** `output.integrals`, over the domain and along parts of its boundary. */

import { compositeValues, type HierarchyState, meshOfLevels } from '../../amr/state.js';
import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { NodeEquations } from '../../discretize/schemes/node-equations.js';
import { Observed } from '../../discretize/schemes/observed.js';
import { callOn, type Program, type Sampler, type Semidiscretization } from '../../discretize/semidiscretization.js';
import { own } from '../../discretize/symbols.js';
import { sum, ZERO } from '../../expr/graph.js';
import type { Output } from '../report.js';
import { clockOf, compositeSampler, integral } from './composite.js';
import { SideFlows } from './side-flows.js';

export class Integrals {
  /** The integrands over the domain by the formulas at the nodes, on the composite grid and in a new buffer. */
  readonly integrands: (state: HierarchyState) => Buffer;
  /** The same with the scheme's own fluxes and differences, if any has a first derivative. */
  private readonly byCells: Sampler | undefined;
  private readonly hasSlope: readonly boolean[];
  /** At the nodes of the boundary, each integrand along it times the node's area over its volume. */
  private readonly alongBoundary: () => Program;
  private readonly sideFlows: () => SideFlows;
  private readonly discrete: Semidiscretization;

  constructor(equations: Equations) {
    const { discrete } = equations;
    const { output, boundary } = discrete.model;
    const overDomain = output.integrals.map(({ of, isAlongBoundary }) => (isAlongBoundary ? ZERO : of));
    const observed = new Observed(discrete);
    this.discrete = discrete;
    this.integrands = compositeSampler(discrete, overDomain, discrete.data.inVolume);
    this.hasSlope = overDomain.map((of) => observed.holdsSlope(of));
    this.byCells = this.hasSlope.includes(true)
      ? discrete.samplerOf(overDomain, (of, stencil) =>
          observed.holdsSlope(of) ? observed.integrand(of, stencil) : ZERO,
        )
      : undefined;
    this.sideFlows = discrete.machine.lazy(() => new SideFlows(equations));
    this.alongBoundary = discrete.machine.lazy(() => {
      const atEdge = new NodeEquations(discrete, discrete.edge, () => ZERO);
      const stores = output.integrals.flatMap(({ name, of, isAlongBoundary }, index) => {
        const parts = boundary.flatMap(({ integrals }, segment) =>
          integrals.includes(name)
            ? [atEdge.alongSegment(discrete.walls.closures[segment].observed(of), segment).value]
            : [],
        );
        return isAlongBoundary ? [[own('result', index), sum(parts)] as const] : [];
      });
      return discrete.program({ layouts: { result: { width: output.integrals.length } }, stores });
    });
  }

  measure(state: HierarchyState): Pick<Output, 'integrals'> {
    const { reported } = this.totals(state);
    return {
      integrals: Object.fromEntries(this.discrete.model.output.integrals.map(({ name }, n) => [name, reported[n]])),
    };
  }

  /** What each integral gains by the scheme's own fluxes, over the formulas at the nodes. */
  gains(state: HierarchyState): number[] {
    const { atNodes, reported } = this.totals(state);
    return reported.map((total, index) => total - atNodes[index]);
  }

  private totals(state: HierarchyState): { atNodes: number[]; reported: number[] } {
    const { integrals } = this.discrete.model.output;
    const [mesh, clock, result] = [meshOfLevels(state.levels), clockOf(state), this.integrands(state)];
    const hasSides = integrals.some(({ isAlongBoundary }) => isAlongBoundary);
    const values = hasSides || this.byCells ? compositeValues(this.discrete, state.levels) : undefined;
    for (const part of hasSides ? mesh.parts : []) this.alongBoundary()(callOn(mesh, part, clock, { values, result }));
    const atNodes = integrals.map((_, index) => integral(mesh, result, index));
    const [byCells, gains] = [
      this.byCells?.(mesh, clock, values),
      hasSides ? this.sideFlows().gains(state) : undefined,
    ];
    const reported = atNodes.map((total, index) =>
      byCells && this.hasSlope[index]
        ? integral(mesh, byCells, index)
        : total + (gains ? integral(mesh, gains, index) : 0),
    );
    return { atNodes, reported };
  }
}
