/** The backward differentiation formulas of orders one and two, with variable steps. */

import type { Buffer } from '../backend/heap.js';
import type { Term, Vectors } from '../backend/vectors.js';
import type { Stage } from '../discretize/implicit.js';
import type { Snapshot } from './system.js';
import type { Clock } from './time.js';

/** The last solutions, newest first. */
export type History = readonly Snapshot[];

export class Bdf {
  constructor(
    private readonly vectors: Vectors,
    readonly order: 1 | 2,
    /** How many past solutions the formula and its error estimate use. */
    readonly depth = order + 1,
  ) {}

  /**
   * Q' ≈ a₀ Qⁿ⁺¹ + a₁ Qⁿ + a₂ Qⁿ⁻¹ = a₀ (Qⁿ⁺¹ - past), where, with r = Δt / Δt_old,
   * a₀ = (1 + 2r)/((1 + r) Δt) and past = Qⁿ + r²/(1 + 2r) · (Qⁿ - Qⁿ⁻¹).
   * r = 0 gives implicit Euler, which also starts the method of order two.
   */
  weights([last, before]: readonly Clock[], time: number): { weight: number; carry: number } {
    const step = time - last.time;
    const ratio = this.order === 2 && before ? step / (last.time - before.time) : 0;
    return { weight: (1 + 2 * ratio) / ((1 + ratio) * step), carry: ratio ** 2 / (1 + 2 * ratio) };
  }

  /** From the history of the stored quantities. */
  stage(stored: History, clock: Clock): Stage {
    const { weight, carry } = this.weights(
      stored.map((past) => past.clock),
      clock.time,
    );
    const [last, before = last] = stored.map(({ values }) => values);
    return { clock, weight, past: this.vectors.fromDifferences(last, 1, [[-carry, before]]) };
  }

  /** The change from the last solution to `time` along the polynomial through the history. */
  trend(history: History, time: number): Buffer {
    const [{ values: last }, ...earlier] = history;
    const terms = earlier.map(({ clock, values }): Term => {
      const others = history.map((other) => other.clock.time).filter((other) => other !== clock.time);
      return [others.reduce((weight, other) => (weight * (time - other)) / (clock.time - other), 1), values];
    });
    return this.vectors.fromDifferences(last, 0, terms);
  }

  /**
   * The local error is this factor times the solution's distance from the trend, and goes with Δt to this power.
   * With s₁, s₂, s₃ the times since the past solutions, the distance is s₁s₂s₃ u'''/6 and the error of BDF2 is
   * s₁²s₂²/(s₁ + s₂) · u'''/6; for implicit Euler they are s₁s₂ u''/2 and s₁² u''/2. A shorter history
   * gives the error of a lower order, down to the whole change. A fourth solution serves the one-step
   * methods of order three, whose error is 0.09 s₁⁴ u⁗.
   */
  errorModel(history: History, time: number): { factor: number; power: number } {
    const [first, second, third, fourth] = history.map(({ clock }) => time - clock.time);
    const factors = [
      1,
      first / second,
      (first * second) / ((first + second) * third),
      (24 * 0.09 * first ** 3) / (second * third * fourth),
    ];
    return { factor: factors[history.length - 1], power: history.length };
  }
}
