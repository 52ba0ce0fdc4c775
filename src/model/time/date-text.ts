/** Dates as they are written. The order of day and month is left open where one date does not show it. */

import type { DataDefinition } from '../schema/data.js';
import { type Clock, MILLISECONDS, parseClock } from './clock-text.js';

export type DateOrder = NonNullable<DataDefinition['dates']>;

export interface WrittenDate {
  /** Day, month and year in the order in which they are written. A month's name is given as its number. */
  readonly parts: readonly [number, number, number];
  /** The orders that the form admits, the usual ones first. */
  readonly orders: readonly DateOrder[];
  readonly hasShortYear: boolean;
  readonly clock: Clock | undefined;
}

/** In English, German, French, Dutch, Spanish, Italian, Portuguese and the Scandinavian languages, without accents. */
const MONTH_NAMES = [
  'january januar janner janvier januari enero gennaio janeiro',
  'february februar fevrier februari febrero febbraio fevereiro',
  'march marz maerz mrz marts mars maart mrt marzo marco',
  'april avril abril aprile',
  'may mai maj mei mayo maggio maio',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august aout augusti augustus agosto',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december desember dezember decembre diciembre dicembre dezembro',
].map((names) => names.split(' '));

const LONGEST_DATE = 60;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
/** The clock time at the end of a date. C's asctime puts the year after it. */
const CLOCK_PART = /(?:T|_|,? +(?:at )?)(\d\d?:\d\d.*?)( \d{4})?$/;
const YEAR_FIRST = /^(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|-(\d\d)|年(\d\d?)月(\d\d?)日)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const NAMED =
  /^(?:(\d{1,4})(?:st|nd|rd|th|er)?[-/. ]*(?:de )?)?(\p{L}{3,10})[-/., ]*(?:de )?(?:(\d\d?)(?:st|nd|rd|th)?[-/., ]+)?(\d{1,4})$/u;
const COMPACT = /^((?:1[89]|2[01])\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)?(\d\d)?(Z)?)?$/;

/** The month's number from 1, for its name or the first three or more letters of it. */
export function monthNamed(word: string): number | undefined {
  const plain = word
    .normalize('NFD')
    .replaceAll(/\p{M}|\.$/gu, '')
    .toLowerCase();
  const months = MONTH_NAMES.flatMap((names, index) => (names.some((name) => name.startsWith(plain)) ? index + 1 : []));
  return plain.length >= 3 && months.length === 1 ? months[0] : undefined;
}

function parseDay(text: string): Omit<WrittenDate, 'clock'> | undefined {
  const form = (parts: (string | number)[], orders: DateOrder[], year: string): Omit<WrittenDate, 'clock'> => ({
    parts: [Number(parts[0]), Number(parts[1]), Number(parts[2])],
    orders,
    hasShortYear: year.length === 2,
  });
  const iso = YEAR_FIRST.exec(text);
  if (iso) return form([iso[1], iso[3] ?? iso[5] ?? iso[6], iso[4] ?? iso[7] ?? 1], ['year-first'], iso[1]);
  const [, bareMonth, itsYear] = /^(\d\d?)[-/](\d{4})$/.exec(text) ?? [];
  if (itsYear) return form([itsYear, bareMonth, 1], ['year-first'], itsYear);
  const [, first, , second, year] = YEAR_LAST.exec(text) ?? [];
  if (year) {
    const orders: DateOrder[] = ['day-first', 'month-first'];
    return form([first, second, year], year.length === 2 ? [...orders, 'year-first'] : orders, year);
  }
  const [, before, name, after, last] = NAMED.exec(text) ?? [];
  const month = name && monthNamed(name);
  if (!month || (before && after)) return undefined;
  if (before?.length === 4) return last.length <= 2 ? form([before, month, last], ['year-first'], before) : undefined;
  const day = before ?? after;
  // "Jan 24" may be a month of 2024 or a day of any year.
  return last.length === 4 || (last.length === 2 && day)
    ? form([day ?? 1, month, last], ['day-first'], last)
    : undefined;
}

/** Undefined unless the text has the form of a date. The day need not exist: `dayOf` tells that. */
export function parseDate(text: string): WrittenDate | undefined {
  if (text.length > LONGEST_DATE) return undefined;
  const plain = text.replaceAll(/\s+/g, ' ').replace(WEEKDAY, '');
  const found = CLOCK_PART.exec(plain);
  const clock = found ? parseClock(found[1]) : undefined;
  if (found && !(clock && clock.milliseconds <= MILLISECONDS.day)) return undefined;
  const day = parseDay(found ? plain.slice(0, found.index) + (found[2] ?? '') : plain);
  return day && { ...day, clock };
}

/** Reads 20240131, 202401311430 and 20240131T143000Z. Such a text may also be a plain number. */
export function parseCompactDate(text: string): WrittenDate | undefined {
  const [, year, month, day, hour, minute = '00', second = '00', zone = ''] = COMPACT.exec(text) ?? [];
  return year ? parseDate(`${year}-${month}-${day}${hour ? ` ${hour}:${minute}:${second}${zone}` : ''}`) : undefined;
}

/** The milliseconds from 1970 to the start of a day in UTC; NaN if there is no such day. */
export function startOfDay(year: number, month: number, day: number): number {
  const date = new Date(0);
  // Date.UTC would take the years 0 to 99 for 1900 to 1999.
  date.setUTCFullYear(year, month - 1, day);
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() : Number.NaN;
}

/**
 * The start of the written day, read in the given order if its form admits several. A year of two digits is the one
 * nearest to `nearYear`.
 */
export function dayOf(
  { parts: [a, b, c], orders, hasShortYear }: WrittenDate,
  order: DateOrder,
  nearYear = 2000,
): number {
  const chosen = orders.length === 1 ? orders[0] : order;
  if (!orders.includes(chosen)) return Number.NaN;
  const [year, month, day] = chosen === 'year-first' ? [a, b, c] : chosen === 'day-first' ? [c, b, a] : [c, a, b];
  return startOfDay(hasShortYear ? year + 100 * Math.round((nearYear - year) / 100) : year, month, day);
}
