/** The keys of an entry under `fields`. */

import { type Mapping, mapping, optional, type Shape, string } from './shapes.js';
import { scalar } from './values.js';

const FIELD_KEYS = {
  /** left = right, such as dt(u) = laplace(u). With div, it is a balance that is conserved. */
  equation: string('expected an equation, such as "dt(u) = laplace(u)"'),
  /** The values at the start; only a first guess for a field under no dt. Default: exact. */
  initial: optional(scalar),
  /** The exact solution. The report then gives the error. */
  exact: optional(scalar),
  /** The size that tolerances refer to. Default: the widest range that the field has had. */
  scale: optional(scalar),
  /** The weight in refinement; 0 leaves the field out. Default: 1. */
  spaceWeight: optional(scalar),
  /** The weight in step control; 0 leaves the field out. Default: 1. */
  timeWeight: optional(scalar),
};

export interface FieldDefinition extends Mapping<typeof FIELD_KEYS> {}
export const field: Shape<FieldDefinition> = mapping(FIELD_KEYS);
