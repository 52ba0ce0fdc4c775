/**
 * Finds a small disturbance that grows, as e^(λt), by shift and invert.
 *
 * With the equations linearized as M dv/dt + J v = 0, a step of implicit Euler of length 1/w is T = (wM + J)⁻¹ wM. Its
 * eigenvalues are θ = w/(w - λ). All modes that decay lie in the disc |θ - ½| < ½, so Arnoldi's method soon finds one that
 * grows, if |λ| is not far from w.
 */

import { magnitudeOf, scalesOf } from '../../amr/scales.js';
import { HierarchySystem } from '../../amr/systems/hierarchy-system.js';
import type { Buffer } from '../../backend/heap.js';
import { fillRoughly } from '../../integrate/spectral-radius.js';
import { worstEntry } from '../../integrate/system.js';
import { arnoldi, type RitzPair } from '../../linear/krylov/arnoldi.js';
import type { Solver } from '../solver.js';
import type { RunState } from '../state.js';

/** λ = rate ± i · frequency */
export interface Growth {
  readonly rate: number;
  readonly frequency: number;
}

/** A disturbance that grows, with the field and the place in which it is largest. */
export interface GrowingMode extends Growth {
  readonly field: number;
  readonly point: number[];
}

/** Steps of Arnoldi's method, and the share to which each is solved. */
interface Search {
  readonly steps: number;
  readonly reduction: number;
}

/** A glance during a run, one at each shift for a steady state, the close look at what either suspects, and its repetition. */
const SEARCH = {
  glance: { steps: 6, reduction: 1e-3 },
  scan: { steps: 12, reduction: 1e-4 },
  close: { steps: 16, reduction: 1e-6 },
  again: { steps: 8, reduction: 1e-6 },
};
/** The repetition has a `shift` this many times as large, and its rate must agree within the share `agreement`. */
const AGAIN = { shift: 1.5, agreement: 0.25 };
/** A mode is suspected if its rate may be positive, and is above this share of |λ|. */
const MOST_DAMPING = -0.3;
/** Beyond this factor between |λ| and w, θ is so near to 0 or 1 that the errors of the solves decide its side. */
const REACH = 100;
/**
 * It grows if its rate is `errors` times its uncertainty. The rate of a wave or of a conserved amount is zero, but comes
 * out as up to `neutral` · w through the errors of the solves, and `rounding` times the grid's rate.
 */
const GROWING = { errors: 10, neutral: 5e-4, rounding: 100 * Number.EPSILON };
/** The shifts of a scan differ by `ratio`. It takes at most `most` each way. */
const SHIFTS = { ratio: 16, most: 8 };
/** M v is a difference over this share of the fields' sizes, at so large a weight that J does not show in it. */
const DIFFERENCE = { share: 1e-6, weight: 1e6 };
/** Beside the last change, a start vector holds this much noise, for modes that larger changes hide. */
const NOISE = 0.1;

/** λ = w (1 - 1/θ), with its uncertainty. */
function eigenvalueOf({ real, imaginary, residual }: RitzPair, shift: number): Growth & { error: number } {
  const factor = shift / (real ** 2 + imaginary ** 2);
  return { rate: shift - factor * real, frequency: factor * imaginary, error: factor * residual };
}

function magnitudeOfGrowth({ rate, frequency }: Growth): number {
  return Math.hypot(rate, frequency);
}

function isSeen(growth: Growth, shift: number): boolean {
  return Math.abs(Math.log(magnitudeOfGrowth(growth) / shift)) < Math.log(REACH);
}

/** Its buffers are left on the heap. */
export class GrowingModes {
  private readonly system: HierarchySystem;
  private readonly values: Buffer;
  private readonly scales: readonly number[];
  /** Those of the norm, in which a field without dt does not count, since it follows from the others. */
  private readonly weights: readonly number[];
  private knownGridRate: number | undefined;

  constructor(
    private readonly solver: Solver,
    private readonly state: RunState,
  ) {
    this.system = new HierarchySystem(solver.equations, solver.transfers, state);
    this.values = this.system.fromLevels(state.levels.map(({ history }) => history[0]));
    this.scales = scalesOf(solver.model, state.extents);
    this.weights = this.scales.map((scale, field) => Number(solver.model.fields[field].evolves) / scale ** 2);
  }

