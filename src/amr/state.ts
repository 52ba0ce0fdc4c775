/** The state of a hierarchy: an immutable value that holds handles to buffers. All that steers later steps is in it. */

import type { Buffer } from '../backend/heap.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import type { Level } from '../grid/level.js';
import { type CompositeGrid, compositeOf } from '../grid/mesh.js';
import type { RunSet } from '../grid/run-set.js';
import type { ControllerState } from '../integrate/controller.js';
import type { Convergence } from '../integrate/newton.js';
import type { Spectrum } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { gather } from '../interp/composite.js';
import type { MassBudget } from './budget.js';
import type { Extent } from './scales.js';

/** A spectral radius, and the steps since it was estimated. */
export interface KnownRadius extends Pick<Spectrum, 'radius' | 'realPart'> {
  readonly age: number;
}

/** What a level, or the composite grid, keeps from one explicit step to the next. */
export interface LevelStepState extends KnownRadius {
  readonly controller: ControllerState;
}

export interface LevelState {
  readonly level: Level;
  /** The solution at each of the state's `clocks`, with the finer levels injected. */
  readonly history: readonly Buffer[];
  /** The last solution before injection, which is the better guess for the level's next. */
  readonly own: Buffer;
  /** At the last step: the nodes that asked for a finer level, and those that needed this one. */
  readonly flags: RunSet;
  readonly needs: RunSet;
  readonly stepState?: LevelStepState;
  readonly convergence?: Convergence;
  /** For each of the last steps, newest first: the nodes near cells that were split or merged with their amounts kept. */
  readonly remapped?: readonly RunSet[];
}

export interface HierarchyState {
  readonly time: number;
  /** The times of the history, newest first. */
  readonly clocks: readonly Clock[];
  /** Coarse to fine. */
  readonly levels: readonly LevelState[];
  /** That of the base grid. */
  readonly controller: ControllerState;
  readonly extents: readonly Extent[];
  readonly budget: MassBudget;
  /** At the start, new nodes take the initial function. After a jump in the data, the method starts afresh. */
  readonly phase: 'start' | 'running' | 'switched';
  /** The time of the last kink in the data. */
  readonly kink?: number;
}

export function buffersOf(levels: readonly LevelState[]): Buffer[] {
  return levels.flatMap(({ history, own }) => [...history, own]);
}

export function meshOfLevels(levels: readonly LevelState[]): CompositeGrid {
  return compositeOf(levels.map(({ level }) => level));
}

/** The fields on the composite grid, in a new buffer: the newest, or those of `age` steps before. */
export function compositeValues(
  { machine, fieldCount }: Semidiscretization,
  levels: readonly LevelState[],
  age = 0,
): Buffer {
  const byLevel = levels.map(({ history }) => history[age]);
  return gather(machine.heap, meshOfLevels(levels), byLevel, fieldCount);
}
