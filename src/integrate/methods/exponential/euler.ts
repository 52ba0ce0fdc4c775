/**
 * The exponential Rosenbrock-Euler method, u⁺ = u + τ φ₁(τJ) f + τ² φ₂(τJ) fₜ. It solves the equations exactly once they
 * are linearized at the start of the step, and has order two.
 *
 * Time is appended to the unknowns, so that one Krylov space of J holds both terms. Products with J are differences of f.
 * The space gives w, the mean of the linearized solution over the step less its start. Then u⁺ = u + τ (f + τ fₜ/2 + J w),
 * which is a weighted sum of three values of f, and so keeps what the equations conserve.
 */

import { Matrix } from 'ml-matrix';
import { explicitDefect } from '../../error-estimates.js';
import type { Method } from '../../method.js';
import { Breakdown, type System, type Term, type Vector, worstEntry } from '../../system.js';
import { resolution } from '../../time.js';

/** The shifts for J and for fₜ, as shares of the unknowns' sizes and of the step. They balance rounding and truncation. */
const SHIFT = { values: 1e-6, time: 1e-5 };
/** The Krylov space grows until the step's residual is this share of τ f. The differences allow little less. */
const RESIDUAL = 1e-7;
/** Each dimension keeps a vector. Dimension m serves up to about τρ = m²/16 on the real axis, and m/4 on the imaginary. */
const MOST_DIMENSION = 80;
/** The residual is looked at each time the space has grown by this factor, since a look costs a matrix exponential. */
const LOOK = 1.3;

/** The unknowns with the component that stands for time. */
type Extended = readonly [values: Vector, time: number];

/** φ₂(H) e₁, from the exponential of H with two more rows and columns, by scaling, Taylor's series and squaring. */
function phi2(hessenberg: Matrix): number[] {
  const size = hessenberg.rows;
  const bordered = Matrix.zeros(size + 2, size + 2).setSubMatrix(hessenberg, 0, 0);
  bordered.set(0, size, 1).set(size, size + 1, 1);
  const squarings = Math.ceil(Math.log2(8 * bordered.norm('frobenius')));
  const [scaled, identity] = [bordered.mul(2 ** -squarings), Matrix.eye(size + 2)];
  let result = identity;
  for (let term = 9; term > 0; term--) result = scaled.mmul(result).div(term).add(identity);
  for (let count = 0; count < squarings; count++) result = result.mmul(result);
  return result.getColumn(size + 1).slice(0, size);
}

/** The values of φ₂(A) b, by Arnoldi's process. `multiply` gives the values of A v, whose time is zero. */
function krylovPhi2(system: System, multiply: (v: Extended) => Vector, b: Extended, at: Vector): Vector {
  const { vectors } = system;
  const dot = (x: Extended, y: Extended): number => system.dot(x[0], y[0]) + x[1] * y[1];
  const over = ([values, time]: Extended, norm: number): Extended => [
    vectors.combine(values, [1 / norm, values]),
    time / norm,
  ];
  const length = Math.sqrt(dot(b, b));
  const [basis, hessenberg] = [[over(b, length)], Matrix.zeros(MOST_DIMENSION + 1, MOST_DIMENSION)];
  for (let size = 1, nextLook = 1; ; size++) {
    let next: Extended = [multiply(basis[size - 1]), 0];
    for (const [row, known] of basis.entries()) {
      const overlap = dot(known, next);
      hessenberg.set(row, size - 1, overlap);
      next = [vectors.combine(next[0], [1, next[0]], [-overlap, known[0]]), next[1] - overlap * known[1]];
    }
    const rest = Math.sqrt(dot(next, next));
    if (!Number.isFinite(rest)) throw new Breakdown({ kind: 'nonFinite', entry: worstEntry(next[0]) }, at);
    if (size >= nextLook || size === MOST_DIMENSION || rest <= RESIDUAL) {
      const weights = phi2(hessenberg.subMatrix(0, size - 1, 0, size - 1));
      if (rest * Math.abs(weights[size - 1]) <= RESIDUAL) {
        const result = vectors.clear(next[0]);
        for (const [n, [values]] of basis.entries())
          vectors.combine(result, [1, result], [length * weights[n], values]);
        return result;
      }
      if (size === MOST_DIMENSION) throw new Breakdown({ kind: 'linear', entry: worstEntry(next[0]) }, at);
      nextLook = LOOK * size;
    }
    hessenberg.set(size, size - 1, rest);
    basis.push(over(next, rest));
  }
}

export const exponentialEuler: Method<'exponential-euler'> = {
  name: 'exponential-euler',
  order: 2,
  needs: ['rhs'],
  // Any step is stable, but a controlled one is kept to what the Krylov space can reach.
  stableStep: ({ radius, realPart, courant }, isFixed) =>
    isFixed
      ? Infinity
      : 1 /
        ((16 * realPart) / MOST_DIMENSION ** 2 +
          (4 * (Math.sqrt(radius ** 2 - realPart ** 2) + 2 * courant)) / MOST_DIMENSION),
  step(system, [start], to) {
    const { vectors } = system;
    const step = to.time - start.clock.time;
    const [rates, shifted] = [system.rates(start), vectors.like(start.values)];
    const normOf = (vector: Vector): number => Math.sqrt(system.dot(vector, vector));
    /** τ (f(t + delay, u + shift) - f) / scale, in a new vector. That f counts in the step with the weight τ share / scale. */
    const difference = (delay: number, shift: Term[], scale: number, share: number): Vector => {
      const [clock, result] = [{ ...to, time: start.clock.time + delay }, vectors.like(rates)];
      system.constrain(clock, vectors.combine(shifted, [1, start.values], ...shift));
      system.rhs(clock, shifted, result, (step * share) / scale);
      return vectors.combine(result, [step / scale, vectors.combine(result, [1, result], [-1, rates])]);
    };
    const scaleFor = (direction: Vector): number =>
      (SHIFT.values * Math.sqrt(direction.length)) / (normOf(direction) || 1);

    const delay =
      start.clock.time + Math.min(Math.max(SHIFT.time * step, resolution(to.time)), step) - start.clock.time;
    const ofTime = difference(delay, [], delay / step, 1 / 2);
    const ofRates = vectors.combine(vectors.like(rates), [step, rates]);
    // Time counts for as much as the rest of the vector, so that the residual is relative to the change of the step.
    const unit = normOf(ofRates) + normOf(ofTime) || 1;
    const multiply = ([values, time]: Extended): Vector => {
      const scale = scaleFor(values);
      const product = difference(0, [[scale, values]], scale, 0);
      return vectors.combine(product, [1, product], [time / unit, ofTime]);
    };
    const mean = krylovPhi2(system, multiply, [ofRates, unit], start.values);

    const scale = scaleFor(mean);
    const values = difference(0, [[scale, mean]], scale, 1);
    system.rhs(start.clock, start.values, shifted, step * (1 - 1 / scale - step / (2 * delay)));
    system.constrain(to, vectors.combine(values, [1, start.values], [step, rates], [1 / 2, ofTime], [1, values]));
    return { values, error: () => explicitDefect(system, start, { clock: to, values }) };
  },
};
