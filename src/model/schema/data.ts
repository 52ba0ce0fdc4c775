/** The keys of an entry under `data`. */

import { choice, either, list, type Mapping, mapping, named, number, optional, type Shape, string } from './shapes.js';
import { text } from './values.js';

const cell = either(number, string(), 'expected a number or text; put text in quotes');
const nameOrNumber = either(number, string(), 'expected a name, or a number from 1');

const TABLE_KEYS = {
  /** A CSV, .xlsx, ESRI ASCII grid, GeoTIFF or classic NetCDF file, relative to the model file. */
  file: optional(text),
  /** The table itself, in place of a file. */
  text: optional(text),
  /** The heading of the values, or the number of their column from 1. */
  column: optional(nameOrNumber),
  /** With step, a row holds until the next. Default: linear. */
  interpolation: optional(choice(['linear', 'step'])),
  /** The heading or number of the column that holds the times, or another argument of a series. */
  argument: optional(nameOrNumber),
  /** The order of day, month and year in dates such as 01/02/2024. Default: what the dates themselves show. */
  dates: optional(choice(['day-first', 'month-first', 'year-first'])),
  /** Keeps the rows that have these values, as in { well: north }. */
  rows: optional(named(cell, 'The value that a row must have under this heading.')),
  /** What marks a missing value, such as -9999 or NA, or a list of such marks. With [], nothing does. */
  missing: optional(either(cell, list(cell), 'expected a value such as -9999 or NA, or a list of them')),
  /** The sheet of a workbook, by its name or its number from 1. */
  sheet: optional(nameOrNumber),
  /** The band of a GeoTIFF file, by its description or its number from 1. */
  band: optional(nameOrNumber),
  /** The variable of a NetCDF file. */
  variable: optional(text),
};

/** A table: a series, called as `f(t)`, or a raster, called as `f(x, y)`. `readModel` fills in `text` from `file`. */
export interface DataDefinition extends Mapping<typeof TABLE_KEYS> {}
export const table: Shape<string | DataDefinition> = either(
  string(),
  mapping(TABLE_KEYS),
  'expected the name of a file, or a mapping with "file"',
);
