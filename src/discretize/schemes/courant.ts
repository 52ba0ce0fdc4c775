/**
 * The Courant number of the `upwind` terms for a step of length 1: the rate at which they exchange a control volume's
 * contents.
 */

import type { Buffer } from '../../backend/heap.js';
import { differentiate } from '../../expr/differentiate.js';
import type { Expr } from '../../expr/graph.js';
import { apply, divide, multiply, select, sum, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';
import { isDerivativeJet, jet } from '../../model/language/symbols.js';
import { isUpwind, withPlainFluxes } from '../../model/language/upwind.js';
import type { Model } from '../../model/model.js';
import type { Program, Semidiscretization, Stores } from '../semidiscretization.js';
import { callOn } from '../semidiscretization.js';
import { own } from '../symbols.js';
import { capacityOf } from './coefficients.js';
import { divsOf, leavesOf } from './linearized.js';
import { NodeEquations, weightOf } from './node-equations.js';
import type { Stencil } from './stencil.js';

/** For a flux V s, the characteristic speed ∂(V s)/∂u, and the part V ∂s/∂u that the upwind direction follows. */
function speedsOf(flux: Expr, field: number): { ofWaves: Expr; ofFlow: Expr } {
  const terms = leavesOf(flux)
    .filter(isUpwind)
    .map((node) => [withPlainFluxes(differentiate(flux, node)), node.operands[0]]);
  const ofWaves = sum(terms.map(([velocity, carried]) => differentiate(multiply(velocity, carried), jet(field))));
  const ofFlow = sum(terms.map(([velocity, carried]) => multiply(velocity, differentiate(carried, jet(field)))));
  return { ofWaves, ofFlow };
}

function speedOf(flux: Expr, field: number): Expr {
  const { ofWaves, ofFlow } = speedsOf(flux, field);
  return select(apply('less', apply('abs', ofFlow), apply('abs', ofWaves)), ofWaves, ofFlow);
}

/**
 * Finds where `upwind` takes the wrong side. For each flux whose velocity depends on the field itself, this gives the
 * characteristic speed where it is opposed to the velocity, and zero elsewhere. A velocity with derivatives is left
 * out, since it depends on the field through a pressure too.
 */
export function counterflowsIn({ fields }: Model): { field: number; speed: Expr }[] {
  return fields.flatMap(({ equation }, field) =>
    divsOf(equation)
      .flatMap(({ operands }) => operands)
      .filter((flux) => leavesOf(flux).filter(isUpwind).length === 1)
      .map((flux) => speedsOf(flux, field))
      .filter(({ ofWaves, ofFlow }) => ofWaves !== ofFlow && !contains(ofWaves, isDerivativeJet))
      .map(({ ofWaves, ofFlow }) => ({
        field,
        speed: select(apply('less', multiply(ofWaves, ofFlow), 0), apply('abs', ofWaves), 0),
      })),
  );
}

export class Courant {
  /** The Courant number up to which a step of explicit Euler makes no new extremes: 1, or 1/2 with a limiter. */
  readonly bound: number;
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { model, walls } = discrete;
    this.bound = model.settings.limiter === 'first-order' ? 1 : 1 / 2;
    const storesOn = (stencil: Stencil): Stores => {
      const equations = new NodeEquations(discrete, stencil, () => ZERO);
      const rates = model.fields.map(({ equation }, field) => {
        const divs = divsOf(equation).filter((div) => contains(div, isUpwind));
        const rate = sum(
          divs.map((div) => {
            const factor = equations.at(
              divide(differentiate(equation, div), capacityOf(model, field)),
              undefined,
              field,
            ).value;
            return multiply(apply('abs', factor), equations.exchange(div.operands.map((flux) => speedOf(flux, field))));
          }),
        );
        return stencil.isInterior
          ? rate
          : select(weightOf(walls.replacements.filter((other) => other.field === field)), 0, rate);
      });
      return {
        layouts: { result: { width: 1 } },
        stores: [[own('result', 0), rates.reduce((a, b) => apply('max', a, b))]],
      };
    };
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /** The rate at each node, in a new buffer. It is zero at nodes whose values are given. */
  ratesOn(mesh: Mesh, clock: Clock, values: Buffer): Buffer {
    const result = this.discrete.machine.heap.allocate(mesh.size);
    for (const part of mesh.parts) this.program()(callOn(mesh, part, clock, { values, result }));
    const [{ nodes }, rates] = [mesh.hanging, result.values];
    for (let n = 0; n < nodes.length; n++) rates[nodes[n]] = 0;
    return result;
  }

  largestOn(mesh: Mesh, clock: Clock, values: Buffer): number {
    const { model, vectors, machine } = this.discrete;
    return model.carried.length === 0
      ? 0
      : machine.heap.scoped(() => vectors.ranges(this.ratesOn(mesh, clock, values), 1)[0][1]);
  }
}
