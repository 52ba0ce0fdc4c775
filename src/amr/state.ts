/** The state of a run: an immutable value that holds handles to buffers. Whatever steers later steps is in it. */

import type { Buffer } from '../backend/heap.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import type { Level } from '../grid/level.js';
import { type CompositeGrid, compositeOf } from '../grid/mesh.js';
import type { RunSet } from '../grid/run-set.js';
import type { Pace } from '../integrate/controller.js';
import type { Convergence } from '../integrate/newton.js';
import type { Clock } from '../integrate/time.js';
import { gather } from '../interp/composite.js';
import { formatNumber, formatPoint } from '../model/errors.js';
import type { Accounts } from './ledger.js';

/** A level's own steps, under an explicit method. */
export interface Stride {
  readonly pace: Pace;
  readonly spectralRadius: number;
  /** The real part of that eigenvalue. */
  readonly damping?: number;
  /** Steps since the radius was estimated. */
  readonly age: number;
}

export interface LevelState {
  readonly level: Level;
  /** The solution at each of the run's `clocks`, with finer levels injected. */
  readonly history: readonly Buffer[];
  /** The last solution as the level itself computed it, which is the better guess for its next. */
  readonly own: Buffer;
  /** At the last step: the nodes that asked for a finer level, and those that needed this one. */
  readonly flags: RunSet;
  readonly needs: RunSet;
  readonly stride?: Stride;
  readonly convergence?: Convergence;
  /** For each of the last steps, newest first: the nodes that keeping the stored amounts moved. */
  readonly remapped?: readonly RunSet[];
}

/** How large a field has been. */
export interface Extent {
  readonly low: number;
  readonly high: number;
  readonly startMagnitude: number;
}

export interface LevelTally {
  steps: number;
  rejected: number;
  /** Steps in which the last level allowed was too coarse. */
  unresolved: number;
  nodes: number;
  newton: number;
  linear: number;
}

/** The worst value that a measure has had. */
export interface Excess {
  readonly ratio: number;
  readonly time: number;
  readonly point: readonly number[];
}

/** Counts and records that steer nothing. */
export interface Tally {
  /** Coarse to fine. */
  levels: LevelTally[];
  /** Of the monitor, on the last level allowed. */
  unresolved?: Excess;
  /** Of the local time error as a fraction of scale, where no tolerance controls it. */
  uncontrolled?: Excess;
  /** Of a fixed step over the longest one that is stable, and keeps the bounds. */
  unstable?: Excess;
  /** Of the cell Péclet number, where a field with central differences is steep. */
  peclet?: Excess & { readonly field: number };
  /** Of the speed of waves that run against the velocity of `upwind`. */
  counterflow?: Excess & { readonly field: number };
  /** The first negative diffusivity. */
  backward?: Excess & { readonly field: number };
  /** Of the error that coarse levels pass to finer ones in a step, as a fraction of scale. */
  mismatch?: Excess & { readonly field: number };
  /** Of the fourth differences over the second, on the finest level, while the error is estimated. */
  rough?: Excess;
  /** The time at which a shadow broke down. */
  shadowsLost?: number;
}

/** What conservation and the budget carry from step to step. */
export interface Books {
  /** Under conservative coupling, the history of the stored quantities, on this composite grid. */
  readonly densities: readonly Buffer[];
  readonly mesh: CompositeGrid;
  /** The amount that each balance stored at the start. */
  readonly initial: readonly number[];
  /** The terms of the budget since the start, at the newest of the run's `clocks`. */
  readonly totals: readonly Accounts[];
  /** Their rates at the end of the last step. */
  readonly lastRates?: Accounts;
}

export interface RunState {
  readonly time: number;
  /** The times of the history, newest first. */
  readonly clocks: readonly Clock[];
  /** Coarse to fine. */
  readonly levels: readonly LevelState[];
  readonly pace: Pace;
  readonly extents: readonly Extent[];
  readonly books: Books;
  /** At the start, new nodes take the initial function; after a switch, the method starts afresh. */
  readonly phase: 'start' | 'running' | 'switched';
  /** The time of the last kink in the data. */
  readonly kink?: number;
  readonly tally: Tally;
  /** Under `solve.estimateError`, unless one has broken down. They have the same grids and clocks. */
  readonly shadows?: Readonly<Record<'space' | 'time', Shadow>>;
}

export type Shadow = Pick<RunState, 'levels' | 'books'>;

export function buffersOf(levels: readonly LevelState[]): Buffer[] {
  return levels.flatMap(({ history, own }) => [...history, own]);
}

export function meshOfLevels(levels: readonly LevelState[]): CompositeGrid {
  return compositeOf(levels.map(({ level }) => level));
}

/** The newest fields on the composite grid, in a new buffer. */
export function compositeValues({ machine, fieldCount }: Semidiscretization, levels: readonly LevelState[]): Buffer {
  return gather(
    machine.heap,
    meshOfLevels(levels),
    levels.map(({ history }) => history[0]),
    fieldCount,
  );
}

export function tallyOf(tally: Tally, { lattice: { depth } }: Level): LevelTally {
  tally.levels[depth] ??= { steps: 0, rejected: 0, unresolved: 0, nodes: 0, newton: 0, linear: 0 };
  return tally.levels[depth];
}

export function worseOf(known: Excess | undefined, ratio: number, time: number, level: Level, node: number): Excess {
  return known && known.ratio >= ratio ? known : { ratio, time, point: level.coordinatesOf(node) };
}

export function countStep(tally: Tally, level: Level): LevelTally {
  const counts = tallyOf(tally, level);
  counts.steps++;
  counts.nodes += level.nodes.size;
  return counts;
}

export function whenAndWhere({ time, point }: Excess): string {
  return `t = ${formatNumber(time, 4)}, ${formatPoint(point)}`;
}
