/** What a kernel's expressions are written with: a kind of node, interior or edge, and the scheme's formulas at it. */

import type { Expr } from '../../expr/graph.js';
import type { Domain } from '../../grid/lattice.js';
import type { CellData } from '../data/cell-data.js';
import { ControlVolume } from './control-volume.js';
import { secondDifference } from './differences.js';
import type { SpatialScheme } from './spatial-scheme.js';

export class Stencil extends ControlVolume {
  constructor(
    domain: Domain,
    readonly scheme: SpatialScheme,
    readonly data: CellData,
    isInterior: boolean,
  ) {
    super(domain, isInterior);
  }

  /** The field's derivative along no, one or two axes. */
  derivative(field: number, axes: readonly number[]): Expr {
    return this.scheme.derivative(this, field, axes);
  }

  /** Its first derivative from the side of `sign` alone. */
  oneSided(field: number, axis: number, sign: number): Expr {
    return this.scheme.oneSided(this, field, axis, sign);
  }

  /** u₋₁ - 2u₀ + u₁ under any scheme, for monitors and error estimates. */
  secondDifference(field: number, axis: number): Expr {
    return secondDifference(this, field, axis);
  }
}
