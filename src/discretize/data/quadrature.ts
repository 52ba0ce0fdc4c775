/**
 * Means of a function of the place over a box. Gauss's rule is applied along one axis within another, on the pieces
 * between the places where the function breaks, and on parts that are narrow enough for its features.
 */
import type { Box } from '../../expr/tape.js';
import { meanMetric } from '../../grid/measure.js';
import { centreOf, halves, inside, spanning, widestOf, widthOf } from './boxes.js';
import type { Margin } from './margins.js';
import type { PlaceFunction } from './place-function.js';

/** Gauss's rules of one, two and three points on [0, 1]. */
const GAUSS = [
  { places: [0.5], weights: [1] },
  { places: [0.5 - Math.sqrt(1 / 12), 0.5 + Math.sqrt(1 / 12)], weights: [0.5, 0.5] },
  { places: [0.5 - Math.sqrt(0.15), 0.5, 0.5 + Math.sqrt(0.15)], weights: [5 / 18, 8 / 18, 5 / 18] },
];

/** Halving ends when this many parts still need it, as they do along a narrow ridge, or after this many rounds. */
const HALVING = { parts: 64, rounds: 30 };
/**
 * A margin counts as flat in a box if its second differences are below this share of its first. The box is then a fifth
 * of the radius of a circle, whose area comes out within 1e-5. Two margins count as parallel above this cosine.
 */
const FLAT = { curvature: 0.1, cosine: 0.99 };

/** The parts of a box, halved for as long as `axesToHalve` gives any. */
function subdivided(box: Box, axesToHalve: (part: Box) => readonly number[]): Box[] {
  const done: Box[] = [];
  let open = [box];
  for (let round = 0; round < HALVING.rounds && open.length > 0; round++) {
    const parts = open.map((part) => halves(part, axesToHalve(part)));
    const next = parts.filter(({ length }) => length > 1);
    if (next.length > HALVING.parts) break;
    done.push(...parts.filter(({ length }) => length === 1).flat());
    open = next.flat();
  }
  return [...done, ...open];
}

/** The ascending ends of the pieces of a box along an axis, on which the mean over the `inner` axes is smooth. */
export function breakpoints(
  f: PlaceFunction,
  box: Box,
  margins: readonly Margin[],
  axis: number,
  inner: readonly number[] = [],
): number[] {
  const found = [box.low[axis], box.high[axis]];
  if (f.features.length > 0)
    for (const { low } of subdivided(box, (part) => (f.isNarrowIn(part, [axis]) ? [axis] : []))) found.push(low[axis]);
  const { low, high } = margins.length > 0 ? inside(box) : box;
  for (const margin of margins) {
    if (!margin.axes.includes(axis)) continue;
    // A sloping margin enters and leaves the box on its edges.
    let corners = [low];
    for (const other of inner)
      if (margin.axes.includes(other))
        corners = [...corners, ...corners.map((point) => point.with(other, high[other]))];
    for (const point of corners) margin.addCrossings(point, axis, low[axis], high[axis], found);
  }
  return found.sort((a, b) => a - b);
}

/**
 * The mean over a box, with the first of the `axes` outermost. Along `harmonicAxis` it is the harmonic mean, unless the
 * sign changes on the way. The other axes are weighted by the volume element.
 */
export function nestedMean(
  f: PlaceFunction,
  box: Box,
  margins: readonly Margin[],
  axes: readonly number[],
  harmonicAxis = -1,
): number {
  const { domain, tape } = f;
  const varying = axes.filter((axis) => f.axes.includes(axis) && widthOf(box, axis) > 0);
  const point = centreOf(box);
  const isSloping = margins.some((margin) => margin.axes.length > 1);
  const isPlain = !isSloping && f.features.length === 0;
  const known: number[][] = [];
  const endsAt = (depth: number): number[] => {
    if (isPlain && known[depth]) return known[depth];
    let section = box;
    for (let n = 0; n < depth; n++) section = spanning(section, varying[n], point[varying[n]], point[varying[n]]);
    known[depth] = breakpoints(f, section, margins, varying[depth], varying.slice(depth + 1));
    return known[depth];
  };
  const meanAt = (depth: number): number => {
    if (depth === varying.length) return tape.at(point);
    const [axis, ends] = [varying[depth], endsAt(depth)];
    const isLevel = f.isPiecewiseConstant && (!isSloping || depth === varying.length - 1);
    const { places, weights } = GAUSS[isLevel ? 0 : varying.length > 2 && f.features.length === 0 ? 1 : 2];
    const isWeighted = axis === 0 && axis !== harmonicAxis && domain.metric > 0;
    let size = 0;
    let total = 0;
    let reciprocals = 0;
    let signs = 0;
    for (let piece = 1; piece < ends.length; piece++) {
      const from = ends[piece - 1];
      const length = ends[piece] - from;
      for (let n = 0; length > 0 && n < places.length; n++) {
        const place = from + places[n] * length;
        const metric = !isWeighted ? 1 : meanMetric(domain, isLevel ? from : place, isLevel ? ends[piece] : place);
        const weight = weights[n] * length * metric;
        point[axis] = place;
        const value = meanAt(depth + 1);
        size += weight;
        total += weight * value;
        reciprocals += weight / Math.abs(value);
        signs |= value > 0 ? 1 : value < 0 ? 2 : 0;
      }
    }
    return axis === harmonicAxis && signs < 3 ? (Math.sign(total) * size) / reciprocals : total / size;
  };
  return meanAt(0);
}

