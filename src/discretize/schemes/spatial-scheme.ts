/**
 * A discretization in space. It says what a derivative at a node and a flux through a face are, in terms of the
 * unknowns. The balances, the boundary conditions, the Jacobian and the tables are built from that.
 */

import type { Expr } from '../../expr/graph.js';
import type { Triple } from '../../grid/run-set.js';
import type { ControlVolume } from './control-volume.js';
import type { Linearized } from './linearized.js';

/**
 * The part of a control volume's face that lies in one cell. It crosses the grid line from the node at the offset
 * `start` to the next along `axis`. The cell has its lowest corner at the offset `corner`.
 */
export interface FacePart {
  readonly axis: number;
  readonly start: Triple;
  readonly corner: Triple;
}

export interface SpatialScheme {
  /** The order of accuracy on a smooth solution. */
  readonly order: number;
  /**
   * How many nodes away, along each axis, a formula may read. A one-sided difference may read one node further along
   * its own axis. The widths of the tables follow from this.
   */
  readonly radius: number;

  /** A field's derivative at the node, along no, one or two axes. */
  derivative(node: ControlVolume, field: number, axes: readonly number[]): Expr;
  /** Its first derivative from the side of `sign` alone, as a boundary condition needs it. */
  oneSided(node: ControlVolume, field: number, axis: number, sign: number): Expr;
  /**
   * An expression of the model on a part of a face. The two nodes that share the face must get the same value, or the
   * scheme is not conservative. Parts that give the same object are summed as one term.
   */
  flux(flux: Expr, face: FacePart): Linearized;
  /** The quantities that the symbols `staged` in those fluxes stand for, as expressions at a cell's lowest corner. */
  readonly staged: readonly Expr[];
}
