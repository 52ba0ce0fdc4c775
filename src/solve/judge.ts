/** Measures a level's step against the time tolerances. */
import type { Constraints } from '../discretize/constraints.js';
import type { Clock, Scheme } from '../discretize/scheme.js';
import { eachRunIn, indicesIn, type Level } from '../grid/level.js';
import { RunSet } from '../grid/run-set.js';
import { difference, everyOther, intersection, union } from '../grid/set-algebra.js';
import type { Verdict } from '../integrate/controller.js';
import type { Buffer } from '../wasm/heap.js';
import { type Cause, causeAt } from './failure.js';

/**
 * Injection and interpolation leave small jumps under a finer level and within this many cells of a level's edge.
 * An error estimate takes their relaxation for time error. There it need only be below this fraction of spaceTolerance.
 */
const DISTURBED_CELLS = 3;
const DISTURBED_TOLERANCE = 0.03;

export interface Step {
  readonly level: Level;
  readonly finer: Level | undefined;
  readonly clock: Clock;
  readonly values: Buffer;
  /** The new solution minus the old, and the estimate of the local error. Both are overwritten. */
  readonly change: Buffer;
  readonly error: Buffer;
  readonly power: number;
  readonly scales: readonly number[];
  /** Whether the change of a field without `dt` counts. Such a field may jump, however short the step. */
  readonly limitsAllChange: boolean;
  /**
   * Under conservative coupling: the nodes whose history holds a jump from regridding, which is no error in time.
   * Nodes under a finer level are then mere copies.
   */
  readonly remapped?: RunSet;
}

/** `bareError` is the largest local error as a fraction of scale. */
export type LevelVerdict = Verdict<Cause> & { readonly bareError: number };

/** Pairs of first node and count. */
type Runs = number[];

interface Places {
  readonly finer: Level | undefined;
  readonly border: Int32Array;
  readonly covered: RunSet;
  readonly all: Runs;
  readonly undisturbed: Runs;
}

interface Largest {
  readonly size: number;
  readonly entry: number;
}

function largest(vector: Float64Array, runs: Runs, weights: readonly number[]): Largest {
  const width = weights.length;
  let size = 0;
  let entry = 0;
  for (let field = 0; field < width; field++) {
    const weight = weights[field];
    for (let run = 0; weight > 0 && run < runs.length; run += 2) {
      for (let at = runs[run] * width + field, end = at + runs[run + 1] * width; at < end; at += width) {
        const value = weight * Math.abs(vector[at]);
        if (value <= size) continue;
        size = value;
        entry = at;
      }
    }
  }
  return { size, entry };
}

export function worseVerdict(a: LevelVerdict, b: LevelVerdict): LevelVerdict {
  const badness = (verdict: LevelVerdict): number => Math.max(verdict.error, verdict.change) || verdict.bareError;
  const { cause, power } = badness(a) >= badness(b) ? a : b;
  return {
    error: Math.max(a.error, b.error),
    change: Math.max(a.change, b.change),
    motion: Math.max(a.motion, b.motion),
    bareError: Math.max(a.bareError, b.bareError),
    cause,
    power,
  };
}

export class Judge {
  private readonly places = new WeakMap<Level, Places>();

  constructor(
    private readonly scheme: Scheme,
    private readonly constraints: Constraints,
  ) {}

  verdict({
    level,
    finer,
    clock,
    values,
    change,
    error,
    power,
    scales,
    limitsAllChange,
    remapped,
  }: Step): LevelVerdict {
    const { fields, settings } = this.scheme.model;
    const { timeTolerance, maxChange, spaceTolerance } = settings;
    const { border, covered, all, undisturbed } = this.placesOn(level, finer);
    // Values that a condition or interpolation sets have no error of this level's making.
    for (const vector of [change.values, error.values]) {
      for (const entry of this.constraints.entriesOn(level)) vector[entry] = 0;
      for (const node of border)
        for (let field = 0; field < fields.length; field++) vector[node * fields.length + field] = 0;
    }
    for (const set of remapped ? [intersection(level.nodes, remapped), covered] : []) {
      eachRunIn(level.nodes, set, (first, count) =>
        error.values.fill(0, first * fields.length, (first + count) * fields.length),
      );
    }
    const weights = (all: boolean): number[] =>
      fields.map(({ timeWeight, evolves }, field) => (evolves || all ? timeWeight / scales[field] : 0));
    const ratio = (vector: Buffer, runs: Runs, isChange: boolean, tolerance: number): Largest => {
      const { size, entry } = largest(vector.values, runs, weights(isChange && limitsAllChange));
      return { size: size / tolerance, entry };
    };

    const bare = ratio(error, all, false, 1);
    const anywhere = {
      size: bare.size / Math.max(timeTolerance, DISTURBED_TOLERANCE * spaceTolerance),
      entry: bare.entry,
    };
    const strict = timeTolerance < Infinity ? ratio(error, undisturbed, false, timeTolerance) : anywhere;
    const worstError = strict.size > anywhere.size ? strict : anywhere;
    const motion = ratio(change, all, true, 1);
    const worstChange = { size: motion.size / maxChange, entry: motion.entry };
    const isChange = worstChange.size > worstError.size;
    return {
      error: worstError.size,
      power,
      change: worstChange.size,
      motion: motion.size,
      bareError: bare.size,
      cause: causeAt(isChange ? 'change' : 'error', level, clock, (isChange ? worstChange : worstError).entry, values),
    };
  }

  private placesOn(level: Level, finer: Level | undefined): Places {
    const known = this.places.get(level);
    if (known && known.finer === finer) return known;
    const { nodes, lattice } = level;
    const undisturbed: Runs = [];
    const covered = finer ? everyOther(finer.nodes) : RunSet.EMPTY;
    if (this.scheme.model.settings.timeTolerance < Infinity) {
      const disturbed = union(level.nearBorder, lattice.widened(covered, DISTURBED_CELLS));
      eachRunIn(nodes, difference(nodes, disturbed), (first, count) => undisturbed.push(first, count));
    }
    const places = {
      finer,
      covered,
      border: known?.border ?? indicesIn(nodes, level.border),
      all: [0, nodes.size],
      undisturbed,
    };
    this.places.set(level, places);
    return places;
  }
}
