/** The keys of an entry under `zones`. */

import { type Mapping, openMapping, type Shape } from './shapes.js';
import { condition, type Expression, expression } from './values.js';

const ZONE_KEYS = {
  /** A condition on the coordinates, such as x > 0.7. */
  where: condition,
};

/** A region, and the values that parameters have in it. */
export interface ZoneDefinition extends Mapping<typeof ZONE_KEYS> {
  readonly [parameter: string]: Expression | undefined;
}
export const zone: Shape<ZoneDefinition> = openMapping(
  ZONE_KEYS,
  expression,
  'The value of this parameter in the zone.',
  'expected a zone such as { where: x > 1, k: 2 }',
);
