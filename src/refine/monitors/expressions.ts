/**
 * The monitor of `solve.refineOn`: Σ (|h² f''| + (h f')²) over the axes, where f is an expression over its size. A
 * logarithm has the size 1, and for f = log u this bounds |h² u''/u|: the curvature of u relative to u itself.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Stencil } from '../../discretize/schemes/stencil.js';
import type { Program, Sampler, Semidiscretization, Stores } from '../../discretize/semidiscretization.js';
import { input, own } from '../../discretize/symbols.js';
import { add, apply, type Expr, multiply, select, sum } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import type { Level } from '../../grid/level.js';
import type { Clock } from '../../integrate/time.js';
import { isConstant } from '../../model/language/symbols.js';
import type { LevelView } from './monitor.js';

/** The logarithm of which an expression is a linear function, as -log10(c) is. */
function logarithmIn(root: Expr): Expr | undefined {
  const { operator, operands } = root;
  if (operator === 'log') return root;
  const varying = operands.filter((operand) => !isConstant(operand));
  const isLinear =
    ['add', 'subtract', 'negate', 'multiply'].includes(operator) || (operator === 'divide' && isConstant(operands[1]));
  return isLinear && varying.length === 1 ? logarithmIn(varying[0]) : undefined;
}

/** Zero in place of NaN and infinity. */
function ifFinite(root: Expr): Expr {
  return select(apply('less', apply('abs', root), Infinity), root, 0);
}

export class ExpressionMonitor {
  /** The largest magnitude that each expression has had before the step under way. */
  private sizes: readonly number[] = [];
  private readonly isLogarithm: readonly boolean[];
  private readonly sample: Sampler;
  private readonly program: () => Program;

  constructor(private readonly discrete: Semidiscretization) {
    const { settings, base } = discrete.model;
    const roots = settings.refineOn.map((root) => logarithmIn(root) ?? root);
    this.isLogarithm = roots.map(({ operator }) => operator === 'log');
    this.sample = discrete.sampler(roots);
    const storesOn = (stencil: Stencil): Stores => {
      const measures = roots.map((_, index) => {
        const along = (axis: number): Expr => {
          const rise = multiply(input(1 + index), multiply(spacing(axis), stencil.derivative(index, [axis])));
          const bend = apply('abs', multiply(input(1 + index), stencil.secondDifference(index, axis)));
          return ifFinite(add(bend, multiply(rise, rise)));
        };
        return multiply(input(0), sum(base.lattice.axes.map(along)));
      });
      return {
        layouts: { values: { width: roots.length }, result: { width: 1 } },
        stores: [[own('result', 0), measures.reduce((a, b) => apply('max', a, b))]],
      };
    };
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /** Raises another monitor's values to this one's, in units of the tolerance. Where f has no value it asks for nothing. */
  raise(monitor: Buffer, { level, clock, values }: LevelView): void {
    const { model, vectors } = this.discrete;
    const sampled = this.sample(level, clock, values);
    const reciprocals = this.widenedBy(this.sizes, sampled).map((size) => (size > 0 ? 1 / size : 0));
    const result = vectors.clear(vectors.like(monitor));
    this.program()({
      level,
      clock,
      arrays: { values: sampled, result },
      inputs: [1 / model.settings.spaceTolerance, ...reciprocals],
    });
    const [to, from] = [monitor.values, result.values];
    for (let node = 0; node < to.length; node++)
      if (from[node] > to[node]) to[node] = Math.min(from[node], Number.MAX_VALUE);
  }

  /** Takes the sizes that a state has kept, widens them to hold its solution, and gives them back for the next state. */
  beginStep(
    known: readonly number[] = [],
    levels: readonly { level: Level; history: readonly Buffer[] }[],
    clock: Clock,
  ): readonly number[] {
    const { heap } = this.discrete.machine;
    this.sizes = levels.reduce(
      (sizes, { level, history }) => heap.scoped(() => this.widenedBy(sizes, this.sample(level, clock, history[0]))),
      known,
    );
    return this.sizes;
  }

  private widenedBy(sizes: readonly number[], { values }: Buffer): number[] {
    const count = this.isLogarithm.length;
    return this.isLogarithm.map((isLogarithm, index) => {
      if (isLogarithm) return 1;
      let size = sizes[index] ?? 0;
      for (let entry = index; entry < values.length; entry += count) {
        const magnitude = Math.abs(values[entry]);
        if (magnitude > size && magnitude < Infinity) size = magnitude;
      }
      return size;
    });
  }
}
