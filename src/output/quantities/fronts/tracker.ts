/** Measures `output.fronts` in a state of the run. */

import { scalesOf } from '../../../amr/scales.js';
import type { HierarchyState } from '../../../amr/state.js';
import type { Buffer } from '../../../backend/heap.js';
import type { Equations } from '../../../discretize/equations.js';
import type { Sampler, Semidiscretization } from '../../../discretize/semidiscretization.js';
import { AXES } from '../../../model/errors.js';
import type { Front, Output } from '../../report.js';
import { clockOf } from '../composite.js';
import { FieldRates } from './field-rates.js';
import { type LevelSet, levelSet } from './level-set.js';
import { piecesOf } from './pieces.js';

/** The difference that gives the rate of an expression changes no field by more than this fraction of its scale. */
const NUDGE = 1e-6;

function placeOf(set: LevelSet, dimension: number): Pick<Front, 'positions' | 'box'> {
  const { points } = set;
  if (dimension === 1) return { positions: piecesOf(set, 1).map(([point]) => points[3 * point]) };
  if (points.length === 0) return { box: null };
  const extent = (axis: number): [number, number] => {
    let [low, high] = [Infinity, -Infinity];
    for (let entry = axis; entry < points.length; entry += 3)
      [low, high] = [Math.min(low, points[entry]), Math.max(high, points[entry])];
    return [low, high];
  };
  return { box: Object.fromEntries(AXES.slice(0, dimension).map((name, axis) => [name, extent(axis)])) };
}

export class FrontTracker {
  private readonly discrete: Semidiscretization;
  private readonly sampler: Sampler;
  private readonly fieldRates: FieldRates;
  /** An output is measured for the report, and again for its frame. */
  private readonly known = new WeakMap<HierarchyState, Record<string, Front>>();

  constructor(equations: Equations) {
    const { discrete } = equations;
    this.discrete = discrete;
    this.sampler = discrete.sampler(
      discrete.model.output.fronts.map(({ of }) => of),
      discrete.asValue,
    );
    this.fieldRates = new FieldRates(equations);
  }

  measure(state: HierarchyState): Pick<Output, 'fronts'> {
    const fronts = this.known.get(state) ?? this.traced(state);
    this.known.set(state, fronts);
    return { fronts: structuredClone(fronts) };
  }

  private traced(state: HierarchyState): Record<string, Front> {
    const { output, domain } = this.discrete.model;
    const levels = state.levels.map(({ level }) => level);
    const sampled = state.levels.map(({ level, history }) => this.sampler(level, clockOf(state), history[0]));
    const rates = this.rates(state)?.map(({ values }) => values);
    const values = sampled.map((buffer) => buffer.values);
    const width = output.fronts.length;
    return Object.fromEntries(
      output.fronts.map(({ name }, front): [string, Front] => {
        const set = levelSet(levels, (depth, node) => values[depth][node * width + front], {
          rateAt: rates && ((depth, node) => rates[depth][node * width + front]),
        });
        const { length, area, growth } = set;
        const speed = Number.isFinite(growth / length) ? growth / length : null;
        return [name, { length, area, speed, ...placeOf(set, domain.dimension) }];
      }),
    );
  }

  /** Of each expression φ(u, t): the central difference of φ(u + ε du/dt, t + ε) in ε. */
  private rates(state: HierarchyState): Buffer[] | undefined {
    const { vectors } = this.discrete;
    const rates = this.fieldRates.in(state);
    if (!rates) return undefined;
    const { time, midStep } = clockOf(state);
    const nudge = Math.max(NUDGE * this.timeScale(state, rates), 1e-11 * Math.abs(time));
    return state.levels.map(({ level, history }, depth) => {
      const [later, earlier] = [nudge, -nudge].map((shift) => {
        const fields = vectors.combine(vectors.like(history[0]), [1, history[0]], [shift, rates[depth]]);
        return this.sampler(level, { time: time + shift, midStep }, fields);
      });
      return vectors.combine(vectors.like(later), [0.5 / nudge, later], [-0.5 / nudge, earlier]);
    });
  }

  /** The least time in which a field changes by its scale, and no more than the time run so far. */
  private timeScale({ time, extents }: HierarchyState, rates: readonly Buffer[]): number {
    const { model } = this.discrete;
    const scales = scalesOf(model, extents);
    let fastest = time > model.settings.from ? 1 / (time - model.settings.from) : 0;
    for (const { values } of rates) {
      for (let entry = 0; entry < values.length; entry++) {
        const rate = Math.abs(values[entry]) / scales[entry % scales.length];
        if (rate > fastest) fastest = rate;
      }
    }
    return fastest > 0 ? 1 / fastest : 1;
  }
}