/** A margin's differences across a box along each axis, and whether it is flat there. */
function slopesOf({ tape, isLinear }: Margin, box: Box): { slopes: number[]; isFlat: boolean } {
  const centre = centreOf(box);
  const middle = tape.at(centre);
  let [first, second] = [0, 0];
  const slopes = centre.map((_, axis) => {
    const [below, above] = [box.low, box.high].map((end) => tape.at(centre.with(axis, end[axis])));
    first += Math.abs(above - below);
    second += Math.abs(above + below - 2 * middle);
    return above - below;
  });
  return { slopes, isFlat: isLinear || !(second > FLAT.curvature * first) };
}

/** Whether the sloping margins in a box are flat and meet no others, so that `breakpoints` finds all that there are. */
function isSimplyCut(box: Box, margins: readonly Margin[]): boolean {
  const found = margins.map((margin) => slopesOf(margin, box));
  const isParallel = (a: readonly number[], b: readonly number[]): boolean =>
    !(
      Math.abs(a.reduce((dot, slope, axis) => dot + slope * b[axis], 0)) <
      FLAT.cosine * Math.hypot(...a) * Math.hypot(...b)
    );
  return found.every(
    ({ slopes, isFlat }, n) =>
      margins[n].axes.length === 1 || (isFlat && found.every((other) => isParallel(slopes, other.slopes))),
  );
}

/** The arithmetic mean over a box, weighted by the volume element. */
export function meanOver(f: PlaceFunction, box: Box, margins = f.marginsIn(box)): number {
  const axes = f.axes.filter((axis) => widthOf(box, axis) > 0);
  if (axes.length < 2 || margins.every((margin) => margin.axes.length === 1)) return nestedMean(f, box, margins, axes);
  // The many edges of a table are breakpoints, and no reason to halve.
  const shapes = margins.filter(({ levels }) => levels.length === 1);
  const parts = subdivided(box, (part) =>
    f.constantIn(part) !== undefined || isSimplyCut(part, f.marginsIn(part, shapes)) ? [] : widestOf(part, axes),
  );
  let [size, total] = [0, 0];
  for (const part of parts) {
    const metric = axes.includes(0) ? meanMetric(f.domain, part.low[0], part.high[0]) : 1;
    const weight = axes.reduce((product, axis) => product * widthOf(part, axis), metric);
    size += weight;
    total += weight * (f.constantIn(part) ?? meanAcross(f, part, f.marginsIn(part, margins), axes));
  }
  return total / size;
}

/** The innermost lines are those that cross a sloping margin most steeply. */
function meanAcross(f: PlaceFunction, box: Box, margins: readonly Margin[], axes: readonly number[]): number {
  const sloping = margins.find((margin) => margin.axes.length > 1);
  const slopes = sloping ? slopesOf(sloping, box).slopes.map(Math.abs) : [0, 0, 0];
  return nestedMean(
    f,
    box,
    margins,
    axes.toSorted((a, b) => slopes[a] - slopes[b]),
  );
}

/**
 * The means of a smooth function over the parts of a cell at its corners, with x running fastest. It is `nestedMean`
 * without its searches, since it runs for every cell of a level.
 */
export function smoothMeansIn(f: PlaceFunction, cell: Box): number[] {
  const { tape, axes, domain } = f;
  const { places, weights } = GAUSS[axes.length > 2 ? 1 : 2];
  const varying = axes.reduce((bits, axis) => bits | (1 << axis), 0);
  const [point, means] = [[...cell.low], [] as number[]];
  for (let corner = 0; corner < 1 << domain.dimension; corner++) {
    if ((corner & varying) !== corner) {
      means.push(means[corner & varying]);
      continue;
    }
    let size = 0;
    let total = 0;
    for (let sample = 0; sample < places.length ** axes.length; sample++) {
      let weight = 1;
      for (let n = 0, rest = sample; n < axes.length; n++, rest = Math.floor(rest / places.length)) {
        const axis = axes[n];
        point[axis] =
          cell.low[axis] + ((((corner >> axis) & 1) + places[rest % places.length]) * widthOf(cell, axis)) / 2;
        weight *= weights[rest % places.length] * (axis === 0 && domain.metric > 0 ? point[0] ** domain.metric : 1);
      }
      size += weight;
      total += weight * tape.at(point);
    }
    means.push(total / size);
  }
  return means;
}
