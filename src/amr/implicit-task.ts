/** What an implicit step is given, and what it gives. */

import type { Buffer } from '../backend/heap.js';
import type { Mesh } from '../grid/mesh.js';
import type { History } from '../integrate/bdf.js';
import type { Effort, Experience } from '../integrate/newton.js';
import type { Abscissa, Breakdown } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import type { RunState } from './state.js';
import type { Take } from './tape.js';
import type { Workshop } from './workshop.js';

export interface ImplicitTask {
  readonly state: RunState;
  readonly mesh: Mesh;
  readonly fields: History;
  /** What they store, as far back as the method looks. */
  readonly densities: History;
  /** What the first guess starts from. */
  readonly base: Buffer;
  readonly clock: Clock;
  readonly effort: Effort;
  /** For a single level: sets its border from the coarser level's vector at that place of `shared`. */
  readonly adopt?: (index: number, vector: Buffer) => void;
  readonly experience?: Experience;
}

export interface ImplicitOutcome {
  readonly values: Buffer;
  /** What a finer level takes its border from. */
  readonly shared: readonly Buffer[];
  /** Solutions whose rates make up those of the step, unless the method has none. */
  readonly abscissae?: readonly Abscissa[];
}

export type Taken = ImplicitOutcome | (Breakdown & { readonly values: Buffer });

/** The place of the step on the tape. */
export function takeOf({ tape }: Workshop, { mesh, fields }: ImplicitTask): Take {
  return tape.at(mesh.parts[0].level.lattice.depth, fields[0].clock.time);
}
