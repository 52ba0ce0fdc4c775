/**
 * The least automatic scale of a field that starts at zero or has no `dt`. Its range is nothing at first, or mere
 * rounding, and no tolerance could be met as a share of that. So its size is guessed from the terms that drive it, in
 * whatever units the model has. The guess errs on the small side, which costs a few steps but no accuracy.
 */
import { upTo } from '../expr/counting.js';
import { differentiate } from '../expr/differentiate.js';
import { evaluator, type Lookup } from '../expr/evaluate.js';
import { constant, divide, type Expr, multiply, subtract, sum } from '../expr/graph.js';
import { bound } from '../expr/interval.js';
import { holding, nodesUnder, substitution } from '../expr/traverse.js';
import { axesOf, fieldOf, isConstant, isJet, isTime, jet, TIME } from './language/symbols.js';
import { withPlainFluxes } from './language/upwind.js';
import type { Model } from './model.js';

/** The least scale is this share of the guess. A field that nothing drives has this number itself. */
export const SHARE_OF_SIZE = 1e-6;
/** The terms are looked at in this many states, spread over the domain and the run. */
const SAMPLES = 8;
/** Data that the samples may miss, such as a pulse or a narrow source, count with this share of their bound. */
const SHARE_OF_PEAK = 1e-3;
/** A field that is uniform has no range yet. It is taken to vary by this share of its value. */
export const SHARE_OF_VALUE = 1e-3;
/** The size is sought among the powers of ten up to this one and its reciprocal. */
const MOST_EXPONENT = 64;

const largest = (values: readonly number[]): number => Math.max(0, ...values.filter(Number.isFinite).map(Math.abs));

/** Multiples of irrational numbers spread these evenly between 0 and 1. */
const spread = (sample: number, key: number): number =>
  ((sample + 1) * Math.sqrt(2 + 3 * key + key ** 2) + key * Math.E) % 1;

class Terms {
  /** How much each field varies; zero while that is unknown. */
  readonly sizes: number[];
  private readonly lengths: readonly number[];
  private readonly span: number;
  /** By sample and field. */
  private readonly starts: readonly (readonly number[])[];

  constructor(private readonly model: Model) {
    const { fields, domain, settings, base } = model;
    this.lengths = base.lattice.axes.map((axis) => domain.high[axis] - domain.low[axis]);
    this.span = settings.until - settings.from;
    this.starts = upTo(SAMPLES).map((sample) => {
      const value = evaluator((leaf) => (isTime(leaf) ? settings.from : this.placeOf(leaf, sample)));
      return fields.map(({ initial }) => value(initial) || 0);
    });
    this.sizes = fields.map(({ scale, initial }, field) => {
      const values = this.starts.map((start) => start[field]);
      const magnitude = Math.max(largest(values), this.peakOf(initial));
      return scale ?? Math.max(Math.max(...values) - Math.min(...values), SHARE_OF_VALUE * magnitude);
    });
  }

  /** The least power of ten by which a field must change to balance what else its equation or a condition holds. */
  guess(field: number): number {
    const { fields, boundary } = this.model;
    const conditions = boundary.flatMap(({ conditions }) => conditions[field]?.residual ?? []);
    return largest([...new Set([fields[field].equation, ...conditions])].map((root) => this.balancing(root, field)));
  }

