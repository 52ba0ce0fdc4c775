/** A function of the place alone, with what quadrature needs to know of it: where it breaks, and where it is narrow. */
import type { Expr } from '../../expr/graph.js';
import { type Box, Tape } from '../../expr/tape.js';
import { nodesUnder } from '../../expr/traverse.js';
import type { Domain, Lattice } from '../../grid/lattice.js';
import { inside } from './boxes.js';
import type { Feature } from './features.js';
import { axesIn, isPiecewiseConstant, type Margin, marginsOf } from './margins.js';

/** A feature is a peak on a grid if it rises above both its neighbours by this share of their greatest difference. */
const PEAK = 0.5;

export function isOpaque(root: Expr): boolean {
  return nodesUnder([root]).some(({ external }) => external && !external.bounds);
}

export class PlaceFunction {
  readonly tape: Tape;
  readonly axes: readonly number[];
  readonly isPiecewiseConstant: boolean;
  readonly readsTable: boolean;
  /** Whether it calls a user's function, so that its bounds over a large box cannot be relied on. */
  readonly isOpaque: boolean;
  readonly margins: readonly Margin[];

  /** The only symbols of `root` are coordinates. */
  constructor(
    readonly root: Expr,
    readonly domain: Domain,
    readonly features: readonly Feature[],
  ) {
    this.tape = new Tape([root]);
    this.axes = axesIn(root);
    this.isPiecewiseConstant = isPiecewiseConstant(root);
    this.readsTable = nodesUnder([root]).some(({ external }) => external?.edges);
    this.isOpaque = isOpaque(root);
    this.margins = marginsOf(root);
  }

  /** Its value in the box, if it is sure to have only one. */
  constantIn(box: Box): number | undefined {
    const [low, high] = this.tape.over(inside(box));
    return low === high ? low : undefined;
  }

  /** Those of its margins, or of the ones given, that may make it break within the box. */
  marginsIn(box: Box, among = this.margins): Margin[] {
    if (among.length === 0) return [];
    const open = inside(box);
    return among.filter((margin) => margin.mayCross(open));
  }

  isNarrowIn(box: Box, axes = this.axes): boolean {
    return this.features.some((feature) => axes.some((axis) => feature.needsHalving(box, axis)));
  }

  isSmoothIn(box: Box): boolean {
    return this.marginsIn(box).length === 0 && !this.isNarrowIn(box);
  }

  /** Whether it has a peak or a dip, rather than a mere step, that the lattice does not resolve. */
  hasPeakOn(lattice: Lattice): boolean {
    const narrow = this.features.filter((feature) => feature.isNarrowOn(lattice));
    return narrow.some(({ axes, places }) => {
      const rises = places.flatMap((place) =>
        axes.map((axis) =>
          [-1, 1].map(
            (sign) => this.tape.at(place) - this.tape.at(place.with(axis, place[axis] + sign * lattice.spacing[axis])),
          ),
        ),
      );
      const greatest = Math.max(...rises.flat().map((rise) => Math.abs(rise) || 0));
      return rises.some(([a, b]) => a * b > 0 && Math.min(Math.abs(a), Math.abs(b)) > PEAK * greatest);
    });
  }
}
