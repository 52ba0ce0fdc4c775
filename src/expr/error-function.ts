/** The error function and its relatives, to within about 1e-14 of their value. */

/** Below this the power series is used, and above it the continued fraction. */
const SERIES_LIMIT = 1;
/** Enough for double precision at that limit, where both converge most slowly. */
const TERMS = { series: 25, fraction: 200 };

/** erf x = 2/√π · exp(-x²) · Σ 2ⁿ x²ⁿ⁺¹ / (1·3·…·(2n+1)), whose terms all have one sign. */
function erfSeries(x: number): number {
  let term = x;
  let total = x;
  for (let n = 1; n < TERMS.series; n++) {
    term *= (2 * x * x) / (2 * n + 1);
    total += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
}

/** exp(x²) erfc x for x ≥ 0. Past the series, 1/√π · 1/(x + (1/2)/(x + (2/2)/(x + (3/2)/(x + …)))). */
export function scaledErfc(x: number): number {
  if (x < SERIES_LIMIT) return Math.exp(x * x) * (1 - erfSeries(x));
  let tail = x;
  for (let n = TERMS.fraction; n > 0; n--) tail = x + n / 2 / tail;
  return 1 / (Math.sqrt(Math.PI) * tail);
}

export function erfc(x: number): number {
  return x < 0 ? 2 - erfc(-x) : Math.exp(-x * x) * scaledErfc(x);
}

export function erf(x: number): number {
  return Math.abs(x) < SERIES_LIMIT ? erfSeries(x) : Math.sign(x) * (1 - erfc(Math.abs(x)));
}
