/** Grids as plain data, for files and for messages between threads. */
import { baseLevel, createDomain } from './domain.js';
import type { Domain, DomainShape } from './lattice.js';
import type { Level } from './level.js';
import { RunSet } from './run-set.js';

export type PlainDomain = DomainShape;

export function plainDomain({ baseCells: _cells, geometry: _geometry, ...plain }: Domain): PlainDomain {
  return plain;
}

/** Four numbers for each run, in the order of the points: begin, end, j, k. */
export function runsOf(set: RunSet): Int32Array {
  const runs = new Int32Array(2 * set.bounds.length);
  let next = 0;
  set.eachRun((begin, end, j, k) => {
    runs.set([begin, end, j, k], next);
    next += 4;
  });
  return runs;
}

/** The inverse of `runsOf`. */
export function setOf(runs: ArrayLike<number>): RunSet {
  if (runs.length === 0) return RunSet.EMPTY;
  const rows = { jLow: runs[2], jHigh: runs[2] + 1, kLow: runs[3], kHigh: runs[runs.length - 1] + 1 };
  for (let run = 0; run < runs.length; run += 4) {
    rows.jLow = Math.min(rows.jLow, runs[run + 2]);
    rows.jHigh = Math.max(rows.jHigh, runs[run + 2] + 1);
  }
  let next = 0;
  return RunSet.build(rows, (writer, j, k) => {
    for (; runs[next + 2] === j && runs[next + 3] === k; next += 4) writer.add(runs[next], runs[next + 1]);
  });
}

export function baseOf(domain: PlainDomain): Level {
  return baseLevel(createDomain(domain, domain.metric));
}

/** For each level but the last, the runs of the cells that the next one splits. */
export function splitsOf(levels: readonly Level[]): Int32Array[] {
  return levels.slice(1).map(({ footprint }) => runsOf(footprint));
}

/** The inverse of `splitsOf`. */
export function levelsOf(base: Level, splits: readonly ArrayLike<number>[]): Level[] {
  const levels = [base];
  for (const runs of splits) levels.push(levels[levels.length - 1].refined(setOf(runs)));
  return levels;
}
