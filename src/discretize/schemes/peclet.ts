/** The cell Péclet number, |a| h / D, of advection that has central differences. Above 2 a steep front has wiggles. */

import type { Buffer } from '../../backend/heap.js';
import { add, apply, divide, isMarker, multiply, select, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import type { Level } from '../../grid/level.js';
import type { Clock } from '../../integrate/time.js';
import { jet } from '../../model/language/symbols.js';
import type { Program, Semidiscretization, Stores } from '../semidiscretization.js';
import { input, own } from '../symbols.js';
import { atNode } from './at-node.js';
import { coefficients } from './coefficients.js';
import type { Stencil } from './stencil.js';

/**
 * A field counts as steep where it changes by this share of its scale from node to node. Wiggles on less are too small
 * to warn of.
 */
const STEEP = 0.02;
/** Stands for the infinite Péclet number of advection without diffusion. */
export const MOST_PECLET = 1e6;

export class Peclet {
  /** Whether any field has such advection. */
  readonly exists: boolean;
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { fields, base } = discrete.model;
    const all = fields.map(({ equation, isAdvected }, field) =>
      base.lattice.axes
        .map((axis) => {
          const found = coefficients(equation, field, axis);
          if (isAdvected || found.speed === ZERO || contains(add(found.speed, found.diffusivity), isMarker))
            return ZERO;
          const [speed, diffusivity] = [found.speed, found.diffusivity].map(discrete.asValue);
          const number = divide(multiply(apply('abs', speed), spacing(axis)), apply('abs', diffusivity));
          const isSteep = apply('less', input(field), multiply(apply('abs', jet(field, axis)), spacing(axis)));
          return select(apply('and', isSteep, speed), apply('min', number, MOST_PECLET), 0);
        })
        .reduce((a, b) => (a === ZERO ? b : apply('max', a, b))),
    );
    this.exists = all.some((number) => number !== ZERO);
    const storesOn = (stencil: Stencil): Stores => ({
      stores: all.map((number, field) => [
        own('result', field),
        stencil.isInterior ? atNode(number, stencil).value : ZERO,
      ]),
    });
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /** The Péclet number for each node and field, in a new buffer. It is zero where the field is not steep. */
  on(level: Level, clock: Clock, values: Buffer, scales: readonly number[]): Buffer {
    const result = this.discrete.vectors.clear(this.discrete.vectors.like(values));
    this.program()({ level, clock, arrays: { values, result }, inputs: scales.map((scale) => STEEP * scale) });
    return result;
  }
}
