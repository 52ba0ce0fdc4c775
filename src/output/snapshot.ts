/** The solution at one time, apart from the solver: what files and pictures are made from. */

import type { Level } from '../grid/level.js';
import { baseOf, levelsOf, type PlainDomain, plainDomain, splitsOf } from '../grid/plain.js';
import type { Model } from '../model/model.js';
import type { VectorValue } from '../model/read/output.js';
import { errorColumn } from '../model/read/output.js';

export interface SolutionCopy {
  readonly t: number;
  /** The fields, `output.values`, and any estimated errors. A vector `q` has the columns `q_x`, `q_y` and so on. */
  readonly columns: readonly string[];
  readonly vectors: readonly VectorValue[];
  /** The names of `output.fronts`. The last columns are theirs: each expression less its level. */
  readonly fronts?: readonly string[];
  /** Coarse to fine. The finest level that covers a place has the solution there. */
  readonly levels: readonly Level[];
  /** For each level: all columns of one node after another, in the order of `level.nodes`. */
  readonly values: readonly Float64Array[];
}

/** A snapshot that can be stored, or sent to another thread. */
export interface PlainCopy extends Omit<SolutionCopy, 'levels'> {
  readonly domain: PlainDomain;
  readonly splits: readonly Int32Array[];
}

/** The columns of a model's snapshots, but for those of the fronts. */
export function columnsOf({ fields, output, settings }: Model): string[] {
  const errors = settings.estimateError ? fields.map(({ name }) => errorColumn(name)) : [];
  return [...[...fields, ...output.values].map(({ name }) => name), ...errors];
}

export function frontColumn(name: string): string {
  return `front: ${name}`;
}

/** Without the columns of the fronts. */
export function shownColumns({ columns, fronts = [] }: Pick<SolutionCopy, 'columns' | 'fronts'>): readonly string[] {
  return columns.slice(0, columns.length - fronts.length);
}

export function plainSnapshot({ levels, ...rest }: SolutionCopy): PlainCopy {
  return { ...rest, domain: plainDomain(levels[0].lattice.domain), splits: splitsOf(levels) };
}

export function snapshotOf({ domain, splits, ...rest }: PlainCopy): SolutionCopy {
  return { ...rest, levels: levelsOf(baseOf(domain), splits) };
}
