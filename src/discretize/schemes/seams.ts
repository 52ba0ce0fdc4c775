/**
 * The truncation error where two levels meet on a composite grid. Each level has a part of the control volume there,
 * and the scheme leaves out the flux between the parts, since it should cancel. For a smooth solution it does not
 * cancel exactly, because the two levels sample it at different nodes.
 */

import type { Buffer } from '../../backend/heap.js';
import { differentiate } from '../../expr/differentiate.js';
import { divide, type Expr, multiply, select, subtract, sum, ZERO } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import type { Mesh } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';
import { byChainRule } from '../../model/language/differences.js';
import { callOn, type Program, type Sampler, type Semidiscretization } from '../semidiscretization.js';
import { datum, own } from '../symbols.js';
import { divsOf } from './linearized.js';
import { NodeEquations, weightOf } from './node-equations.js';
import { orZero } from './truncation.js';

export class Seams {
  /** The components of the flux of each `div`, at the nodes. There are `width` of them. */
  readonly fluxes: Sampler;
  readonly width: number;
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { model, walls, edge } = discrete;
    const divs = model.fields.map(({ equation }) => divsOf(equation));
    const components = [...new Set(divs.flat().flatMap(({ operands }) => operands))].filter((flux) => flux !== ZERO);
    [this.fluxes, this.width] = [discrete.sampler(components.map(byChainRule), discrete.asValue), components.length];
    this.program = discrete.machine.lazy(() => {
      const equations = new NodeEquations(discrete, edge, () => ZERO);
      const outflow = (flux: Expr, axis: number): Expr => {
        const [area, value] = [this.openArea(axis), own('fluxes', components.indexOf(flux))];
        return flux === ZERO
          ? ZERO
          : select(area, divide(multiply(2, area, value), multiply(edge.volume, spacing(axis))), 0);
      };
      const stores = model.fields.map(({ equation }, field) => {
        const terms = divs[field].map((div) =>
          multiply(equations.at(differentiate(equation, div), undefined, field).value, sum(div.operands.map(outflow))),
        );
        const isReplaced = weightOf(walls.replacements.filter((replacement) => replacement.field === field));
        return [own('result', field), select(isReplaced, 0, orZero(sum(terms)))] as const;
      });
      return discrete.program({ layouts: { fluxes: { width: this.width } }, stores });
    });
  }

  /**
   * What these fluxes would add to each equation, in a new buffer. The shares of hanging nodes are not yet moved to
   * their parents.
   */
  on(mesh: Mesh, clock: Clock, values: Buffer, fluxes: Buffer): Buffer {
    const result = this.discrete.machine.heap.zeros(values.length);
    for (const part of mesh.parts) this.program()(callOn(mesh, part, clock, { values, fluxes, result }));
    return result;
  }

  /**
   * The area of the faces across an axis that pass through the node and are not on the boundary, signed by their
   * outward normal.
   */
  private openArea(axis: number): Expr {
    const { model, walls, edge } = this.discrete;
    const bare = edge.cells.map(({ corner, present, areasAtNode }) =>
      multiply(-(2 * corner[axis] + 1), present, areasAtNode[axis]),
    );
    // The faces of two cells on opposite sides have cancelled in `bare`. Those on the boundary are taken out here.
    const walled = model.boundary.map((segment, index) =>
      segment.axis === axis ? multiply(segment.sign, datum(walls.areaDatum(index))) : ZERO,
    );
    return subtract(sum(bare), sum(walled));
  }
}
