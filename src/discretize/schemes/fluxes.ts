/**
 * Fluxes of second order through the faces of the control volumes. Each cell holds one part of a face across each of
 * its edges. The flux there is computed from that cell's corners alone, so holes and material boundaries need no
 * special case.
 */

import {
  add,
  apply,
  arraySymbol,
  constant,
  divide,
  type Expr,
  multiply,
  negate,
  ONE,
  select,
  subtract,
  sum,
  symbol,
} from '../../expr/graph.js';
import { nodesUnder, remembered, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { triple } from '../../grid/lattice.js';
import { moved } from '../../grid/level.js';
import type { Triple } from '../../grid/run-set.js';
import { cornerOffsets } from '../../grid/set-algebra.js';
import { isDifference } from '../../model/language/differences.js';
import { isJet, isLocal, jet } from '../../model/language/symbols.js';
import { isUpwind, upwindValue } from '../../model/language/upwind.js';
import type { Model } from '../../model/model.js';
import { isCellMean, isConductance, meanAt } from '../data/means.js';
import { CENTRE, neighbour, unknown } from '../symbols.js';
import { withConsistentWeights } from './consistent-weight.js';
import { withChoicesAveraged } from './edge-choices.js';
import { crossSlope, limitedValue } from './limited.js';
import { type Binding, compose, fixed, type Linearized, leavesOf, linearize, weightedSum } from './linearized.js';
import type { FacePart } from './spatial-scheme.js';

/**
 * A flux with up to this many cheap operations is computed at both of its nodes, which costs less than storing it. Any
 * other is staged: it is computed once, in a pass over the cells.
 */
const MOST_INLINE_OPERATIONS = 8;
const CHEAP = new Set(['add', 'subtract', 'multiply', 'negate', 'divide']);

const variesInSpace: (root: Expr) => boolean = remembered((root) => isLocal(root) || root.operands.some(variesInSpace));

const isCheap = remembered((flux) => {
  const operations = nodesUnder([flux]).filter((node) => node.operands.length > 0 && variesInSpace(node));
  return operations.length <= MOST_INLINE_OPERATIONS && operations.every(({ operator }) => CHEAP.has(operator));
});

/** A component of an array, or its derivative along an axis, taken on a face as a field's would be. */
export function auxiliary(array: string, component: number, ...axis: number[]): Expr {
  return arraySymbol('auxiliary', array, component, ...axis);
}

/**
 * What each leaf stands for on a part of a face. A value is the mean of the two nodes of the edge, and the derivative
 * along the edge is their difference. A derivative across it is the mean of the differences at its two ends.
 */
function bindingOn(model: Model, part: FacePart): Binding {
  const { axis, start, corner } = part;
  const ends = [start, moved(start, axis, 1)];
  return (leaf) => {
    if (isUpwind(leaf)) {
      const [carried, { value: sign }, along] = leaf.operands;
      return along.value === axis
        ? limitedValue(model, carried, ends[sign > 0 ? 0 : 1], axis, sign)
        : compose(carried, bindingOn(model, part));
    }
    if (leaf.kind === 'coordinate')
      return fixed(model.domain.geometry.position(leaf.indices[0], moved(start, axis, 0.5)));
    if (isCellMean(leaf)) return fixed(meanAtCorners(leaf, ends, corner));
    if (leaf.kind === 'crossSlope') {
      // The Jacobian is that of the plain mean, as it is that of first order for `upwind`.
      const [field, along] = leaf.indices;
      const { partials } = bindingOn(model, part)(jet(field, along)) as Linearized;
      return { value: crossSlope(model, field, along, ends), partials };
    }
    if (leaf.kind === 'sideOfEdge') return fixed(constant(2 * (corner[leaf.indices[0]] - start[leaf.indices[0]]) + 1));
    if (isDifference(leaf)) {
      const [, quantity, { value: along }] = leaf.operands;
      const [high, low] = pairsAlong(part, along);
      const factor = divide(1 / high.length, spacing(along));
      return weightedSum([
        ...high.map((offset) => [factor, atCorner(model, quantity, offset, corner)] as const),
        ...low.map((offset) => [negate(factor), atCorner(model, quantity, offset, corner)] as const),
      ]);
    }
    if (!isJet(leaf) && leaf.kind !== 'auxiliary') return undefined;
    const [index, along] = leaf.indices;
    const at = (offset: Triple): Expr => (isJet(leaf) ? unknown(index, offset) : neighbour(leaf.array, index, offset));
    if (along === undefined) return linearize(multiply(0.5, add(at(ends[0]), at(ends[1]))));
    const [high, low] = pairsAlong(part, along);
    const [first, second] = high.map((offset, pair) => subtract(at(offset), at(low[pair])));
    return linearize(second ? divide(add(first, second), multiply(2, spacing(along))) : divide(first, spacing(axis)));
  };
}

/** An expression with no `upwind` on a part of a face, computed where it is used. */
export function onFace(model: Model, root: Expr, part: FacePart): Expr {
  return compose(onEdges(root)[part.axis](), bindingOn(model, part)).value;
}

/** The mean of what a cell keeps at some of its corners. */
function meanAtCorners(leaf: Expr, corners: readonly Triple[], cell: Triple): Expr {
  const entries = [...new Set(corners.map((corner) => meanAt(leaf, corner, cell)))];
  const mean = multiply(1 / entries.length, sum(entries));
  if (entries.length !== 2 || !isConductance(leaf)) return mean;
  // A derivative along the face is the mean over two edges. The one that conducts less has the larger difference, and
  // that must not be multiplied by the other's conductance.
  const product = multiply(entries[0], entries[1]);
  return select(apply('less', product, 0), mean, select(mean, divide(product, mean), 0));
}

/** The nodes whose differences give a derivative on the face: the edge's own two, or a pair across it at each end. */
function pairsAlong({ axis, start, corner }: FacePart, along: number): [high: Triple[], low: Triple[]] {
  const low =
    along === axis
      ? [start]
      : [start, moved(start, axis, 1)].map((end) => moved(end, along, corner[along] - end[along]));
  return [low.map((offset) => moved(offset, along, 1)), low];
}

/** An expression free of derivatives, at a corner of the cell whose lowest corner is `cell`. */
export function atCorner({ domain }: Model, root: Expr, offset: Triple, cell: Triple): Linearized {
  return compose(root, (leaf) => {
    const [index] = leaf.indices;
    if (isJet(leaf)) return linearize(unknown(index, offset));
    // A difference within a cell takes no jump of the data, so all corners have the cell's mean.
    if (isCellMean(leaf))
      return fixed(
        meanAtCorners(
          leaf,
          cornerOffsets(domain.dimension).map((corner) => triple((axis) => cell[axis] + corner[axis])),
          cell,
        ),
      );
    return leaf.kind === 'coordinate' ? fixed(domain.geometry.position(index, offset)) : undefined;
  });
}

/**
 * Replaces each upwind value by a choice, on the sign of its velocity, between the values for the velocities 1 and -1.
 */
const bySides = remembered((flux) =>
  substitution((node) => {
    if (!isUpwind(node)) return undefined;
    const [carried, velocity, { value: axis }] = node.operands;
    return select(
      apply('lessOrEqual', 0, velocity),
      upwindValue(carried, ONE, axis),
      upwindValue(carried, constant(-1), axis),
    );
  })(flux),
);

/** For each axis, the form that a flux has on the edges along it. */
const onEdges = remembered((flux) => {
  const known: Expr[] = [];
  return [0, 1, 2].map((axis) => (): Expr => {
    known[axis] ??= withConsistentWeights(withChoicesAveraged(bySides(flux), axis), axis);
    return known[axis];
  });
});

/** A quantity from the pass over the cells, for the cell with this lowest corner. */
function staged(quantity: number, corner: Triple): Expr {
  return symbol('staged', quantity, ...corner);
}

export class Fluxes {
  /** The staged quantities so far, as expressions at a cell's lowest corner. */
  readonly quantities: Expr[] = [];
  private readonly byPart = new Map<string, Linearized>();
  private readonly known = new Map<string, Linearized>();

  constructor(private readonly model: Model) {}

  /** The flux through a part of a face. Parts on which it is the same give the same object. */
  through(flux: Expr, part: FacePart): Linearized {
    const name = `${flux.id} ${part.axis} ${part.start} ${part.corner}`;
    if (!this.byPart.has(name)) this.byPart.set(name, this.discretized(onEdges(flux)[part.axis](), part));
    return this.byPart.get(name) as Linearized;
  }

  private discretized(flux: Expr, part: FacePart): Linearized {
    const result = compose(flux, bindingOn(this.model, part), isCheap(flux) ? undefined : this.staging(flux, part));
    const key = [result.value, ...result.partials.values(), ...result.partials.keys()].map(({ id }) => id).join();
    if (!this.known.has(key)) this.known.set(key, result);
    return this.known.get(key) as Linearized;
  }

  /** The `place` for `compose` that moves the flux and its partial derivatives into the pass over the cells. */
  private staging(flux: Expr, { axis, start, corner }: FacePart): (original: Expr, bound: Expr) => Expr {
    const bind = bindingOn(this.model, {
      axis,
      start: triple((along) => start[along] - corner[along]),
      corner: CENTRE,
    });
    const values = new Map(leavesOf(flux).map((leaf) => [leaf, bind(leaf)?.value]));
    const inOwnCell = substitution((node) => values.get(node));
    return (original, bound) => {
      if (!variesInSpace(original)) return bound;
      const quantity = inOwnCell(original);
      if (!this.quantities.includes(quantity)) this.quantities.push(quantity);
      return staged(this.quantities.indexOf(quantity), corner);
    };
  }
}
