/** The keys of an entry under `data`. */

import { choice, either, type Mapping, mapping, optional, type Shape, string } from './shapes.js';
import { scalar, text } from './values.js';

const TABLE_KEYS = {
  /** A CSV file or an ESRI ASCII grid, relative to the model file. */
  file: optional(text),
  /** The table itself, in place of a file. */
  text: optional(text),
  /** The heading of the values, or the number of their column from 1. */
  column: optional(scalar),
  /** With step, a row holds until the next. Default: linear. */
  interpolation: optional(choice(['linear', 'step'])),
};

/** A table: a series, called as `f(t)`, or a raster, called as `f(x, y)`. `readModel` fills in `text` from `file`. */
export interface DataDefinition extends Mapping<typeof TABLE_KEYS> {}
export const table: Shape<string | DataDefinition> = either(
  string(),
  mapping(TABLE_KEYS),
  'expected the name of a file, or a mapping with "file"',
);
