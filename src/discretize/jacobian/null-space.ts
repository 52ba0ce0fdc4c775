/**
 * The null spaces of the Jacobian. A field that occurs only through its derivatives, like the pressure in a closed box,
 * is determined up to a constant on each connected piece of the domain where no condition gives its value.
 *
 * Such a field keeps the mean that it starts with, and its balance gets the uniform source that makes it solvable. If
 * the data are compatible, that source is as small as the discretization error.
 */
import type { Expr } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import type { Mesh } from '../../grid/mesh.js';
import { Pieces } from '../../grid/pieces.js';
import { byChainRule } from '../../model/language/differences.js';
import { jet } from '../../model/language/symbols.js';
import { withoutZeroTerms } from '../../model/model.js';
import type { Semidiscretization } from '../semidiscretization.js';

/** The constants of one field on one piece of the domain. */
export interface NullSpace {
  readonly field: number;
  /** All nodes of the piece, and those of them at which the field's balance holds. */
  readonly nodes: Int32Array;
  readonly rows: Int32Array;
}

export class NullSpaces {
  /**
   * For each field that the equations hold only through derivatives, the pieces on which a condition holds its value.
   */
  private readonly anchored = new Map<number, Set<number>>();
  private readonly pieces: Pieces | undefined;
  private readonly found = new WeakMap<Mesh, readonly NullSpace[]>();

  constructor(private readonly discrete: Semidiscretization) {
    const { fields, balances, boundary, base, parameterValue } = discrete.model;
    for (const { field } of balances) {
      const holdsValue = (root: Expr | undefined): boolean =>
        root !== undefined &&
        contains(withoutZeroTerms(byChainRule(root), parameterValue), (node) => node === jet(field));
      if (fields.some(({ equation }) => holdsValue(equation))) continue;
      const pieces = this.pieces ?? new Pieces(base);
      const anchors = boundary.filter(({ conditions }) =>
        conditions.some((condition) => holdsValue(condition?.residual)),
      );
      this.anchored.set(
        field,
        new Set(anchors.flatMap(({ facets }) => facets.map(({ cell }) => pieces.of(0, ...cell)))),
      );
      this.pieces = pieces;
    }
  }

  on(mesh: Mesh): readonly NullSpace[] {
    if (!this.found.has(mesh)) this.found.set(mesh, this.pieces ? this.find(mesh, this.pieces) : []);
    return this.found.get(mesh) as readonly NullSpace[];
  }

  private find(mesh: Mesh, pieces: Pieces): NullSpace[] {
    const isHeld = (piece: number): boolean => [...this.anchored.values()].every((held) => held.has(piece));
    if (pieces.all.every(isHeld)) return [];
    const byPiece = new Map<number, number[]>(pieces.all.map((piece) => [piece, []]));
    for (const { level, first } of mesh.parts) {
      level.nodes.eachPoint((i, j, k, node) =>
        byPiece.get(pieces.of(level.lattice.depth, i, j, k))?.push(first + node),
      );
    }
    const hanging = new Set(mesh.hanging.nodes);
    const replaced = this.discrete.replacedOn(mesh);
    return [...byPiece].flatMap(([piece, nodes]) => {
      // A level with a border has no null space, since the coarser level gives the values there.
      if (nodes.length === 0 || (mesh.hanging.parents.length === 0 && nodes.some((node) => hanging.has(node))))
        return [];
      return [...this.anchored].flatMap(([field, held]) => {
        const rows = nodes.filter((node) => !hanging.has(node) && !((replaced[node] >> field) & 1));
        return held.has(piece) ? [] : [{ field, nodes: new Int32Array(nodes), rows: new Int32Array(rows) }];
      });
    });
  }
}

/** Subtracts from the field's entries at `nodes` their mean over `rows`, weighted by volume. */
export function removeMean(
  { volumes }: Mesh,
  { field, rows }: NullSpace,
  nodes: Int32Array,
  vector: Float64Array,
  width: number,
): void {
  let total = 0;
  let volume = 0;
  for (let n = 0; n < rows.length; n++) {
    total += volumes[rows[n]] * vector[rows[n] * width + field];
    volume += volumes[rows[n]];
  }
  const mean = total / volume;
  for (let n = 0; n < nodes.length; n++) vector[nodes[n] * width + field] -= mean;
}
