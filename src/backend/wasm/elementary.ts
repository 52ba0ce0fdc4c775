/**
 * The elementary functions as branch-free polynomials, so that a kernel computes them on all lanes at once. Each series
 * has enough terms for double precision on its range, which `test/backend/elementary.test.ts` checks.
 */
import { scaledErfc } from '../../expr/error-function.js';
import {
  add,
  apply,
  divide,
  type Expr,
  lift,
  multiply,
  negate,
  type Operand,
  rebuild,
  select,
  subtract,
} from '../../expr/graph.js';
import { memoized } from '../../expr/traverse.js';

const abs = (x: Expr): Expr => apply('abs', x);
const less = (a: Operand, b: Operand): Expr => apply('less', a, b);
const round = (x: Expr): Expr => apply('round', x);
const square = (x: Expr): Expr => multiply(x, x);
const withSignOf = (x: Expr, magnitude: Expr): Expr => select(less(x, 0), negate(magnitude), magnitude);
const isEven = (whole: Expr): Expr => apply('equal', multiply(2, round(multiply(0.5, whole))), whole);
const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** Σ coefficient(n) xⁿ over n < terms, by Estrin's scheme, whose chains of dependence are short. */
function series(x: Expr, terms: number, coefficient: (n: number) => number): Expr {
  let parts = Array.from({ length: terms }, (_, n) => lift(coefficient(n)));
  for (let power = x; parts.length > 1; power = square(power)) {
    const pairs: Expr[] = [];
    for (let n = 0; n < parts.length; n += 2) pairs.push(add(parts[n], multiply(parts[n + 1] ?? 0, power)));
    parts = pairs;
  }
  return parts[0];
}

/** x - k·(the sum of the parts). The leading parts are short enough for their products with k to be exact. */
function reduce(x: Expr, k: Expr, parts: readonly number[]): Expr {
  return parts.reduce<Expr>((rest, part) => subtract(rest, multiply(k, part)), x);
}

const LN2_HEAD = Math.round(Math.LN2 * 2 ** 32) / 2 ** 32;
/** The last terms are what the double nearest to the constant lacks; for π that is sin(Math.PI). */
const LN2_PARTS = [LN2_HEAD, Math.LN2 - LN2_HEAD + 2.3190468138462996e-17];
const PI_PARTS = [Math.fround(Math.PI), Math.PI - Math.fround(Math.PI), Math.sin(Math.PI)];

/** exp x = 2ᵏ exp r with |r| ≤ ½ log 2. Results below 1e-307 are flushed to zero, which keeps subnormals out. */
function exp(x: Expr): Expr {
  const k = round(multiply(x, Math.LOG2E));
  const r = reduce(x, k, LN2_PARTS);
  // Twice the series times 2ᵏ⁻¹, since 2ᵏ itself may overflow when the result does not.
  const twice = series(r, 13, (n) => 2 / factorial(n));
  const value = multiply(twice, apply('twoToThe', subtract(k, 1)));
  return select(less(x, -707), 0, select(less(710, x), Infinity, value));
}

/** log x = k log 2 + 2 artanh s, with s = (m - 1)/(m + 1) and m = x/2ᵏ between 1/√2 and √2. */
function log(x: Expr): Expr {
  // Moved towards 1 first, so that neither x nor 2⁻ᵏ is subnormal.
  const shift = select(less(x, 1), 64, -64);
  const moved = multiply(x, apply('twoToThe', shift));
  const exponent = apply('binaryExponent', multiply(moved, Math.SQRT2));
  const m = multiply(moved, apply('twoToThe', negate(exponent)));
  const s = divide(subtract(m, 1), add(m, 1));
  const tail = series(square(s), 10, (n) => 2 / (2 * n + 1));
  const value = add(multiply(subtract(exponent, shift), Math.LN2), multiply(s, tail));
  const irregular = select(apply('equal', x, 0), -Infinity, apply('sqrt', x));
  return select(apply('and', less(0, x), less(x, Infinity)), value, irregular);
}

function wholePower(base: Expr, exponent: number): Expr {
  if (exponent === 0) return lift(1);
  const half = square(wholePower(base, Math.floor(exponent / 2)));
  return exponent % 2 ? multiply(half, base) : half;
}

function power(base: Expr, exponent: Expr): Expr {
  const halves = 2 * Math.abs(exponent.value);
  if (Number.isInteger(halves) && halves <= 128) {
    const value = multiply(wholePower(base, Math.floor(halves / 2)), halves % 2 ? apply('sqrt', base) : 1);
    return exponent.value < 0 ? divide(1, value) : value;
  }
  const magnitude = exp(multiply(exponent, log(abs(base))));
  const signOfNegative = select(apply('equal', round(exponent), exponent), select(isEven(exponent), 1, -1), Number.NaN);
  return select(apply('equal', exponent, 0), 1, multiply(magnitude, select(less(base, 0), signOfNegative, 1)));
}

