/** What two runs of one model are compared by. */

import type { Extent } from '../../amr/scales.js';
import type { Model } from '../../model/model.js';
import type { Output, Report } from '../../output/report.js';
import type { SampledNode } from './field-sample.js';
import type { Response } from './responses.js';

/** What a run that has ended has come to. */
export interface Results extends Pick<Report, 'outputs' | 'events' | 'time'> {
  readonly extents: readonly Extent[];
}

/** The run that is checked. */
export interface Subject extends Results {
  readonly model: Model;
  /** At the end, by the name of an integral or of a derived value at a probe. */
  readonly responses: ReadonlyMap<string, readonly Response[]>;
  /** A resumed run may have changed the meaning of its outputs. They are compared only after this time. */
  readonly since: number;
  /** The fields at the end. */
  sample(point: readonly number[]): Readonly<Record<string, number>>;
}

/** The run on another grid that it is checked by. */
export interface Reference extends Results {
  readonly start: Output;
  /** The measure of the domain. */
  readonly volume: number;
  /** At the end; empty if the fields themselves are not compared. */
  readonly nodes: readonly SampledNode[];
}

/** How one result of the subject differs in the reference. */
export interface Change {
  /** Such as "u at well". */
  readonly name: string;
  /** The subject's output time; null for an event. */
  readonly t: number | null;
  /** The reference's less the subject's, as a share of the result's size. */
  readonly share: number;
  /** The subject's and the reference's, where the result is a number that both have. */
  readonly values?: readonly [own: number, other: number];
  /** Whether it is the value of a field at a point source, which has no limit. */
  readonly isSingular?: boolean;
}

/** The outputs that stand for each other. */
export type Pair = readonly [own: Output, other: Output];

/** The name of a field or a derived value at a probe. */
export function atProbe(column: string, probe: string): string {
  return `${column} at ${probe}`;
}

export function changeOf(name: string, t: number | null, own: number, other: number, size: number): Change[] {
  const share = own === other ? 0 : (other - own) / size;
  return Number.isFinite(share) ? [{ name, t, share, values: [own, other] }] : [];
}
