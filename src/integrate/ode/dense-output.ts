/** The solution of an ODE between its steps, by cubic interpolation. */

export class DenseOutput {
  private readonly times: number[] = [];
  private readonly solutions: Float64Array[] = [];
  private readonly rates: Float64Array[] = [];

  /**
   * `isStiff` says that f magnifies the errors of the solution, so that it is no guide to the slope. The cubic then goes
   * through four steps' ends, and else through two with their slopes.
   */
  constructor(private readonly isStiff: boolean) {}

  add(time: number, y: Float64Array, rates: () => Float64Array): void {
    if (!this.isStiff || this.times.length < 3) this.rates.push(rates());
    this.times.push(time);
    this.solutions.push(y.slice());
  }

  at(t: number): Float64Array {
    const { times, solutions } = this;
    if (!(t >= times[0] && t <= times[times.length - 1]))
      throw new RangeError(`the solution is known from t = ${times[0]} to ${times[times.length - 1]}, and not at ${t}`);
    let [low, high] = [0, times.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      [low, high] = times[middle] <= t ? [middle, high] : [low, middle];
    }
    const exact = [low, high].find((index) => times[index] === t);
    if (exact !== undefined) return solutions[exact].slice();
    const terms = this.isStiff && times.length >= 4 ? this.lagrange(t, low) : this.hermite(t, low);
    return solutions[0].map((_, entry) => terms.reduce((total, [weight, vector]) => total + weight * vector[entry], 0));
  }

  private lagrange(t: number, low: number): [number, Float64Array][] {
    const first = Math.min(Math.max(low - 1, 0), this.times.length - 4);
    const times = this.times.slice(first, first + 4);
    return times.map((own, n) => [
      times.reduce((weight, other) => (other === own ? weight : (weight * (t - other)) / (own - other)), 1),
      this.solutions[first + n],
    ]);
  }

  private hermite(t: number, low: number): [number, Float64Array][] {
    const [[from, to], [start, end]] = [this.times.slice(low, low + 2), this.solutions.slice(low, low + 2)];
    const s = (t - from) / (to - from);
    const ofEnd = s * s * (3 - 2 * s);
    return [
      [1 - ofEnd, start],
      [ofEnd, end],
      [(to - from) * s * (1 - s) ** 2, this.rates[low]],
      [(from - to) * s * s * (1 - s), this.rates[low + 1]],
    ];
  }
}