/** sin(x + offset·π) = (-1)ᵏ sin r, with r = x - (k - offset)π between -π/2 and π/2. */
function sine(x: Expr, offset: number): Expr {
  const k = round(add(multiply(x, 1 / Math.PI), offset));
  // For a huge x the rounding of r exceeds π, and the series would blow up.
  const r = apply('max', -2, apply('min', 2, reduce(x, subtract(k, offset), PI_PARTS)));
  const ratio = series(square(r), 11, (n) => (-1) ** n / factorial(2 * n + 1));
  return multiply(r, ratio, select(isEven(k), 1, -1));
}

/** atan x = base + atan r, where the base is 0, π/4 or π/2 and |r| ≤ tan(π/8). */
function atan(x: Expr): Expr {
  const a = abs(x);
  const pick = (small: Operand, middle: Operand, large: Operand): Expr =>
    select(less(a, Math.SQRT2 - 1), small, select(less(a, Math.SQRT2 + 1), middle, large));
  const r = divide(pick(a, subtract(a, 1), -1), pick(1, add(a, 1), a));
  const ratio = series(square(r), 20, (n) => (-1) ** n / (2 * n + 1));
  return withSignOf(x, add(pick(0, Math.PI / 4, Math.PI / 2), multiply(r, ratio)));
}

function atan2(y: Expr, x: Expr): Expr {
  const acute = atan(divide(y, select(apply('or', x, y), x, 1)));
  return withSignOf(y, select(less(x, 0), subtract(Math.PI, abs(acute)), abs(acute)));
}

function cosh(x: Expr): Expr {
  const growing = exp(abs(x));
  return add(multiply(0.5, growing), divide(0.5, growing));
}

function sinh(x: Expr): Expr {
  const growing = exp(abs(x));
  const ratio = series(square(x), 7, (n) => 1 / factorial(2 * n + 1));
  const large = withSignOf(x, subtract(multiply(0.5, growing), divide(0.5, growing)));
  return select(less(abs(x), 0.25), multiply(x, ratio), large);
}

/** tanh |x| = -m/(2 + m) with m = exp(-2|x|) - 1, which a series gives where the difference would cancel. */
function tanh(x: Expr): Expr {
  const y = multiply(-2, abs(x));
  const ratio = series(y, 9, (n) => 1 / factorial(n + 1));
  const m = select(less(-0.0625, y), multiply(y, ratio), subtract(exp(y), 1));
  return withSignOf(x, negate(divide(m, add(2, m))));
}

/** The Chebyshev interpolant of f on [-1, 1], summed by Clenshaw's recurrence. */
function chebyshev(f: (s: number) => number, terms: number, s: Expr): Expr {
  const angles = Array.from({ length: terms }, (_, k) => (Math.PI * (k + 0.5)) / terms);
  const samples = angles.map((angle) => f(Math.cos(angle)));
  const coefficient = (n: number): number =>
    (2 / terms) * samples.reduce((total, sample, k) => total + sample * Math.cos(n * angles[k]), 0);
  let [next, afterNext] = [lift(0), lift(0)];
  for (let n = terms - 1; n > 0; n--) {
    [next, afterNext] = [add(multiply(2, s, next), subtract(coefficient(n), afterNext)), next];
  }
  return add(multiply(s, next), subtract(coefficient(0) / 2, afterNext));
}

/** For a ≥ 0, (4 + a) exp(a²) erfc a is smooth and bounded in s = (a - 4)/(a + 4). */
function erfcOfMagnitude(x: Expr): Expr {
  const a = abs(x);
  const reciprocal = divide(1, add(a, 4));
  const smooth = (s: number): number => (8 / (1 - s)) * scaledErfc((4 * (1 + s)) / (1 - s));
  return multiply(chebyshev(smooth, 24, subtract(1, multiply(8, reciprocal))), reciprocal, exp(negate(square(a))));
}

function erf(x: Expr): Expr {
  const ratio = series(square(x), 12, (n) => ((2 / Math.sqrt(Math.PI)) * (-1) ** n) / (factorial(n) * (2 * n + 1)));
  return select(less(abs(x), 0.5), multiply(x, ratio), withSignOf(x, subtract(1, erfcOfMagnitude(x))));
}

const EXPANSIONS: Partial<Record<string, (a: Expr, b: Expr) => Expr>> = {
  exp,
  log,
  power,
  sin: (x) => sine(x, 0),
  cos: (x) => sine(x, 0.5),
  tan: (x) => divide(sine(x, 0), sine(x, 0.5)),
  atan,
  atan2,
  sinh,
  cosh,
  tanh,
  erf,
  erfc: (x) => select(less(x, 0), subtract(2, erfcOfMagnitude(x)), erfcOfMagnitude(x)),
  sign: (x) => select(less(0, x), 1, select(less(x, 0), -1, x)),
};

/** A rewriting into the operations that WebAssembly has instructions for. */
export function elementaryExpansion(): (root: Expr) => Expr {
  return memoized((node, recurse) => {
    const operands = node.operands.map(recurse);
    const expand = EXPANSIONS[node.operator];
    return expand ? expand(operands[0], operands[1]) : rebuild(node, operands);
  });
}
