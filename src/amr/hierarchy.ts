/** Building the levels and moving solutions between them: the part of a step that all methods share. */

import type { Buffer } from '../backend/heap.js';
import { Constraints, isValueCondition } from '../discretize/boundary/constraints.js';
import { partOf, type Sampler, type Semidiscretization } from '../discretize/semidiscretization.js';
import type { Level } from '../grid/level.js';
import type { Mesh } from '../grid/mesh.js';
import { meshOf } from '../grid/mesh.js';
import { RunSet } from '../grid/run-set.js';
import { intersection, union } from '../grid/set-algebra.js';
import { worstEntry } from '../integrate/system.js';
import { type Clock, instant } from '../integrate/time.js';
import type { Origin } from '../interp/origin.js';
import { inject, Prolongation, Regridding } from '../interp/transfer.js';
import type { Degree } from '../interp/weights.js';
import { formatPoint, ModelError } from '../model/errors.js';
import { flagsToKeep } from '../refine/flags.js';
import type { Refiner, Tags } from '../refine/refiner.js';
import { NO_TAGS } from '../refine/refiner.js';
import { finerLevel, plainlyFits } from '../refine/regrid.js';
import { causeAt, findCulprit } from './failure.js';
import { scalesOf, startingExtents } from './scales.js';
import { countStep, type Extent, type LevelState, type Tally, worseOf } from './state.js';
import type { Tape } from './tape.js';

/** The initial values are searched on whole levels up to this size, for what falls between the base nodes. */
const MOST_SEARCHED_NODES = 120_000;

const LEAST_VECTORS = 6;

/** The times of a level's history, with switches as they stand in the present step. */
export interface Past {
  readonly clocks: readonly Clock[];
  /** Whether the history is the initial function, which a new level then takes as it is. */
  readonly isInitial: boolean;
}

export class Hierarchy {
  /** Whether moving values between levels must make no new extremes. */
  readonly isBounded: boolean;
  readonly valueConditions: Constraints;
  private readonly initialFunction: Sampler;
  private readonly kept = new WeakMap<LevelState, { levels: readonly LevelState[]; flags: RunSet }>();
  private readonly borders = new WeakMap<Level, { coarse: Level; degree: Degree; prolongation: Prolongation }>();

  constructor(
    private readonly discrete: Semidiscretization,
    private readonly refiner: Refiner,
    private readonly tape: Tape,
    private readonly origin?: Origin,
  ) {
    const { fields } = discrete.model;
    this.isBounded = discrete.model.carried.length > 0;
    this.initialFunction = discrete.sampler(fields.map((field) => field.initial));
    this.valueConditions = new Constraints(discrete, isValueCondition);
  }

  private get degree(): Degree {
    return this.discrete.model.settings.interpolation === 'cubic' || this.tape.role === 'space' ? 3 : 1;
  }

  /** A shadow asks for nothing. */
  demand(...given: Parameters<Refiner['demand']>): Tags {
    return this.tape.isReplaying ? NO_TAGS : this.refiner.demand(...given);
  }

  /** The initial values, in a new buffer. */
  initial(mesh: Mesh, clock: Clock): Buffer {
    const values = this.initialFunction(mesh, clock);
    for (const part of mesh.parts) this.origin?.fill(part.level, partOf(values, mesh, part).values);
    return values;
  }

  /** The levels that the initial values ask for, each with the initial function itself. */
  start(clock: Clock): { levels: LevelState[]; extents: Extent[] } {
    const { model } = this.discrete;
    const whole = this.wholeLevels().map((level) => this.initialState(level, clock));
    const extents = startingExtents(
      this.discrete.vectors,
      model.fields.length,
      whole.map(({ own }) => own),
    );
    // A guess must not shape the grid.
    const scales = scalesOf(model, extents).map((scale, field) => (model.fields[field].evolves ? scale : Infinity));
    const demandOf = ({ level, own }: LevelState): Tags => this.refiner.demand(level, clock, own, scales, false);
    const searched = whole.map((state) => ({ ...state, needs: demandOf(state).needs }));

    const levels: LevelState[] = [];
    for (let state: LevelState | undefined = whole[0]; state; ) {
      const { flags: asked, needs } = demandOf(state);
      // What another run has resolved is not lost.
      const isLast = levels.length + 1 === model.settings.levels;
      const flags = this.origin && !isLast ? union(asked, this.origin.finerThan(state.level)) : asked;
      levels.push({ ...state, flags, needs });
      const finer = finerLevel(
        state.level,
        union(flags, this.flagsToKeep(searched.slice(levels.length - 1))),
        undefined,
      );
      state = finer && this.initialState(finer, clock);
    }
    return { levels, extents };
  }

