/**
 * Outputs with the scheme's own fluxes and differences. A central difference spans two cells. With it, a fluid at rest
 * would seem to move, and a squared gradient would not be the energy that the scheme dissipates.
 */
import { apply, divide, type Expr, multiply, select, sum, symbol } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { moved } from '../../grid/level.js';
import { axesOf, isDerivativeJet, isLocal } from '../../model/language/symbols.js';
import { withoutUpwinding, withPlainFluxes } from '../../model/language/upwind.js';
import type { Model } from '../../model/model.js';
import { derivativeAxes } from '../data/products.js';
import type { Semidiscretization } from '../semidiscretization.js';
import { CENTRE } from '../symbols.js';
import { atNode, inCell } from './at-node.js';
import { onFace } from './fluxes.js';
import type { Stencil } from './stencil.js';

/** A part of a flux of the equations, and the axis of the faces that it belongs to. */
interface FluxPart {
  readonly flux: Expr;
  readonly axis: number;
}

/** By the form that each has in an output. A bare derivative is left out: its mean over two faces is the central one. */
function fluxPartsOf({ fields }: Model): Map<Expr, FluxPart> {
  const divs = nodesUnder(fields.map(({ equation }) => equation)).filter(({ operator }) => operator === 'div');
  const byAxis = (divs[0]?.operands ?? []).map(
    (_, axis) => new Set(nodesUnder(divs.map(({ operands }) => withoutUpwinding(operands[axis])))),
  );
  const isCompound = (flux: Expr): boolean =>
    contains(flux, (node) => isLocal(node) && !isDerivativeJet(node) && node.operator === 'symbol');
  const parts = new Map<Expr, FluxPart>();
  for (const flux of byAxis.flatMap((nodes) => [...nodes])) {
    const own = derivativeAxes(flux);
    const axes = own.length > 1 ? byAxis.flatMap((nodes, axis) => (nodes.has(flux) ? [axis] : [])) : own;
    const plain = axes.length === 1 && isCompound(flux) ? withPlainFluxes(flux) : undefined;
    // The expansion of a `difference` is the same expression, and comes before it.
    if (plain && !(flux === plain && parts.has(plain))) parts.set(plain, { flux, axis: axes[0] });
  }
  return parts;
}

export class Observed {
  private readonly parts: ReadonlyMap<Expr, FluxPart>;
  private readonly plains: readonly Expr[];

  constructor(private readonly discrete: Semidiscretization) {
    this.parts = discrete.scheme.order === 2 ? fluxPartsOf(discrete.model) : new Map();
    this.plains = [...this.parts.keys()];
  }

  /** Whether `value` differs from the formulas at the node. */
  holdsFlux(root: Expr): boolean {
    return contains(root, (node) => this.parts.has(node));
  }

  /** Whether `integrand` does. */
  holdsSlope(root: Expr): boolean {
    return (
      this.discrete.scheme.order === 2 && contains(root, (node) => isDerivativeJet(node) && axesOf(node).length === 1)
    );
  }

  /** A value at a node. A flux in it is the mean over the faces on both sides, where the node has them. */
  value(root: Expr, stencil: Stencil): Expr {
    const atTheNode = (expression: Expr): Expr => atNode(this.discrete.asValue(expression), stencil).value;
    if (!this.holdsFlux(root)) return atTheNode(root);
    const { cells, data } = stencil;
    return this.withFluxes(atNode(data.inVolume(this.withoutFluxes(root)), stencil).value, (plain, { axis }) => {
      const sides = [-1, 1].map((sign) => {
        const own = cells.flatMap(({ corner }, cell) => (2 * corner[axis] + 1 === sign ? [cell] : []));
        const total = sum(own.map((cell) => select(cells[cell].present, this.onFaceOf(plain, stencil, cell), 0)));
        return divide(total, stencil.hasCellToward(axis, sign));
      });
      const isCentral = apply('and', stencil.hasCellToward(axis, 1), stencil.hasCellToward(axis, -1));
      return select(isCentral, multiply(0.5, sum(sides)), atTheNode(plain));
    });
  }

  /** The mean over the control volume, with the fluxes and differences that each of its cells has. */
  integrand(root: Expr, stencil: Stencil): Expr {
    const { cells, data, volume } = stencil;
    if (!this.holdsSlope(root)) return atNode(data.inVolume(root), stencil).value;
    const rest = data.inVolume(this.withoutFluxes(root));
    const parts = cells.map((one, cell) => {
      const { value } = atNode(inCell(rest, stencil, cell), stencil);
      const whole = this.withFluxes(value, (plain) => this.onFaceOf(plain, stencil, cell));
      return select(one.present, multiply(one.volume, whole), 0);
    });
    return divide(sum(parts), volume);
  }

  private onFaceOf(plain: Expr, { cells, data }: Stencil, cell: number): Expr {
    const [{ flux, axis }, { corner }] = [this.parts.get(plain) as FluxPart, cells[cell]];
    const start = moved(CENTRE, axis, corner[axis]);
    return onFace(this.discrete.model, data.inFlux(flux, axis), { axis, corner, start });
  }

  private withoutFluxes(root: Expr): Expr {
    return substitution((node) => (this.parts.has(node) ? symbol('whole', this.plains.indexOf(node)) : undefined))(
      root,
    );
  }

  private withFluxes(root: Expr, fluxOf: (plain: Expr, part: FluxPart) => Expr): Expr {
    return substitution((node) => {
      const plain = node.kind === 'whole' ? this.plains[node.indices[0]] : undefined;
      return plain && fluxOf(plain, this.parts.get(plain) as FluxPart);
    })(root);
  }
}
