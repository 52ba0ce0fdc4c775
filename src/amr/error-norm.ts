/**
 * The norm in which a step is held to `timeTolerance` and `maxChange`: the largest entry, as a fraction of its field's
 * scale. An estimate of the error in time also picks up what is no such error, which a shorter step would not mend.
 * The exceptions here keep that from cutting the step. Each has a case in test/amr/step-control.test.ts.
 */

import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { eachRunIn, type Level, runsIn } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { everyOther, intersection, union } from '../grid/set-algebra.js';
import type { ErrorEstimate } from '../integrate/controller.js';
import type { Clock } from '../integrate/time.js';
import { CurvatureMonitor } from '../refine/monitors/curvature.js';
import { causeAt, type LazyCause } from './failure.js';

/**
 * The solutions of two levels differ by their errors in space, however well values are interpolated. So a node that
 * passes from one level to the other relaxes by about that much. Within `cells` of a level's edge, and under a finer
 * level, the estimate need only be below the share `tolerance` of `spaceTolerance`.
 */
const NEAR_EDGE = { cells: 3, tolerance: 0.03 };

/**
 * Where cells are split or merged with their amounts kept, the values move by the difference of two quadratures, which
 * is a larger share of the curvature. The estimate there must still be below this share of `spaceTolerance`, since
 * whatever is sudden makes cells split just where it happens.
 */
const REMAPPED_TOLERANCE = 0.3;

/**
 * In a front that a limiter holds, the error in space is as large as the second differences. The error in time may be
 * this share of them; less with a method whose long steps overshoot, for the bounds in test/amr/upwind.test.ts.
 */
const SHARE_OF_CURVATURE = { overshooting: 0.01, others: 0.1 };

export interface LevelStep {
  readonly level: Level;
  readonly finer: Level | undefined;
  /** Whether the finer level's solution has replaced this one's where it lies. */
  readonly isOverwritten: boolean;
  /** The nodes near cells that were split or merged within the history. */
  readonly remapped?: RunSet;
  readonly clock: Clock;
  readonly values: Buffer;
  /** The new solution minus the old, and the estimate of the local error. Both are overwritten. */
  readonly change: Buffer;
  readonly error: Buffer;
  readonly order: number;
  readonly scales: readonly number[];
}

export interface LevelEstimate extends ErrorEstimate {
  /** The largest local error as a fraction of scale. */
  readonly bareError: number;
  /** The step over the longest stable one, for the warning about fixed steps. */
  readonly overStable?: number;
  readonly cause: LazyCause;
}

/** Some nodes of a level, as pairs of first node and count. */
type Runs = readonly number[];

/** The largest weighted entry of a vector. Its place is searched for only if that is wanted. */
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

function clearRuns({ values }: Buffer, runs: Runs, width: number): void {
  for (let run = 0; run < runs.length; run += 2) {
    for (let entry = runs[run] * width, end = entry + runs[run + 1] * width; entry < end; entry++) values[entry] = 0;
  }
}

function clearEntries({ values }: Buffer, entries: Int32Array): void {
  for (let n = 0; n < entries.length; n++) values[entries[n]] = 0;
}

/** The larger of each measure, with the cause of the worse. */
export function worseEstimate(a: LevelEstimate, b: LevelEstimate): LevelEstimate {
  const badness = ({ error, change, bareError }: LevelEstimate): number => Math.max(error, change) || bareError;
  const { cause, order, isFirst } = badness(a) >= badness(b) ? a : b;
  return {
    error: Math.max(a.error, b.error),
    change: Math.max(a.change, b.change),
    changeOfAll: Math.max(a.changeOfAll ?? 0, b.changeOfAll ?? 0),
    motion: Math.max(a.motion, b.motion),
    bareError: Math.max(a.bareError, b.bareError),
    instability: Math.max(a.instability ?? 0, b.instability ?? 0),
    overStable: Math.max(a.overStable ?? 0, b.overStable ?? 0),
    cause,
    order,
    isFirst,
  };
}

export class ErrorNorm {
  private readonly curvature: CurvatureMonitor | undefined;
  private readonly places = new WeakMap<Level, { finer: Level | undefined; covered: Runs; nearEdge: Runs }>();

  constructor(private readonly equations: Equations) {
    const { discrete } = equations;
    this.curvature = discrete.model.carried.length > 0 ? new CurvatureMonitor(discrete) : undefined;
  }