  /** The base level, and as many finer ones over the whole domain as are cheap to look at. */
  wholeLevels(): Level[] {
    const { base, settings, domain } = this.discrete.model;
    const levels = [base];
    for (
      let last = base;
      levels.length < settings.levels && last.nodes.size * 2 ** domain.dimension <= MOST_SEARCHED_NODES;
    ) {
      last = last.refined(last.cells);
      levels.push(last);
    }
    return levels;
  }

  /** With the values that conditions prescribe, which take effect at once. The given buffer is not changed. */
  withBoundaryValues(level: Level, clock: Clock, values: Buffer): Buffer {
    if (this.valueConditions.entriesOn(level).length === 0) return values;
    const copy = this.discrete.vectors.copy(values);
    // A nonlinear condition that does not settle here is left to the first step, which reports it.
    return this.valueConditions.impose(level, clock, copy) < 0 && !Number.isNaN(this.discrete.vectors.maxNorm(copy))
      ? copy
      : values;
  }

  /**
   * The next finer level for a step, with its history. `old` is the hierarchy from this level down as it was before
   * the step, and `moreFlags` are asked for only if the level is rebuilt.
   */
  finer(
    coarse: LevelState,
    flags: RunSet,
    old: readonly LevelState[],
    past: Past,
    moreFlags = (): RunSet => RunSet.EMPTY,
  ): LevelState | undefined {
    const { machine, fieldCount } = this.discrete;
    const previous = old.at(1);
    const take = this.tape.isOn ? this.tape.at(coarse.level.lattice.depth, past.clocks[0].time) : {};
    if (!this.tape.isReplaying) take.finer = this.levelFor(coarse.level, flags, old, moreFlags);
    const level = take.finer;
    if (!level || level === previous?.level) return level && previous;
    // Before any table is built for it: a step holds at least so many vectors.
    machine.heap.expect(LEAST_VECTORS * 8 * fieldCount * level.nodes.size);
    if (past.isInitial) return { ...this.initialState(level, past.clocks[0]), stride: previous?.stride };

    const { degree } = this;
    if (take.regridding?.degree !== degree || !this.tape.isReplaying)
      take.regridding = {
        degree,
        weights: new Regridding(coarse.level, previous?.level, level, degree, this.isBounded),
      };
    const regridding = take.regridding.weights;
    const carry = (age: number, fromOld: Buffer | undefined): Buffer => {
      const result = machine.heap.allocate(level.nodes.size * fieldCount);
      regridding.apply(coarse.history[age].values, fromOld?.values, result.values, fieldCount);
      return this.withBoundaryValues(level, past.clocks[age], result);
    };
    const history = coarse.history.map((_, age) => carry(age, previous?.history[age]));
    const own = previous?.own === previous?.history[0] ? history[0] : carry(0, previous?.own);
    return {
      level,
      history,
      own,
      flags: RunSet.EMPTY,
      needs: RunSet.EMPTY,
      stride: previous?.stride,
      remapped: previous?.remapped,
    };
  }

  private levelFor(
    coarse: Level,
    flags: RunSet,
    old: readonly LevelState[],
    moreFlags: () => RunSet,
  ): Level | undefined {
    const previous = old.at(1)?.level;
    const isCramped = ({ level, needs }: LevelState): boolean =>
      needs.size > 0 && intersection(needs, level.nearBorder).size > 0;
    if (previous && plainlyFits(coarse, flags, previous) && !old.some(isCramped)) return previous;
    return finerLevel(coarse, [flags, moreFlags(), this.flagsToKeep(old)].reduce(union), previous);
  }

