/** Clips simplices to where a linear function is positive, and gathers the facets on which it is zero. */
import { type Domain, triple } from '../../../grid/lattice.js';
import { meanMetric } from '../../../grid/measure.js';
import type { Triple } from '../../../grid/run-set.js';
import type { Vertex } from './simplices.js';

function between(from: Vertex, to: Vertex): Triple {
  return [to.at[0] - from.at[0], to.at[1] - from.at[1], to.at[2] - from.at[2]];
}

function cross(a: Triple, b: Triple): Triple {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

function signedVolume([first, second, third, fourth]: readonly Vertex[]): number {
  const a = between(first, second);
  if (!third) return a[0];
  const normal = cross(a, between(first, third));
  if (!fourth) return normal[2] / 2;
  const c = between(first, fourth);
  return (normal[0] * c[0] + normal[1] * c[1] + normal[2] * c[2]) / 6;
}

function facetSize([first, second, third]: readonly Vertex[]): number {
  if (!second) return 1;
  const a = between(first, second);
  return third ? Math.hypot(...cross(a, between(first, third))) / 2 : Math.hypot(a[0], a[1]);
}

export class Clipping {
  /** Three coordinates for each point. */
  readonly points: number[] = [];
  /** As many points for each facet as the domain has dimensions. */
  readonly facets: number[] = [];
  length = 0;
  area = 0;
  /** d area / dt: the integral of the normal speed. */
  growth = 0;
  private readonly crossings = new Map<number, Vertex>();
  private readonly numbers = new Map<Vertex, number>();

  constructor(private readonly domain: Domain) {}

  /** A simplex with a value that is not defined has no part in the front or the area. */
  add(simplex: readonly Vertex[]): void {
    if (simplex.some(({ value }) => value > 0) && !simplex.some(({ value }) => Number.isNaN(value)))
      this.clip(simplex, signedVolume(simplex));
  }

  /** Splits at a crossing until no edge has one. Volumes are split by ratios, so slivers keep their orientation. */
  private clip(simplex: readonly Vertex[], volume: number): void {
    const above = simplex.findIndex(({ value }) => value > 0);
    if (above < 0) return;
    const below = simplex.findIndex(({ value }) => value < 0);
    if (below >= 0) {
      const [high, low] = [simplex[above], simplex[below]];
      const crossing = this.crossing(high, low);
      this.clip(simplex.with(below, crossing), volume * (high.value / (high.value - low.value)));
      this.clip(simplex.with(above, crossing), volume * (low.value / (low.value - high.value)));
      return;
    }
    this.area += Math.abs(volume) * this.metricOver(simplex);
    const facet = simplex.filter(({ value }) => value === 0);
    if (facet.length < this.domain.dimension) return;

    const size = this.metricOver(facet) * facetSize(facet);
    this.length += size;
    for (const { rate, slope } of facet) this.growth += (size / facet.length) * (rate / slope);
    if (volume > 0 !== (above % 2 === 0)) facet.reverse();
    for (const vertex of facet) this.facets.push(this.numberOf(vertex));
  }

  /** The mean of 1, 2πr or 4πr². The last occurs only in one dimension, and the others are linear. */
  private metricOver(simplex: readonly Vertex[]): number {
    const { domain } = this;
    if (domain.metric === 0) return 1;
    if (domain.dimension === 1) return meanMetric(domain, simplex[0].at[0], simplex[simplex.length - 1].at[0]);
    const radius = simplex.reduce((total, { at }) => total + at[0], 0) / simplex.length;
    return meanMetric(domain, radius, radius);
  }

  private crossing(high: Vertex, low: Vertex): Vertex {
    // A Map holds fewer than 2²⁶ vertices.
    const key = high.id * 2 ** 26 + low.id;
    let crossing = this.crossings.get(key);
    if (!crossing) {
      const share = high.value / (high.value - low.value);
      const at = triple((axis) => high.at[axis] + share * (low.at[axis] - high.at[axis]));
      const [rate, slope] = [high.rate + share * (low.rate - high.rate), high.slope + share * (low.slope - high.slope)];
      crossing = { id: -1, at, value: 0, rate, slope };
      this.crossings.set(key, crossing);
    }
    return crossing;
  }

  private numberOf(vertex: Vertex): number {
    if (!this.numbers.has(vertex)) {
      this.numbers.set(vertex, this.numbers.size);
      this.points.push(...vertex.at);
    }
    return this.numbers.get(vertex) as number;
  }
}