  /** A mode with |λ| near the shift and above `slowest`, among the unknowns that change. */
  near(shift: number, slowest: number): GrowingMode | undefined {
    return this.confirmed(this.ritzPairs(shift, this.disturbance(shift), SEARCH.glance), shift, slowest);
  }

  /** What has become of a mode that was found before. */
  again(known: Growth): GrowingMode | undefined {
    return this.closeLook(shiftFor(known), this.disturbance(shiftFor(known)));
  }

  /** A mode of any speed. From the grid's rate, the shifts go up until all modes are slower, and down until all are faster. */
  any(): GrowingMode | undefined {
    const { heap } = this.solver.discrete.machine;
    for (const direction of [1, -1]) {
      for (let count = direction > 0 ? 0 : 1; count <= SHIFTS.most && this.gridRate() > 0; count++) {
        const [shift, mark] = [this.gridRate() * SHIFTS.ratio ** (direction * count), heap.mark()];
        const pairs = this.ritzPairs(shift, this.noise(), SEARCH.scan);
        const mode = this.confirmed(pairs, shift);
        heap.release(mark);
        if (mode) return mode;
        if (pairs.every((pair) => direction * (shift - magnitudeOfGrowth(eigenvalueOf(pair, shift))) > 0)) break;
      }
    }
    return undefined;
  }

  private gridRate(): number {
    this.knownGridRate ??= this.solver.discrete.machine.heap.scoped(() => this.findGridRate());
    return this.knownGridRate;
  }

  /** ‖J v‖ / ‖M v‖ for a rough v, in the field where that is largest: the rate of the shortest waves, or of a reaction. */
  private findGridRate(): number {
    const { system, values, state, weights } = this;
    const { vectors, fieldCount } = this.solver.discrete;
    const [clock] = state.clocks;
    const moved = vectors.copy(values);
    vectors.addByField(
      moved,
      weights.map((weight) => (weight > 0 ? DIFFERENCE.share : 0)),
      this.noise(),
    );
    const steady = { clock, weight: 0, past: system.stored(clock, values) };
    const heavy = { ...steady, weight: DIFFERENCE.weight / state.controller.step };
    const [before, after, atRest, withRate] = [
      system.residual(steady, values),
      system.residual(steady, moved),
      system.residual(heavy, values),
      system.residual({ ...heavy, past: system.stored(clock, moved) }, values),
    ].map((residual) => residual.values);
    const rates = weights.map((_, field) => {
      let [stiffness, mass] = [0, 0];
      for (let entry = field; entry < before.length; entry += fieldCount) {
        // A row with no mass is a condition, or an equation without dt.
        if (withRate[entry] === atRest[entry]) continue;
        stiffness += Math.abs(after[entry] - before[entry]) || 0;
        mass += Math.abs(withRate[entry] - atRest[entry]) || 0;
      }
      return mass > 0 ? (heavy.weight * stiffness) / mass : 0;
    });
    return Math.max(...rates);
  }

  /** Looks closely at the pair that is most likely to grow, if any is. */
  private confirmed(pairs: readonly RitzPair[], shift: number, slowest = 0): GrowingMode | undefined {
    const [suspect] = pairs
      .map((pair) => ({ pair, ...eigenvalueOf(pair, shift) }))
      .map((found) => ({ ...found, size: magnitudeOfGrowth(found) }))
      .filter(({ rate, error, size }) => rate + error > 0 && rate > MOST_DAMPING * size)
      .filter((found) => found.size > slowest && isSeen(found, shift))
      .sort((a, b) => (Math.max(a.rate, b.rate) > 0 ? b.rate - a.rate : b.rate / b.size - a.rate / a.size));
    return suspect && this.closeLook(shiftFor(suspect), suspect.pair.vector());
  }

