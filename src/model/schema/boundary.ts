/** The keys of an entry under `boundary`. */

import { either, list, type Mapping, openMapping, optional, type Shape } from './shapes.js';
import { type Expression, expression, names, range } from './values.js';

const ranges = either(range, list(range), 'expected [low, high] or a list of such ranges');

/** The keys that choose a part of the boundary. Integrals along the boundary have them too. */
export const SIDE_KEYS = {
  /** A side, the name of a removed box, or a list of them. */
  side: names(['all', 'left', 'right', 'bottom', 'top', 'x-', 'x+', 'y-', 'y+', 'z-', 'z+']),
  /** Narrows the side to [low, high] along x, or to a list of such ranges. */
  x: optional(ranges),
  /** Narrows the side to [low, high] along y, or to a list of such ranges. */
  y: optional(ranges),
  /** Narrows the side to [low, high] along z, or to a list of such ranges. */
  z: optional(ranges),
};

/** A part of the boundary. */
export interface SideDefinition extends Mapping<typeof SIDE_KEYS> {}

/** A part of the boundary, and the condition there for each field named. */
export type BoundaryDefinition<Field extends string = string> = SideDefinition &
  (string extends Field ? { readonly [field: string]: Expression | undefined } : { readonly [Name in Field]?: string });

export const boundaryEntry: Shape<BoundaryDefinition> = openMapping(
  SIDE_KEYS,
  expression,
  'The condition for this field, such as u = 0, dn(u) = 0 or normal(q) = -1.',
  'expected an entry such as { side: all, u: u = 0 }',
);
