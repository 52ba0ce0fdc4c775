/** Takes the shadows of the error estimate along with the solution. See `Tape`. */

import type { Driver } from '../amr/driver.js';
import { SolveFailure } from '../amr/failure.js';
import { scalesOf } from '../amr/scales.js';
import type { RunState, Shadow, Tally } from '../amr/state.js';
import { worseOf } from '../amr/state.js';
import type { Workshop } from '../amr/workshop.js';
import type { Buffer } from '../backend/heap.js';
import { RECORD_HEAD } from '../backend/sweep-plan.js';
import { CentralQuantities, secondDifferences } from '../discretize/schemes/second-differences.js';
import { columnCounts, FIRST_NEIGHBOUR_COLUMN } from '../discretize/tables/layout.js';
import { meshOf } from '../grid/mesh.js';
import type { Course } from '../integrate/controller.js';
import { isExplicit, orderOf } from '../model/schema/definition.js';

const STEPS_PER_LOOK = 16;
/** Above this ratio of fourth to second differences, a wave is shorter than four cells. */
const ROUGH = 2;
/** Second differences below this fraction of scale do not count, however rough. */
const SLIGHT = 1e-3;

/** Takes in the largest second and fourth differences along an axis, given the second ones in a `slot` of `values`. */
function widenRoughness(
  worst: Record<'second' | 'fourth' | 'node', number>,
  table: Int32Array,
  values: Float64Array,
  dimension: number,
  axis: number,
  width: number,
  slot: number,
): void {
  const columns = RECORD_HEAD + columnCounts(dimension).interior;
  // The columns of a run point one node before it, in each neighbouring row.
  const middle = RECORD_HEAD + FIRST_NEIGHBOUR_COLUMN + ((3 ** (dimension - 1)) >> 1);
  const [across, along] = axis === 0 ? [0, 1] : [3 ** (axis - 1), 0];
  for (let record = 0; record < table.length; record += columns) {
    const here = table[record + middle] + 1;
    const below = table[record + middle - across] + 1 - along;
    const above = table[record + middle + across] + 1 + along;
    for (let n = 0; n < table[record]; n++) {
      const second = values[(here + n) * width + slot];
      const fourth = Math.abs(values[(below + n) * width + slot] - 2 * second + values[(above + n) * width + slot]);
      if (Math.abs(second) > worst.second) worst.second = Math.abs(second);
      if (fourth > worst.fourth) [worst.fourth, worst.node] = [fourth, here + n];
    }
  }
}

export class Shadows {
  private readonly differences: () => CentralQuantities;

  constructor(
    private readonly workshop: Workshop,
    private readonly driver: Driver,
  ) {
    const { discrete } = workshop;
    this.differences = discrete.machine.lazy(
      () => new CentralQuantities(discrete, secondDifferences(discrete.fieldCount, discrete.model.base.lattice.axes)),
    );
  }

  /** A state whose error is estimated from here on. */
  static cast(state: RunState): RunState {
    const shadow = { levels: state.levels, books: state.books };
    return { ...state, shadows: { space: shadow, time: shadow } };
  }

  /** The same change to the solution and to its shadows. */
  static each(state: RunState, change: (state: RunState) => RunState): RunState {
    const { shadows } = state;
    const changed = (shadow: Shadow): Shadow => {
      const { levels, books } = change({ ...state, ...shadow });
      return { levels, books };
    };
    return { ...change(state), shadows: shadows && { space: changed(shadows.space), time: changed(shadows.time) } };
  }

  /** After the solution has taken its step from `state`. A shadow that breaks down ends the estimate, and not the run. */
  follow(state: RunState, course: Course): RunState['shadows'] {
    const { shadows } = state;
    const stepped = (role: 'space' | 'time', shadow: Shadow): Shadow => {
      const { levels, books } = this.workshop.tape.replay(role, () =>
        this.driver.step({ ...state, ...shadow }, course, { levels: [] }),
      );
      return {
        levels,
        books: { ...books, totals: books.totals.map(() => state.books.totals[0]), lastRates: undefined },
      };
    };
    try {
      return shadows && { space: stepped('space', shadows.space), time: stepped('time', shadows.time) };
    } catch (error) {
      if (error instanceof SolveFailure) return undefined;
      throw error;
    }
  }

  /** Notes where the finest level does not resolve the solution, which the estimate takes for granted. */
  look({ levels, clocks, extents }: RunState, tally: Tally, isDue: boolean): void {
    if (!isDue && tally.levels[0].steps % STEPS_PER_LOOK !== 1) return;
    const { discrete } = this.workshop;
    const { level, history } = levels[levels.length - 1];
    const { dimension } = level.lattice;
    const records = this.differences().on(meshOf(level), clocks[0], history[0]);
    const width = records.length / level.nodes.size;
    const [table, { values }] = [discrete.layout(level).interior, records];

    scalesOf(discrete.model, extents).forEach((scale, field) => {
      const worst = { second: 0, fourth: 0, node: 0 };
      for (let axis = 0; axis < dimension; axis++)
        widenRoughness(worst, table, values, dimension, axis, width, field * dimension + axis);
      const ratio = worst.fourth / worst.second;
      if (worst.second > SLIGHT * scale && ratio > ROUGH)
        tally.rough = worseOf(tally.rough, ratio, clocks[0].time, level, worst.node);
    });
  }
}

/** Computed minus exact, on each level and in new buffers: the parts from space and from time. */
export function errorParts(
  { discrete: { model, vectors }, hierarchy }: Workshop,
  { levels, shadows }: RunState,
): Record<'space' | 'time', Buffer[]> | undefined {
  const { method, coupling } = model.settings;
  // Half the step leaves 2⁻ᵖ of the error of a method of order p.
  const isHalved = isExplicit(method) || orderOf(method) === 3;
  if (!shadows) return undefined;
  const [space, time] = [shadows.space, shadows.time].map((shadow) =>
    shadow.levels.map(({ history }) => vectors.copy(history[0])),
  );
  if (coupling === 'conservative')
    hierarchy.smoothBorders(
      levels.map(({ level }) => level),
      space,
    );
  const from = (shadow: readonly Buffer[], factor: number): Buffer[] =>
    shadow.map((values, depth) =>
      vectors.combine(values, [factor, vectors.combine(values, [1, levels[depth].history[0]], [-1, values])]),
    );
  return { space: from(space, 1), time: from(time, isHalved ? 1 / (1 - 2 ** -orderOf(method)) : 1) };
}
