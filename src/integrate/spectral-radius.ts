/** A bound on the spectral radius of an explicit system's Jacobian, by the power method on differences. */

import type { Vectors } from '../backend/vectors.js';
import type { Solution, Spectrum, System, Vector } from './system.js';

/**
 * The spectral radius is estimated anew after this many steps, as in the code RKC; and after a rejection, unless it is
 * no older than `fresh`.
 */
export const RADIUS_AGE = { most: 25, fresh: 3 };
/** The estimate stands once it changes by less than this share, as in the code RKC (Sommeijer, Shampine and Verwer, 1997). */
const SETTLED = 0.01;
/** One stiff node among many needs some iterations to stand out; see test/integrate/orders.test.ts. */
const LEAST_ITERATIONS = 8;
const MOST_ITERATIONS = 40;
/** The power method approaches the radius from below. The factor is that of RKC. */
const SAFETY = 1.2;
/** Relative to the sizes of the unknowns: about the root of the rounding error. */
const PERTURBATION = 1e-7;

/** Fills a vector with noise of the given sizes, from a linear congruential generator. */
export function fillRoughly(vector: Float64Array, sizes: readonly number[]): void {
  for (let entry = 0, state = 1; entry < vector.length; ) {
    for (let field = 0; field < sizes.length; field++) {
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      vector[entry++] = sizes[field] * state * 2 ** -32;
    }
  }
}

/** `sizes` are the typical sizes of the entries, repeated along the vector. */
export function spectralRadius(
  vectors: Vectors,
  system: Pick<System, 'rhs' | 'constrain'>,
  { clock, values }: Solution,
  rates: Vector,
  sizes: readonly number[],
): Pick<Spectrum, 'radius' | 'realPart'> {
  const { heap } = vectors.machine;
  return heap.scoped(() => {
    const [direction, shifted, shiftedRates] = [vectors.like(values), vectors.like(values), vectors.copy(rates)];
    let cosine = 1;
    // A rough start, which holds some of every eigenvector, and is the same every time.
    const start = direction.values;
    fillRoughly(start, sizes);
    const reciprocals = sizes.map((size) => 1 / size);
    const scaledNorm = (vector: Vector): number => vectors.weightedNorm(vector, reciprocals);

    let [norm, ratio, estimate] = [scaledNorm(direction), 0, 0];
    for (let iteration = 1; iteration <= MOST_ITERATIONS && norm > 0; iteration++) {
      vectors.combine(shifted, [1, values], [PERTURBATION / norm, direction]);
      system.constrain(clock, shifted);
      system.rhs(clock, shifted, shiftedRates, 0);
      vectors.combine(direction, [1, shiftedRates], [-1, rates]);
      // Where the shift left the domain of a function, as below zero under a root, the entry tells nothing.
      if (Number.isNaN(vectors.maxNorm(direction)))
        direction.values.set(direction.values.map((entry) => (Number.isFinite(entry) ? entry : 0)));
      norm = scaledNorm(direction);
      // Two iterations together, since a pair of eigenvalues ±λ makes single ones swing.
      const previous = estimate;
      estimate = Math.sqrt((ratio * norm) / PERTURBATION);
      ratio = norm / PERTURBATION;
      if (iteration < LEAST_ITERATIONS || Math.abs(estimate - previous) > SETTLED * estimate) continue;
      // The angle between a vector and its image is that of the eigenvalue.
      vectors.combine(shifted, [1, shifted], [-1, values]);
      cosine =
        vectors.dot(shifted, direction) / Math.sqrt(vectors.dot(shifted, shifted) * vectors.dot(direction, direction));
      break;
    }
    return {
      radius: SAFETY * estimate,
      realPart: SAFETY * estimate * (Number.isNaN(cosine) ? 1 : Math.min(1, Math.abs(cosine))),
    };
  });
}
