/** The names of all that the data files of a run hold, and the grid that they are on. */
import type { PlainDomain } from '../../grid/plain.js';
import type { Labels } from '../../model/read/labels.js';
import type { VectorValue } from '../../model/read/output.js';
import type { TimeDefinition } from '../../model/schema/time.js';
import type { SolutionCopy } from '../snapshot.js';

/**
 * The journal stores this, so its keys are part of that format. A resumed run may add columns, probes, integrals and
 * fronts, which earlier records and frames then lack.
 */
export interface ExportContents {
  readonly title: string;
  readonly domain: PlainDomain;
  readonly columns: readonly string[];
  readonly vectors: readonly VectorValue[];
  readonly probes: readonly string[];
  readonly integrals: readonly string[];
  readonly hasErrorBars?: true;
  readonly fronts?: readonly string[];
  readonly labels?: Labels;
  readonly calendar?: TimeDefinition;
  readonly levels: number;
  /** Counted from 1. */
  readonly uniformLevel: number;
}

/** A number for each node of each level. */
export type NodeValues = (depth: number, node: number) => number;

/** NaN if the snapshot lacks the column. */
export function columnOf({ columns, values }: SolutionCopy, name: string): NodeValues {
  const column = columns.indexOf(name);
  return column < 0 ? () => Number.NaN : (depth, node) => values[depth][node * columns.length + column];
}
