/** The `time` key: the link between t and dates. */

import { formatNumber, ModelError } from '../errors.js';
import type { TimeDefinition } from '../schema/time.js';
import { MILLISECONDS, offsetOfZone } from './clock-text.js';
import { dayOf, parseDate } from './date-text.js';

export const ADD_TIME_KEY = 'say what t counts, as in "time: { origin: 2024-01-01, unit: day }"';

/** A date and a clock time. */
export interface DateTime {
  /** Milliseconds from 1970 to what the clock shows, as if that were UTC. */
  readonly local: number;
  /** How far the clock is ahead of UTC, in milliseconds, if a zone is given. */
  readonly offset: number | undefined;
}

/** An ISO 8601 date with an optional clock time and zone; undefined for any other text, or a day that does not exist. */
export function parseIsoDate(text: string): DateTime | undefined {
  const date = /^\d{4}-\d\d?-\d/.test(text) ? parseDate(text) : undefined;
  if (!date) return undefined;
  const { milliseconds = 0, zone } = date.clock ?? {};
  const offset = zone === undefined ? undefined : offsetOfZone(zone);
  const local = dayOf(date, 'year-first') + milliseconds;
  return Number.isNaN(local) || (zone !== undefined && offset === undefined) ? undefined : { local, offset };
}

function formatOffset(offset: number | undefined): string {
  if (offset === undefined) return '';
  return offset === 0 ? 'Z' : `${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
}

/** The years that ISO 8601 writes with four digits. */
const [FIRST_SHOWN, LAST_SHOWN] = [Date.parse('0000-01-01T00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

/** Dates are Gregorian, and every day has 24 hours. A date without a zone is on the clock of the origin. */
export class Calendar {
  readonly origin: DateTime;
  readonly unit: TimeDefinition['unit'];

  constructor({ origin, unit }: TimeDefinition) {
    const parsed = parseIsoDate(origin.trim());
    if (!parsed)
      throw new ModelError(
        `"${origin.slice(0, 40)}" is no date of the form year-month-day; write one such as 2024-01-31 or 2024-01-31T08:00+01:00`,
        ['time', 'origin'],
      );
    this.origin = parsed;
    this.unit = unit;
  }

  /** The value of t at a date. An origin without a zone counts as UTC beside a date with one. */
  timeAt({ local, offset }: DateTime): number {
    const shift = offset === undefined ? 0 : offset - (this.origin.offset ?? 0);
    return (local - shift - this.origin.local) / MILLISECONDS[this.unit];
  }

  /** What the origin's clock shows at t, as the milliseconds of `DateTime.local`. */
  localAt(time: number): number {
    return this.origin.local + time * MILLISECONDS[this.unit];
  }

  /** The key `time` with its origin written in full. Reports and journals keep the calendar in this form. */
  get definition(): TimeDefinition {
    return { origin: this.dateAt(0) as string, unit: this.unit };
  }

  /** The date at t in ISO 8601, such as 2024-01-31T12:00:00, on the origin's clock; undefined beyond the year 9999. */
  dateAt(time: number): string | undefined {
    const local = Math.round(this.localAt(time));
    if (!(local >= FIRST_SHOWN && local <= LAST_SHOWN)) return undefined;
    return new Date(local).toISOString().replace(/(\.000)?Z$/, formatOffset(this.origin.offset));
  }
}

export function calendarOf(definition: TimeDefinition | undefined): Calendar | undefined {
  return definition && new Calendar(definition);
}

/** The date at t for a person to read: to the nearest second, and without the zone and the parts that are zero. */
export function shortDate(time: number, calendar: Calendar | undefined): string | undefined {
  const date = calendar?.dateAt(time + 500 / MILLISECONDS[calendar.unit]);
  return date
    ?.slice(0, 19)
    .replace(/T00:00:00$|:00$/, '')
    .replace('T', ' ');
}

/** A time as text, with its date if there is a calendar: "30 (2024-01-31)". `number` is the time as it is to be shown. */
export function formatTime(time: number, calendar: Calendar | undefined, number = formatNumber(time)): string {
  const date = shortDate(time, calendar);
  return date ? `${number} (${date})` : number;
}
