/** The sources and the flows through the boundary of each balance equation, measured apart for the mass budget. */

import type { Buffer } from '../backend/heap.js';
import { type Expr, subtract, ZERO } from '../expr/graph.js';
import type { Mesh, Part } from '../grid/mesh.js';
import { type GridStage, stageArrays, stageCall, stageRate } from './implicit.js';
import { NodeEquations } from './schemes/node-equations.js';
import type { Stencil } from './schemes/stencil.js';
import type { UpwindSlopes } from './schemes/upwind-slopes.js';
import type { Program, Semidiscretization, Stores } from './semidiscretization.js';
import { own } from './symbols.js';

/** Receives the terms of a balance, as amounts per unit of time. */
export interface TermSink {
  /** The sources at all nodes, per unit of volume, with `width` balances at each node. */
  sources(balance: number, densities: Float64Array, width: number): void;
  /** The flow out through a node's share of a boundary segment. It is negative for an inflow. */
  outflow(balance: number, node: number, segment: number, rate: number): void;
}

/**
 * The terms at the nodes of a mesh, per unit of volume, as rates or summed over time. `rest` is the residual of each
 * balance. `flows` has, for each part of the mesh, the flow through each boundary segment at each row of its wall
 * table.
 */
export interface NodeTerms {
  readonly rest: Buffer;
  readonly sources: Buffer;
  readonly flows: readonly Buffer[];
  /** One buffer that holds all the others, so that they can be summed in one operation. */
  readonly whole: Buffer;
}

/** Allocates the terms for a mesh, with arbitrary contents. */
export function nodeTermsOn(discrete: Semidiscretization, mesh: Mesh): NodeTerms {
  const { balances, boundary } = discrete.model;
  const lengths = [
    mesh.size,
    mesh.size,
    ...mesh.parts.map(({ level }) => discrete.layout(level).wall.count * boundary.length),
  ].map((count) => count * balances.length);
  const whole = discrete.machine.heap.allocate(lengths.reduce((a, b) => a + b));
  let next = 0;
  const [rest, sources, ...flows] = lengths.map((length) => {
    next += length;
    return whole.part(next - length, length);
  });
  return { rest, sources, flows, whole };
}

/** The stores that fill in `NodeTerms`. Unless `hasStorage`, the residual `rest` leaves out the balance's `dt` term. */
export function termStores(
  { model: { balances, boundary }, walls }: Semidiscretization,
  stencil: Stencil,
  equations: NodeEquations,
  hasStorage = true,
): Stores {
  const stores = balances.flatMap(({ field, div, source }, balance): [Expr, Expr][] => [
    [
      own('rest', balance),
      (hasStorage ? equations.equation(field) : equations.at(subtract(div, source), undefined, field)).value,
    ],
    [own('sources', balance), equations.at(source, undefined, field).value],
    ...(stencil.isInterior ? [] : walls.treatments).map(({ [field]: treatment }, segment): [Expr, Expr] => [
      own('flows', balance * boundary.length + segment),
      treatment.kind === 'balance' ? equations.alongSegment(treatment.fluxes.get(div) as Expr, segment).value : ZERO,
    ]),
  ]);
  const byNode = { width: balances.length };
  const flows = { width: balances.length * boundary.length, isByRow: true };
  return { layouts: { rest: byNode, sources: byNode, flows }, stores };
}

export class BalanceTerms {
  private readonly program: () => Program;

  constructor(
    private readonly discrete: Semidiscretization,
    private readonly slopes: UpwindSlopes,
  ) {
    const storesOn = (stencil: Stencil): Stores => {
      const equations = new NodeEquations(discrete, stencil, stageRate(discrete.model));
      const { layouts, stores } = termStores(discrete, stencil, equations);
      return { layouts: { ...stageArrays(discrete.model), ...layouts }, stores };
    };
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /** The terms for the solution of an implicit stage. The residuals of hanging nodes are moved to their parents. */
  measure(mesh: Mesh, stage: GridStage, values: Buffer): NodeTerms {
    const terms = nodeTermsOn(this.discrete, mesh);
    const arrays = {
      values,
      rest: terms.rest,
      sources: terms.sources,
      ...this.slopes.arraysOn(mesh, stage.clock, values, stage.blend),
    };
    for (const [index, part] of mesh.parts.entries())
      this.program()(stageCall(mesh, part, stage, arrays), { byRow: { flows: terms.flows[index] } });
    mesh.lump(terms.rest.values, this.discrete.model.balances.length);
    return terms;
  }

  /**
   * Gives the sources and the flows through the boundary to the sink. Where a condition replaces an equation, the flow
   * is whatever closes the node's balance, so it is taken from the residual `rest`, which becomes zero there.
   */
  book(mesh: Mesh, { rest, sources, flows }: NodeTerms, sink: TermSink): void {
    const { balances } = this.discrete.model;
    balances.forEach(({ source }, balance) => {
      if (source !== ZERO) sink.sources(balance, sources.values, balances.length);
    });
    for (const [index, part] of mesh.parts.entries())
      this.reportFlows(mesh, part, flows[index].values, rest.values, sink);
  }

  private reportFlows(
    { volumes }: Mesh,
    { level, first }: Part,
    flows: Float64Array,
    residual: Float64Array,
    sink: TermSink,
  ): void {
    const { model, walls } = this.discrete;
    const { nodes, data, onBoundary } = this.discrete.layout(level).wall;
    const [width, segments] = [model.balances.length, model.boundary.length];
    model.balances.forEach(({ field }, balance) => {
      const replacements = walls.replacements.filter((replacement) => replacement.field === field);
      const segmentOf = replacements.map(({ segment }) => model.boundary.indexOf(segment));
      for (const row of onBoundary) {
        const node = first + nodes[row];
        for (let segment = 0; segment < segments; segment++) {
          const flow = flows[(row * width + balance) * segments + segment];
          if (flow !== 0) sink.outflow(balance, node, segment, volumes[node] * flow);
        }
        let total = 0;
        for (let n = 0; n < replacements.length; n++) total += data[row * walls.dataCount + replacements[n].datum];
        if (total === 0) continue;
        replacements.forEach(({ datum }, index) => {
          sink.outflow(
            balance,
            node,
            segmentOf[index],
            (-volumes[node] * residual[node * width + balance] * data[row * walls.dataCount + datum]) / total,
          );
        });
        residual[node * width + balance] = 0;
      }
    });
  }
}
