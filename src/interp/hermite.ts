/** Cubic Hermite interpolation in time, for the border of a level that takes several steps to one of the coarser. */
import type { Prolongation } from './transfer.js';

/** The coarser level at one end of its step. */
export interface StepEnd {
  readonly time: number;
  readonly values: Float64Array;
  readonly rates: Float64Array;
}

export class BorderInTime {
  private readonly targets: Int32Array;
  /** Values and rates at the start, and at the end. */
  private readonly ends: readonly Float64Array[];
  private readonly from: number;
  private readonly step: number;

  constructor(
    prolongation: Prolongation,
    private readonly width: number,
    start: StepEnd,
    end: StepEnd,
    /** A straight line makes no new extremes, and takes no notice of the rates. */
    private readonly isStraight = false,
  ) {
    this.targets = prolongation.targets;
    const length = this.targets.length * width;
    // One allocation, since a border is made in every step of the coarser level.
    const all = new Float64Array(4 * length);
    this.ends = [start.values, start.rates, end.values, end.rates].map((coarse, index) => {
      const packed = all.subarray(index * length, (index + 1) * length);
      if (!isStraight || index % 2 === 0) prolongation.apply(coarse, packed, width, true);
      return packed;
    });
    this.from = start.time;
    this.step = end.time - start.time;
  }

  /** u(s) = u₀ + s²(3 - 2s)(u₁ - u₀) + Δt s(1 - s)((1 - s) u₀' - s u₁') at the fraction s of the step. */
  setValues(time: number, values: Float64Array): void {
    const s = (time - this.from) / this.step;
    if (this.isStraight) this.blend(values, 1, s, 0, 0);
    else this.blend(values, 1, s * s * (3 - 2 * s), this.step * s * (1 - s) ** 2, -this.step * s * s * (1 - s));
  }

  /** The derivative of the same polynomial. */
  setRates(time: number, rates: Float64Array): void {
    const s = (time - this.from) / this.step;
    if (this.isStraight) this.blend(rates, 0, 1 / this.step, 0, 0);
    else this.blend(rates, 0, (6 * s * (1 - s)) / this.step, (1 - s) * (1 - 3 * s), s * (3 * s - 2));
  }

  private blend(result: Float64Array, ofStart: number, ofChange: number, ofStartRate: number, ofEndRate: number): void {
    const { targets, width, ends } = this;
    const start = ends[0];
    const startRates = ends[1];
    const end = ends[2];
    const endRates = ends[3];
    for (let node = 0, n = 0; node < targets.length; node++) {
      for (let entry = targets[node] * width, last = entry + width; entry < last; entry++, n++)
        result[entry] =
          ofStart * start[n] + ofChange * (end[n] - start[n]) + ofStartRate * startRates[n] + ofEndRate * endRates[n];
    }
  }
}