  /** Interpolation to the border of a level. */
  border(coarse: Level, fine: Level): Prolongation {
    const { degree } = this;
    let known = this.borders.get(fine);
    if (known?.coarse !== coarse || known.degree !== degree)
      known = { coarse, degree, prolongation: new Prolongation(coarse, fine, fine.border, degree, this.isBounded) };
    this.borders.set(fine, known);
    return known.prolongation;
  }

  /** A solution on each level with cubic values at its border, in place of those of hanging nodes. The buffers change. */
  smoothBorders(
    levels: readonly Level[],
    solutions: readonly Buffer[],
    width = this.discrete.fieldCount,
  ): readonly Buffer[] {
    this.tape.replay('space', () => {
      for (let depth = 1; depth < levels.length; depth++)
        this.border(levels[depth - 1], levels[depth]).apply(
          solutions[depth - 1].values,
          solutions[depth].values,
          width,
        );
    });
    return solutions;
  }

  /** The coarse solution with the fine one injected, in a new buffer; or as it is, if the levels are not coupled. */
  updated(coarse: Level, values: Buffer, fine: Level, fineValues: Buffer): Buffer {
    const { model, vectors, fieldCount } = this.discrete;
    if (model.settings.coupling === 'none') return values;
    const result = vectors.copy(values);
    inject(fine, fineValues.values, coarse, result.values, fieldCount);
    // A condition can hold at a coarse node and not at the fine one there. Its value would jump back in every step.
    const [entries, to, from] = [this.valueConditions.entriesOn(coarse), result.values, values.values];
    for (let n = 0; n < entries.length; n++) to[entries[n]] = from[entries[n]];
    return result;
  }

  /** Counts an accepted step of a level. */
  record(tally: Tally, level: Level, { time }: Clock, { peak, peakNode }: Tags): void {
    const counts = countStep(tally, level);
    const isLast = level.lattice.depth + 1 === this.discrete.model.settings.levels;
    if (!isLast || peak <= 1) return;
    counts.unresolved++;
    tally.unresolved = worseOf(tally.unresolved, peak, time, level, peakNode);
  }

  /** The flags on the first of these levels that keep what the finer ones need. */
  private flagsToKeep(levels: readonly LevelState[]): RunSet {
    const [coarse, fine] = levels;
    if (!fine) return RunSet.EMPTY;
    const known = this.kept.get(fine);
    if (known?.levels.length === levels.length && known.levels.every((state, depth) => state === levels[depth]))
      return known.flags;
    const flags = flagsToKeep(fine.level, coarse.level, union(this.flagsToKeep(levels.slice(1)), fine.needs));
    this.kept.set(fine, { levels, flags });
    return flags;
  }

  private initialState(level: Level, clock: Clock): LevelState {
    const { discrete } = this;
    discrete.machine.heap.expect(LEAST_VECTORS * 8 * discrete.fieldCount * level.nodes.size);
    const values = this.withBoundaryValues(level, clock, this.initial(meshOf(level), instant(clock.time)));
    if (Number.isNaN(discrete.vectors.maxNorm(values))) {
      const entry = worstEntry(values);
      const { name, initial } = discrete.model.fields[entry % discrete.fieldCount];
      const culprit = findCulprit(discrete, [initial], causeAt('nonFinite', level, clock, entry, values));
      const where = formatPoint(level.coordinatesOf(Math.floor(entry / discrete.fieldCount)));
      const { path, within } = culprit?.place ?? { path: ['fields', name] };
      const reason = `${name} has no finite initial value at ${where}${culprit ? ` (${culprit.text})` : ''}; guard the expression with if(...) or max(...)`;
      throw new ModelError(reason, path, within);
    }
    return { level, history: [values], own: values, flags: RunSet.EMPTY, needs: RunSet.EMPTY };
  }
}
