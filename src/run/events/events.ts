/** Watches for events, and locates each within its step by taking shorter steps from the state before. */

import { rangeOf } from '../../amr/scales.js';
import type { Buffer } from '../../backend/heap.js';
import type { Sampler } from '../../discretize/semidiscretization.js';
import { evaluator } from '../../expr/evaluate.js';
import { apply, type Expr, multiply, negate, ONE, select, subtract, symbol } from '../../expr/graph.js';
import { COMPARISONS } from '../../expr/operations.js';
import { contains, nodesUnder, replace, substitution } from '../../expr/traverse.js';
import { ModelError } from '../../model/errors.js';
import { isJet, isLocal, isZoned, MID_STEP, TIME } from '../../model/language/symbols.js';
import type { Event } from '../../model/read/output.js';
import { clockOf, compositeSampler, weightsAt } from '../../output/quantities/composite.js';
import type { Solver } from '../solver.js';
import type { RunState } from '../state.js';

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

/** A quantity whose change of sign may bring the event, and the margin of the condition just after that change. */
interface Crossing {
  readonly quantity: Expr;
  readonly margin: Expr;
}

export class EventWatch {
  private readonly margin: Expr;
  private readonly crossings: readonly Crossing[];
  /** At the event's point: the leaves that are interpolated there, and their sampler unless all are plain fields. */
  private readonly leaves: readonly Expr[];
  private readonly atPoint: Sampler | undefined;
  private readonly anywhere: (state: RunState) => Buffer;

  constructor(
    private readonly solver: Solver,
    readonly event: Event,
  ) {
    const when = replace(event.when, MID_STEP, TIME);
    // A zoned parameter and a slope both jump at an interface, so what holds them is sampled whole, as for a probe.
    const whole = nodesUnder(event.at ? [when] : [])
      .flatMap(({ operator, operands }) => (COMPARISONS.has(operator) ? operands : []))
      .filter((side) => contains(side, isZoned));
    const condition = substitution((node) => (whole.includes(node) ? symbol('whole', whole.indexOf(node)) : undefined))(
      when,
    );
    const comparisons = nodesUnder([condition]).filter(({ operator }) => COMPARISONS.has(operator));
    const isPointwise = event.at !== undefined || !nodesUnder([condition]).some(isLocal);
    if (!isPointwise && comparisons.some(({ operator }) => operator === 'equal')) {
      throw new ModelError('no node will meet "==" exactly; write "<" or ">", or give the point "at"', [
        'output',
        'events',
        event.name,
        'when',
      ]);
    }
    this.margin = marginOf(condition);
    // Each comparison is followed by itself, so that a window that opens and shuts within a step is found.
    const single = (isPointwise ? comparisons : []).map((node) => ({
      quantity: node.operator === 'equal' ? subtract(node.operands[0], node.operands[1]) : marginOf(node),
      margin: node.operator === 'equal' ? marginOf(replace(condition, node, ONE)) : this.margin,
    }));
    // A window written with abs or a square is open where the argument changes sign.
    const centres = (isPointwise ? nodesUnder([condition]) : [])
      .filter(
        ({ operator, operands: [a, b] }) =>
          operator === 'abs' || operator === 'power' || (operator === 'multiply' && a === b),
      )
      .map(({ operands }) => ({ quantity: operands[0], margin: this.margin }));
    this.crossings = [
      ...centres,
      { quantity: this.margin, margin: this.margin },
      ...(condition === comparisons[0] && condition.operator !== 'equal' ? [] : single),
    ];
    this.leaves = nodesUnder([condition]).filter((node) => isLocal(node) && node.kind !== 'coordinate');
    this.atPoint = this.leaves.every((leaf) => isJet(leaf) && leaf.indices.length === 1)
      ? undefined
      : solver.discrete.sampler(
          this.leaves.map((leaf) => (leaf.kind === 'whole' ? whole[leaf.indices[0]] : leaf)),
          solver.discrete.asValue,
        );
    this.anywhere = compositeSampler(solver.discrete, [this.margin]);
  }

  hasCome(state: RunState): boolean {
    return this.valueIn(state, this.margin) > 0;
  }

  /** The first state of the step in which the event has come, if there is one. The states in `keep` stay valid. */
  find(before: RunState, after: RunState, until: number, keep: readonly RunState[]): RunState | undefined {
    let first: RunState | undefined;
    for (const { quantity, margin } of this.crossings) {
      const end = first ?? after;
      const [from, to] = [before, end].map((state) => this.valueIn(state, quantity));
      // A margin of zero is false, so from above, and for "==", reaching zero is a crossing.
      const isZeroEnough = from > 0 || margin !== this.margin;
      const distance = (value: number): number =>
        value === 0 && isZeroEnough ? Number.MIN_VALUE : from > 0 ? -value : value;
      if (!(distance(to) > 0)) continue;
      const state = this.locate(before, end, (trial) => distance(this.valueIn(trial, quantity)), until, [
        after,
        ...keep,
      ]);
      if (this.valueIn(state, margin) > 0) first = state;
    }
    return first;
  }

  /** Regula falsi, with the Illinois rule: an end that stays twice has its value halved. */
  private locate(
    before: RunState,
    after: RunState,
    distance: (state: RunState) => number,
    until: number,
    keep: readonly RunState[],
  ): RunState {
    let [low, lowValue, high, highValue] = [before.time, distance(before), after, distance(after)];
    const precision = Math.max(PRECISION * (after.time - before.time), 4 * this.solver.nearness(after.time));
    for (let trial = 0, lastMoved = 0; trial < MOST_TRIALS && high.time - low > 2 * precision; trial++) {
      const secant = low + ((high.time - low) * lowValue) / (lowValue - highValue);
      const time = Math.min(
        Math.max(Number.isFinite(secant) ? secant : (low + high.time) / 2, low + precision),
        high.time - precision,
      );
      let state = before;
      while (state.time < time) state = this.solver.step(state, time, until);
      const value = distance(state);
      if (value > 0) [high, highValue, lowValue] = [state, value, lastMoved > 0 ? lowValue / 2 : lowValue];
      else [low, lowValue, highValue] = [time, value, lastMoved < 0 ? highValue / 2 : highValue];
      lastMoved = value > 0 ? 1 : -1;
      this.solver.keepOnly(before, after, high, ...keep);
    }
    return high;
  }

  /** The value at the event's point; without one, the margin's largest anywhere. */
  private valueIn(state: RunState, root: Expr): number {
    const { discrete } = this.solver;
    const { at } = this.event;
    return discrete.machine.heap.scoped(() => {
      const uniform = discrete.uniforms({ level: discrete.model.base, clock: clockOf(state) });
      const found = at && weightsAt(discrete, state, at);
      if (!found)
        return nodesUnder([root]).some(isLocal)
          ? rangeOf(this.anywhere(state).values, 1, 0)[1]
          : evaluator(uniform)(root);
      const { level, history } = state.levels[found.depth];
      const sampled = this.atPoint?.(level, clockOf(state), history[0]);
      return evaluator((leaf) => {
        if (!isLocal(leaf)) return uniform(leaf);
        if (leaf.kind === 'coordinate') return at[leaf.indices[0]];
        if (sampled) return found.weights.evaluate(sampled.values, this.leaves.length, this.leaves.indexOf(leaf));
        return found.weights.evaluate(history[0].values, discrete.fieldCount, leaf.indices[0]);
      })(root);
    });
  }
}