  private balancing(root: Expr, field: number): number {
    const residual = this.inSizes(root, field);
    const at = (size: number): number[] =>
      upTo(SAMPLES).map((sample) => evaluator(this.stateOf(sample, this.sizes.with(field, size)))(residual(sample)));
    const driving = at(0);
    const isEnough = (exponent: number): boolean =>
      largest(at(10 ** exponent).map((value, sample) => value - driving[sample])) >= largest(driving);
    if (largest(driving) === 0) return 0;
    let [low, high] = [-MOST_EXPONENT, MOST_EXPONENT];
    // From below, since a law may overflow or level off at large values.
    while (low + 8 < high && !isEnough(low + 8)) low += 8;
    if (low + 8 >= high) return 0;
    for (high = low + 8; high - low > 1; ) {
      if (isEnough((low + high) / 2)) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    return 10 ** low;
  }

  /** For each sample, an equation in which `dt` is a change times a rate, and `div` a flux over a length. */
  private inSizes(root: Expr, field: number): (sample: number) => Expr {
    const [rate, { lengths }] = [this.rateFor(field), this];
    const holdsUnknown = holding((node) => isJet(node) || ['point', 'normal'].includes(node.operator));
    const forms = upTo(SAMPLES).map((sample) => {
      const atStart = substitution((node) => (isJet(node) ? constant(this.starts[sample][fieldOf(node)]) : undefined));
      const value = evaluator((leaf) => this.placeOf(leaf, sample));
      const rewrite: (node: Expr) => Expr = substitution((node) => {
        const { operator, operands } = node;
        if (operator === 'dt') return multiply(rate, subtract(rewrite(operands[0]), atStart(rewrite(operands[0]))));
        if (operator === 'div') return sum(operands.map((flux, axis) => divide(inner(flux), lengths[axis])));
        if (operator === 'normal') return sum(operands.map(inner));
        if (operator === 'point') return constant(1 / lengths.reduce((a, b) => a * b));
        if (holdsUnknown(node) || isConstant(node)) return undefined;
        const least = SHARE_OF_PEAK * this.peakOf(node);
        return constant(Math.abs(value(node)) >= least ? value(node) : least);
      });
      const inner = (flux: Expr): Expr => rewrite(withPlainFluxes(flux));
      return rewrite(root);
    });
    return (sample) => forms[sample];
  }

  /** One over the time in which a field can gather. A fast reaction of another field may use up its source at once. */
  private rateFor(field: number): number {
    const rates = this.model.fields.flatMap(({ equation }, other) => {
      const stored = nodesUnder([equation]).filter(({ operator }) => operator === 'dt');
      const capacity = sum(
        stored.map((dt) => multiply(differentiate(equation, dt), differentiate(dt.operands[0], jet(other)))),
      );
      const rate = divide(differentiate(equation, jet(other)), capacity);
      return other === field ? [] : upTo(SAMPLES).map((sample) => evaluator(this.stateOf(sample, this.sizes))(rate));
    });
    return largest([1 / this.span, ...rates]);
  }

  private stateOf(sample: number, sizes: readonly number[]): Lookup {
    return (leaf) => {
      if (!isJet(leaf)) return this.placeOf(leaf, sample);
      const [field, axes] = [fieldOf(leaf), axesOf(leaf)];
      const change = sizes[field] * spread(sample, 4 + field + 7 * axes.reduce((key, axis) => 4 * key + axis + 1, 0));
      return axes.length === 0
        ? this.starts[sample][field] + change
        : axes.reduce((slope, axis) => slope / this.lengths[axis], sample % 2 ? change : -change);
    };
  }

  private placeOf(leaf: Expr, sample: number): number {
    const { domain, settings, parameterValue } = this.model;
    const [axis] = leaf.indices;
    if (leaf.kind === 'coordinate') return domain.low[axis] + spread(sample, axis) * this.lengths[axis];
    if (isTime(leaf)) return settings.from + spread(sample, 3) * (this.span < Infinity ? this.span : 1);
    return leaf.operator === 'symbol' ? parameterValue(leaf) : 0;
  }

  /** A bound on the size of data over the domain and the run, or zero if none is found. */
  private peakOf(root: Expr): number {
    const { domain, settings, parameterValue } = this.model;
    const run = [settings.from, Math.min(settings.until, Number.MAX_VALUE)] as const;
    const range = bound(root, TIME, run, (leaf) => {
      if (leaf.kind === 'coordinate') return [domain.low[leaf.indices[0]], domain.high[leaf.indices[0]]];
      return isTime(leaf) ? run : parameterValue(leaf);
    });
    return range.every((end) => Math.abs(end) < Math.sqrt(Number.MAX_VALUE)) ? largest(range) : 0;
  }
}

const known = new WeakMap<Model, readonly number[]>();

/** By field. It is zero where a field has a scale of its own, or a `dt` and first values that are not all zero. */
export function leastScalesOf(model: Model): readonly number[] {
  if (known.has(model)) return known.get(model) as readonly number[];
  const terms = new Terms(model);
  const wanted = model.fields.flatMap(({ scale, evolves }, field) =>
    scale || (evolves && terms.sizes[field]) ? [] : [field],
  );
  // One field may be driven by another that starts at zero.
  for (let open = wanted, count = Infinity; open.length < count; ) {
    count = open.length;
    open = open.filter((field) => {
      const size = terms.guess(field);
      terms.sizes[field] = size || terms.sizes[field];
      return size === 0;
    });
  }
  known.set(
    model,
    terms.sizes.map((size, field) => (wanted.includes(field) ? SHARE_OF_SIZE * size : 0)),
  );
  return leastScalesOf(model);
}
