/** The keys of `time`. */

import { choice, type Mapping, mapping, type Shape, string } from './shapes.js';

const TIME_KEYS = {
  /** The date at which t is 0, such as 2024-01-01 or 2024-01-01T08:00+01:00. */
  origin: string('expected a date, such as 2024-01-01'),
  /** What t counts. A year has 365.25 days. */
  unit: choice(['second', 'minute', 'hour', 'day', 'year']),
};

export interface TimeDefinition extends Mapping<typeof TIME_KEYS> {}
export const time: Shape<TimeDefinition> = mapping(TIME_KEYS);
