/** Watches for events, and locates each within its step by taking shorter steps from the state before. */
import type { Sampler } from '../discretize/scheme.js';
import { evaluate } from '../expr/evaluate.js';
import { apply, type Expr, multiply, negate, select, subtract } from '../expr/graph.js';
import { replace } from '../expr/traverse.js';
import type { Event } from '../model/read-output.js';
import { isDerivativeJet, isJet, jetsIn, MID_STEP, TIME } from '../model/symbols.js';
import type { Solver } from '../solve/solver.js';
import type { RunState } from '../solve/state.js';
import { exposures, weightsAt } from './composite.js';

/** An event's time is found to this fraction of its step. */
const PRECISION = 1e-5;
const MOST_TRIALS = 40;

/** An expression that is positive where the condition holds, and passes through zero where it switches. */
function marginOf(condition: Expr): Expr {
  const [a, b] = condition.operands;
  switch (condition.operator) {
    case 'less':
      return subtract(b, a);
    case 'lessOrEqual':
      return select(apply('equal', a, b), Number.MIN_VALUE, subtract(b, a));
    case 'and':
    case 'or':
      return apply(condition.operator === 'and' ? 'min' : 'max', marginOf(a), marginOf(b));
    case 'not':
      return select(apply('equal', marginOf(a), 0), Number.MIN_VALUE, negate(marginOf(a)));
    default:
      return subtract(multiply(2, apply('not', apply('not', condition))), 1);
  }
}

export class EventWatch {
  private readonly margin: Expr;
  private readonly jets: readonly Expr[];
  /** For an event at a point, the jets; for one anywhere, the margin. */
  private readonly sampler: Sampler;

  constructor(
    private readonly solver: Solver,
    readonly event: Event,
  ) {
    this.margin = marginOf(replace(event.when, MID_STEP, TIME));
    this.jets = jetsIn(this.margin);
    this.sampler = solver.scheme.sampler(event.at ? this.jets : [this.margin]);
  }

  hasCome(state: RunState): boolean {
    return this.marginIn(state) > 0;
  }

  /** The first state after `before` in which the event has come, given that it has in `after`. */
  locate(before: RunState, after: RunState, until: number, keep: readonly RunState[]): RunState {
    let [low, lowMargin, high, highMargin] = [before.time, this.marginIn(before), after, this.marginIn(after)];
    const precision = Math.max(PRECISION * (after.time - before.time), 4 * this.solver.nearness(after.time, until));
    // Regula falsi, with the Illinois rule: an end that stays twice has its margin halved.
    for (let trial = 0, lastMoved = 0; trial < MOST_TRIALS && high.time - low > 2 * precision; trial++) {
      const secant = low + ((high.time - low) * lowMargin) / (lowMargin - highMargin);
      const time = Math.min(
        Math.max(Number.isFinite(secant) ? secant : (low + high.time) / 2, low + precision),
        high.time - precision,
      );
      let state = before;
      while (state.time < time) state = this.solver.step(state, time, until);
      const margin = this.marginIn(state);
      if (margin > 0) [high, highMargin, lowMargin] = [state, margin, lastMoved > 0 ? lowMargin / 2 : lowMargin];
      else [low, lowMargin, highMargin] = [time, margin, lastMoved < 0 ? highMargin / 2 : highMargin];
      lastMoved = margin > 0 ? 1 : -1;
      this.solver.keepOnly(before, after, high, ...keep);
    }
    return high;
  }

  private marginIn(state: RunState): number {
    const { scheme, hierarchy } = this.solver;
    const { at } = this.event;
    const levels = state.levels.map(({ level }) => level);
    const clock = { ...state.clocks[0], time: state.time };
    const sample = (depth: number): Float64Array =>
      this.sampler(levels[depth], clock, state.levels[depth].history[0]).values;
    return scheme.machine.heap.scoped(() => {
      const found = at && weightsAt(levels, at, hierarchy.degree);
      if (!found) {
        let most = -Infinity;
        exposures(levels).forEach((exposure, depth) => {
          const margins = sample(depth);
          exposure.eachNode((node) => {
            if (margins[node] > most) most = margins[node];
          });
        });
        return most;
      }
      const derived = this.jets.some(isDerivativeJet) && sample(found.depth);
      const { values } = state.levels[found.depth].history[0];
      const uniform = scheme.uniforms({ level: levels[0], clock });
      return evaluate(this.margin, (leaf) => {
        if (!isJet(leaf)) return leaf.kind === 'coordinate' ? at[leaf.indices[0]] : uniform(leaf);
        return derived
          ? found.weights.evaluate(derived, this.jets.length, this.jets.indexOf(leaf))
          : found.weights.evaluate(values, scheme.fieldCount, leaf.indices[0]);
      });
    });
  }
}
