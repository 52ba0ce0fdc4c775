/** What the steps count and measure about themselves. It steers nothing. */

import type { Level } from '../grid/level.js';
import { formatNumber, formatPoint } from '../model/errors.js';
import type { Tags } from '../refine/refiner.js';

export interface LevelCounts {
  steps: number;
  rejected: number;
  /** Steps in which the last level allowed was too coarse. */
  unresolved: number;
  /** Summed over the steps. */
  nodes: number;
  newton: number;
  linear: number;
}

/** The worst value that a measure has had, with its time and place. */
export interface Extreme {
  readonly ratio: number;
  readonly time: number;
  readonly point: readonly number[];
}

export interface Statistics {
  /** Coarse to fine. */
  levels: LevelCounts[];
  /** Of the monitor, on the last level allowed. */
  unresolved?: Extreme;
  /** Of the local time error as a fraction of scale, where no tolerance controls it. */
  uncontrolled?: Extreme;
  /** Of a fixed step over the longest one that is stable and keeps the bounds. */
  unstable?: Extreme;
}

/** A copy that can be counted into. */
export function copyOf(statistics: Statistics): Statistics {
  return { ...statistics, levels: statistics.levels.map((counts) => ({ ...counts })) };
}

export function countsOf({ levels }: Statistics, { lattice: { depth } }: Level): LevelCounts {
  levels[depth] ??= { steps: 0, rejected: 0, unresolved: 0, nodes: 0, newton: 0, linear: 0 };
  return levels[depth];
}

export function countStep(statistics: Statistics, level: Level): void {
  const counts = countsOf(statistics, level);
  counts.steps++;
  counts.nodes += level.nodes.size;
}

/** Notes a solution that asks for a finer level where `mostLevels` allows none. */
export function noteResolution(
  statistics: Statistics,
  level: Level,
  time: number,
  { peak, peakNode }: Tags,
  mostLevels: number,
): void {
  if (level.lattice.depth + 1 < mostLevels || peak <= 1) return;
  countsOf(statistics, level).unresolved++;
  if (!(peak <= (statistics.unresolved?.ratio ?? 0))) statistics.unresolved = extremeAt(peak, time, level, peakNode);
}

export function extremeAt(ratio: number, time: number, level: Level, node: number): Extreme {
  return { ratio, time, point: level.coordinatesOf(node) };
}

export function whenAndWhere({ time, point }: Extreme): string {
  return `t = ${formatNumber(time, 4)}, ${formatPoint(point)}`;
}
