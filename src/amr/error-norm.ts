/** The norm in which a step's error and change are held to `timeTolerance` and `maxChange`. */

import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { eachRunIn, indicesIn, type Level, runsIn } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { everyOther, intersection, union } from '../grid/set-algebra.js';
import type { ErrorEstimate } from '../integrate/controller.js';
import type { Clock } from '../integrate/time.js';
import { CurvatureMonitor } from '../refine/monitors/curvature.js';
import { causeAt, type LazyCause } from './failure.js';

/**
 * Injection and interpolation leave small jumps under a finer level and within this many cells of a level's edge.
 * An error estimate takes their relaxation for time error. There it need only be below this fraction of spaceTolerance.
 */
const DISTURBED_CELLS = 3;
const DISTURBED_TOLERANCE = 0.03;

/**
 * Splitting and merging cells leaves larger ones. They are not excused wholly, since whatever is sudden makes cells split
 * just where it happens. The error there must be below this fraction of spaceTolerance, or of the least one.
 */
const REMAPPED_TOLERANCE = 0.3;
const LEAST_REMAPPED = 0.01;

/** The time error that a limited front may have. A method whose long steps overshoot gets less. */
const SHARE_OF_CURVATURE = { overshooting: 0.01, others: 0.1 };

export interface LevelStep {
  readonly level: Level;
  readonly finer: Level | undefined;
  /** Whether the finer level's solution has replaced this one's where it lies. */
  readonly isOverwritten: boolean;
  /** The nodes whose history holds a jump from regridding, which is no error in time. */
  readonly remapped?: RunSet;
  readonly clock: Clock;
  readonly values: Buffer;
  /** The new solution minus the old, and the estimate of the local error. Both are overwritten. */
  readonly change: Buffer;
  readonly error: Buffer;
  readonly order: number;
  readonly scales: readonly number[];
  /** Whether the change of a field without `dt` counts. */
  readonly limitsAllChange: boolean;
}

export interface LevelEstimate extends ErrorEstimate {
  /** The largest local error as a fraction of scale. */
  readonly bareError: number;
  /** The step over the longest stable one, for the warning about fixed steps. */
  readonly overStable?: number;
  readonly cause: LazyCause;
}

interface Places {
  readonly finer: Level | undefined;
  readonly border: Int32Array;
  /** These two as pairs of first node and count. */
  readonly covered: readonly number[];
  readonly disturbed: readonly number[];
}

interface Largest {
  readonly size: number;
  readonly entry: () => number;
}

function entryOfLargest(vector: Float64Array, weights: readonly number[]): number {
  let [size, worst] = [0, 0];
  for (let entry = 0; entry < vector.length; entry++) {
    const value = weights[entry % weights.length] * Math.abs(vector[entry]);
    if (value > size) [size, worst] = [value, entry];
  }
  return worst;
}

function clearRuns(vector: Float64Array, runs: readonly number[], width: number): void {
  for (let run = 0; run < runs.length; run += 2) {
    for (let entry = runs[run] * width, end = entry + runs[run + 1] * width; entry < end; entry++) vector[entry] = 0;
  }
}

function clearEntries(vector: Float64Array, entries: Int32Array, nodes: Int32Array, width: number): void {
  for (let n = 0; n < entries.length; n++) vector[entries[n]] = 0;
  for (let n = 0; n < nodes.length; n++)
    for (let field = 0; field < width; field++) vector[nodes[n] * width + field] = 0;
}

export function worseEstimate(a: LevelEstimate, b: LevelEstimate): LevelEstimate {
  const badness = ({ error, change, bareError }: LevelEstimate): number => Math.max(error, change) || bareError;
  const { cause, order } = badness(a) >= badness(b) ? a : b;
  return {
    error: Math.max(a.error, b.error),
    change: Math.max(a.change, b.change),
    motion: Math.max(a.motion, b.motion),
    bareError: Math.max(a.bareError, b.bareError),
    instability: Math.max(a.instability ?? 0, b.instability ?? 0),
    overStable: Math.max(a.overStable ?? 0, b.overStable ?? 0),
    isFirst: a.isFirst,
    cause,
    order,
  };
}

export class ErrorNorm {
  private readonly curvature: CurvatureMonitor | undefined;
  private readonly places = new WeakMap<Level, Places>();

  constructor(private readonly equations: Equations) {
    const { discrete } = equations;
    this.curvature = discrete.model.carried.length > 0 ? new CurvatureMonitor(discrete) : undefined;
  }

