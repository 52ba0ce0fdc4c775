/** Moves solutions between levels: onto a new level, to a level's border, and back by injection. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { Level } from '../../grid/level.js';
import { RunSet } from '../../grid/run-set.js';
import type { Clock } from '../../integrate/time.js';
import { inject, Prolongation, Regridding } from '../../interp/transfer.js';
import type { Degree } from '../../interp/weights.js';
import type { HierarchyState, LevelState } from '../state.js';
import { type InitialValues, requireRoomFor } from './initial-values.js';

/** The times of a level's history. */
export interface PastTimes {
  readonly clocks: readonly Clock[];
  /** Whether the history is the initial function, which a new level then takes as it is. */
  readonly isInitial: boolean;
}

/** A history of one solution may begin at a switch. It is then seen from the side of the step under way. */
export function pastTimesOf({ clocks, phase }: HierarchyState, { midStep }: Clock): PastTimes {
  return { clocks: clocks.length > 1 ? clocks : [{ ...clocks[0], midStep }], isInitial: phase === 'start' };
}

export class Transfers {
  /** Whether interpolation must make no new extremes. */
  readonly isBounded: boolean;
  private readonly borders = new WeakMap<Level, { coarse: Level; prolongation: Prolongation }>();
  /** By depth, the last regridding, which a replay of the step needs again. */
  private readonly regriddings: { level: Level; regridding: Regridding }[] = [];

  constructor(
    private readonly equations: Equations,
    private readonly initial: InitialValues,
    private readonly degree: Degree,
  ) {
    this.isBounded = equations.discrete.model.carried.length > 0;
  }

  withDegree(degree: Degree): Transfers {
    return degree === this.degree ? this : new Transfers(this.equations, this.initial, degree);
  }

  /** The history on `level`: that of the `previous` level of its depth where that had the node, and else interpolated. */
  onto(level: Level, coarse: LevelState, previous: LevelState | undefined, past: PastTimes): LevelState {
    if (level === previous?.level) return previous;
    if (past.isInitial) return { ...this.initial.stateOf(level, past.clocks[0]), stepState: previous?.stepState };
    const { discrete } = this.equations;
    const { machine, fieldCount } = discrete;
    requireRoomFor(discrete, level);

    const { depth } = level.lattice;
    if (this.regriddings[depth]?.level !== level) {
      const regridding = new Regridding(coarse.level, previous?.level, level, this.degree, this.isBounded);
      this.regriddings[depth] = { level, regridding };
    }
    const carry = (age: number, old: Buffer | undefined): Buffer => {
      const result = machine.heap.allocate(level.nodes.size * fieldCount);
      this.regriddings[depth].regridding.apply(coarse.history[age].values, old?.values, result.values, fieldCount);
      return this.equations.withBoundaryValues(level, past.clocks[age], result);
    };
    const history = coarse.history.map((_, age) => carry(age, previous?.history[age]));
    const own = previous?.own === previous?.history[0] ? history[0] : carry(0, previous?.own);
    const [flags, needs] = [RunSet.EMPTY, RunSet.EMPTY];
    return { level, history, own, flags, needs, stepState: previous?.stepState, remapped: previous?.remapped };
  }

  /** Interpolation to the border of a level. */
  border(coarse: Level, fine: Level): Prolongation {
    // A cubic across a kink has an error of first order, which a border would hand to its level at every step.
    const degree = this.equations.discrete.data.hasKinks ? 1 : this.degree;
    let known = this.borders.get(fine);
    if (known?.coarse !== coarse)
      known = { coarse, prolongation: new Prolongation(coarse, fine, fine.border, degree, this.isBounded) };
    this.borders.set(fine, known);
    return known.prolongation;
  }

  /** The coarse solution with the fine one injected, in a new buffer; or as it is, under `coupling: none`. */
  injected(coarse: Level, values: Buffer, fine: Level, fineValues: Buffer): Buffer {
    const { model, vectors, fieldCount } = this.equations.discrete;
    if (model.settings.coupling === 'none') return values;
    const result = vectors.copy(values);
    inject(fine, fineValues.values, coarse, result.values, fieldCount);
    // A condition can hold at a coarse node and not at the fine one there. The coarse node keeps its value, since the
    // jump back to it would act as a source of strength 1/Δt.
    const [entries, to, from] = [this.equations.valueConditions.entriesOn(coarse), result.values, values.values];
    for (let n = 0; n < entries.length; n++) to[entries[n]] = from[entries[n]];
    return result;
  }
}