  measure(step: LevelStep): LevelEstimate {
    const { discrete, constraints } = this.equations;
    const { vectors, fieldCount } = discrete;
    const { fields, settings } = discrete.model;
    const { timeTolerance, maxChange, spaceTolerance } = settings;
    const { level, clock, values, change, error, order, scales, remapped } = step;
    const { covered, nearEdge } = this.placesOn(level, step.finer);
    const largest = (vector: Buffer, countsAll = false): Largest => {
      // A field without dt has no error in time of its own.
      const weights = fields.map(({ timeWeight, evolves }, field) =>
        evolves || countsAll ? timeWeight / scales[field] : 0,
      );
      return { size: vectors.weightedMaxNorm(vector, weights), entry: () => entryOfLargest(vector.values, weights) };
    };

    // A value that a condition sets has no error, and may jump. One that a finer level has replaced is measured there.
    for (const vector of [change, error]) clearEntries(vector, constraints.entriesOn(level));
    this.clearWhereFull(step);
    if (step.isOverwritten) clearRuns(error, covered, fieldCount);
    if (this.curvature && timeTolerance < Infinity) this.scaleInFronts(level, this.curvature.measure(step), error);

    // From the loosest tolerance, which holds at all nodes, to the tightest.
    let [worst, ratio] = [largest(error), 0];
    let bare = worst;
    const holdTo = (found: Largest, tolerance: number): void => {
      const own = found.size / Math.max(timeTolerance, tolerance);
      if (own > ratio) [worst, ratio] = [found, own];
    };
    let rest = error;
    const without = (runs: Runs): Largest => {
      rest = vectors.copy(rest);
      clearRuns(rest, runs, fieldCount);
      return largest(rest);
    };
    if (remapped && remapped.size > 0) {
      holdTo(bare, REMAPPED_TOLERANCE * spaceTolerance);
      bare = without(runsIn(level.nodes, intersection(level.nodes, remapped)));
    }
    holdTo(bare, nearEdge.length > 0 ? NEAR_EDGE.tolerance * spaceTolerance : 0);
    if (nearEdge.length > 0 && bare.size > ratio * timeTolerance) holdTo(without(nearEdge), 0);

    const moved = largest(change);
    const motion = fields.every(({ evolves }) => evolves) ? moved.size : largest(change, true).size;
    const isChange = moved.size / maxChange > ratio;
    return {
      error: ratio,
      order,
      change: moved.size / maxChange,
      changeOfAll: motion / maxChange,
      motion,
      bareError: bare.size,
      cause: () =>
        causeAt(isChange ? 'change' : 'error', level, clock, (isChange ? moved : ratio ? worst : bare).entry(), values),
    };
  }

  /** Where nothing more can be stored, as in a saturated soil, a field is like one without dt. It may jump to or from there. */
  private clearWhereFull({ level, clock, values, change, error }: LevelStep): void {
    const { roughStorage, discrete } = this.equations;
    const { vectors, fieldCount } = discrete;
    if (roughStorage.length === 0) return;
    const ends = [values, vectors.combine(vectors.like(values), [1, values], [-1, change])];
    for (const { field, capacity } of roughStorage) {
      for (const slopes of ends.map((end) => capacity(level, clock, end))) {
        slopes.values.forEach((slope, node) => {
          if (slope === 0) for (const vector of [change, error]) vector.values[node * fieldCount + field] = 0;
        });
      }
    }
  }

  /** Divides the errors of the advected fields, around the nodes that the level does not resolve, by what they are allowed there. */
  private scaleInFronts({ nodes, lattice }: Level, monitor: Buffer, { values: errors }: Buffer): void {
    const { model, fieldCount, vectors } = this.equations.discrete;
    const { method, spaceTolerance, timeTolerance } = model.settings;
    const share = SHARE_OF_CURVATURE[method.overshoots ? 'overshooting' : 'others'];
    const allowance = (share * spaceTolerance * vectors.maxNorm(monitor)) / timeTolerance;
    if (!(allowance > 1)) return;
    const front = intersection(nodes, lattice.widened(nodes.above(monitor.values, 1), NEAR_EDGE.cells));
    eachRunIn(nodes, front, (first, count) => {
      for (let entry = first * fieldCount; entry < (first + count) * fieldCount; entry++)
        if (model.fields[entry % fieldCount].isAdvected) errors[entry] /= allowance;
    });
  }

  private placesOn(level: Level, finer: Level | undefined): { covered: Runs; nearEdge: Runs } {
    const known = this.places.get(level);
    if (known && known.finer === finer) return known;
    const { nodes, lattice } = level;
    const covered = finer ? everyOther(finer.nodes) : RunSet.EMPTY;
    const isControlled = this.equations.discrete.model.settings.timeTolerance < Infinity;
    const nearEdge = isControlled
      ? runsIn(nodes, intersection(nodes, union(level.nearBorder, lattice.widened(covered, NEAR_EDGE.cells))))
      : [];
    const places = { finer, covered: runsIn(nodes, covered), nearEdge };
    this.places.set(level, places);
    return places;
  }
}