  measure({
    level,
    finer,
    isOverwritten,
    clock,
    values,
    change,
    error,
    order,
    scales,
    limitsAllChange,
    remapped,
  }: LevelStep): LevelEstimate {
    const { fields, settings } = this.equations.discrete.model;
    const { timeTolerance, maxChange, spaceTolerance } = settings;
    const { vectors } = this.equations.discrete;
    const { border, covered, disturbed } = this.placesOn(level, finer);
    const [width, fixed] = [fields.length, this.equations.constraints.entriesOn(level)];
    // Values that a condition or interpolation sets have no error of this level's making.
    for (const vector of [change, error]) clearEntries(vector.values, fixed, border, width);
    if (isOverwritten) clearRuns(error.values, covered, width);

    if (this.curvature && timeTolerance < Infinity)
      this.excuseFronts(level, this.curvature.measure({ level, clock, values, scales }), error);

    const largest = (vector: Buffer, countsAll = false): Largest => {
      const weights = fields.map(({ timeWeight, evolves }, field) =>
        evolves || countsAll ? timeWeight / scales[field] : 0,
      );
      return {
        size: vectors.weightedMaxNorm(vector, weights),
        entry: () => entryOfLargest(vector.values, weights),
      };
    };
    const hasMoved = remapped !== undefined && remapped.size > 0;
    const whole = hasMoved && timeTolerance < Infinity ? largest(vectors.copy(error)) : undefined;
    if (hasMoved) clearRuns(error.values, runsIn(level.nodes, intersection(level.nodes, remapped)), width);
    const [bare, motion] = [largest(error), largest(change, limitsAllChange)];
    let [worst, ratio] = [bare, bare.size / Math.max(timeTolerance, DISTURBED_TOLERANCE * spaceTolerance)];
    if (bare.size > ratio * timeTolerance) {
      const undisturbed = disturbed.length > 0 ? vectors.copy(error) : error;
      clearRuns(undisturbed.values, disturbed, width);
      const strict = largest(undisturbed);
      if (strict.size / timeTolerance > ratio) [worst, ratio] = [strict, strict.size / timeTolerance];
    }
    const allowed = Math.max(timeTolerance, REMAPPED_TOLERANCE * Math.max(spaceTolerance, LEAST_REMAPPED));
    if (whole && whole.size / allowed > ratio) [worst, ratio] = [whole, whole.size / allowed];
    const isChange = motion.size / maxChange > ratio;
    return {
      error: ratio,
      order,
      change: motion.size / maxChange,
      motion: motion.size,
      bareError: bare.size,
      cause: () => causeAt(isChange ? 'change' : 'error', level, clock, (isChange ? motion : worst).entry(), values),
    };
  }

  /** In a front that a limiter holds, the error in space is as large as the curvature, and no short step mends it. */
  private excuseFronts({ nodes, lattice }: Level, monitor: Buffer, { values: errors }: Buffer): void {
    const {
      model: { settings, fields },
      fieldCount,
      vectors,
    } = this.equations.discrete;
    const allowance =
      (SHARE_OF_CURVATURE[settings.method.overshoots ? 'overshooting' : 'others'] *
        settings.spaceTolerance *
        vectors.maxNorm(monitor)) /
      settings.timeTolerance;
    if (!(allowance > 1)) return;
    eachRunIn(
      nodes,
      intersection(nodes, lattice.widened(nodes.above(monitor.values, 1), DISTURBED_CELLS)),
      (first, count) => {
        for (let entry = first * fieldCount; entry < (first + count) * fieldCount; entry++)
          if (fields[entry % fieldCount].isAdvected) errors[entry] /= allowance;
      },
    );
  }

  private placesOn(level: Level, finer: Level | undefined): Places {
    const known = this.places.get(level);
    if (known && known.finer === finer) return known;
    const { nodes, lattice } = level;
    const covered = finer ? everyOther(finer.nodes) : RunSet.EMPTY;
    const isControlled = this.equations.discrete.model.settings.timeTolerance < Infinity;
    const disturbed = isControlled
      ? runsIn(nodes, intersection(nodes, union(level.nearBorder, lattice.widened(covered, DISTURBED_CELLS))))
      : [];
    const places = {
      finer,
      covered: runsIn(nodes, covered),
      border: known?.border ?? indicesIn(nodes, level.border),
      disturbed,
    };
    this.places.set(level, places);
    return places;
  }
}