  /**
   * Where one field feeds another strongly, a Ritz value may lie far from any eigenvalue though its residual is small.
   * Such a value moves with the shift, so a mode must be found at two.
   */
  private closeLook(shift: number, start: Buffer): GrowingMode | undefined {
    const first = this.fastest(shift, start, SEARCH.close);
    const second = first && this.fastest(AGAIN.shift * shiftFor(first), first.pair.vector(), SEARCH.again);
    if (!first || !second || Math.abs(second.rate - first.rate) > AGAIN.agreement * second.rate) return undefined;
    const { vectors, fieldCount } = this.solver.discrete;
    const entry = worstEntry(vectors.scaleByField(second.pair.vector(), this.weights.map(Math.sqrt)));
    const { rate, frequency } = second;
    return { rate, frequency, field: entry % fieldCount, point: this.system.pointOf(Math.floor(entry / fieldCount)) };
  }

  /** Of the modes that surely grow. */
  private fastest(shift: number, start: Buffer, search: Search): (Growth & { pair: RitzPair }) | undefined {
    const least = Math.max(GROWING.neutral * shift, GROWING.rounding * this.gridRate());
    return this.ritzPairs(shift, start, search)
      .map((pair) => ({ pair, ...eigenvalueOf(pair, shift) }))
      .filter((found) => found.rate > Math.max(GROWING.errors * found.error, least) && isSeen(found, shift))
      .sort((a, b) => b.rate - a.rate)[0];
  }

  private ritzPairs(shift: number, start: Buffer, { steps, reduction }: Search): RitzPair[] {
    const { system, values, weights, state } = this;
    const { vectors, machine } = this.solver.discrete;
    const [clock] = state.clocks;
    const stage = { clock, weight: shift, past: system.stored(clock, values) };
    const solve = system.linearize(stage, values);
    const heavy = { ...stage, weight: DIFFERENCE.weight * shift };
    const atRest = system.residual(heavy, values);
    const reciprocals = state.extents.map((extent, field) =>
      weights[field] > 0 ? 1 / Math.max(this.scales[field], magnitudeOf(extent)) : 0,
    );
    const apply = (vector: Buffer): Buffer | undefined => {
      const mark = machine.heap.mark();
      const share = DIFFERENCE.share / vectors.weightedMaxNorm(vector, reciprocals);
      const past = system.stored(clock, vectors.combine(vectors.like(values), [1, values], [share, vector]));
      const moved = system.residual({ ...heavy, past }, values);
      const solved = solve(vectors.combine(moved, [1, atRest], [-1, moved]), reduction);
      const result = solved && system.injected(vectors.combine(solved, [1 / (DIFFERENCE.weight * share), solved]));
      machine.heap.release(mark, result ? [result] : []);
      return result;
    };
    // One product makes the start meet the conditions and the equations without dt.
    const consistent = vectors.weightedMaxNorm(start, reciprocals) > 0 ? apply(start) : undefined;
    return consistent ? arnoldi(vectors, { apply, start: consistent, weights, steps, accuracy: reduction }) : [];
  }

  /** A method that keeps no history shows none, so the change of a step of implicit Euler stands for it. */
  private lastChange(shift: number): Buffer {
    const { system, values, state } = this;
    const { vectors } = this.solver.discrete;
    const [clock, before] = state.clocks;
    if (before) {
      const change = system.fromLevels(state.levels.map(({ history }) => history[1]));
      return vectors.combine(change, [1, values], [-1, change]);
    }
    const stage = { clock, weight: shift, past: system.stored(clock, values) };
    const change = system.linearize(stage, values)(system.residual(stage, values), SEARCH.glance.reduction);
    return change ? system.injected(change) : vectors.clear(vectors.like(values));
  }

  private noise(): Buffer {
    const result = this.solver.discrete.vectors.like(this.values);
    fillRoughly(result.values, this.scales);
    return result;
  }

  /** The last change with some noise. An unknown that has not changed at all is not disturbed, and gets none. */
  private disturbance(shift: number): Buffer {
    const { vectors } = this.solver.discrete;
    const [change, noise] = [this.lastChange(shift), this.noise()];
    const share = NOISE * vectors.weightedMaxNorm(change, this.weights.map(Math.sqrt));
    const [entries, rough] = [change.values, noise.values];
    for (let entry = 0; entry < entries.length; entry++)
      if (entries[entry] !== 0) entries[entry] += share * rough[entry];
    return change;
  }
}

/** The shift at which a mode is seen best. At w = λ itself the matrix would be singular. */
function shiftFor(growth: Growth): number {
  return 2 * magnitudeOfGrowth(growth);
}
