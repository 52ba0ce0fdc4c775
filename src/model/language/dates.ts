/**
 * Dates in expressions, as in `t > 2024-03-01`. The parser would read one as a subtraction, so each is replaced by a
 * number of the same length before parsing, and the translator gives that number the date's value of t.
 */

import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import type { Path } from '../errors.js';
import { ADD_TIME_KEY, type Calendar, parseIsoDate } from '../time/calendar.js';
import { dayOf, parseDate } from '../time/date-text.js';

/** Two digits for month and day mark a date in any year. With fewer, only a recent year does: 1000-1-2 is arithmetic. */
const DAY = String.raw`\d{4}-\d\d-\d\d|(?:19|20)\d\d-\d\d?-\d\d?`;
const CLOCK = String.raw`[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d|(?<=T[\d:.]+)[-+][01]\d(?:[0-5]\d)?)?`;
const ISO_DATE = new RegExp(String.raw`(?<![\p{L}\d_.])(?:${DAY})(?:${CLOCK})?(?![\d.]|[eE][-+]?\d)`, 'gu');
/** 31/01/2024, 31-01-2024, 31.01.2024 and 2024/01/31, unless they are part of a longer product. */
const OTHER_DATE =
  /(?<![\p{L}\d_.*/^])(?:\d\d?([-/.])\d\d?\1(?:19|20)\d\d|(?:19|20)\d\d([/.])\d\d?\2\d\d?)(?![\d.eE*/^])/gu;
const WRITE_ISO = 'write a date as year-month-day, such as 2024-01-31';

function holdsTime([section, key]: Path): boolean {
  return section === 'solve' ? key === 'from' || key === 'until' : section === 'output' && key === 'times';
}

/** 1/12/2000 may be a quotient. It is refused where dates are expected, or if it has a leading zero, as no quotient has. */
function refuseOtherForms(text: string, expectsDates: boolean): void {
  if (/\p{L}{3}/u.test(text) && /^\d.*\s|\s\d/.test(text) && parseDate(text.trim()))
    throw new ExpressionError(WRITE_ISO, 0);
  for (const { 0: written, index } of text.matchAll(OTHER_DATE)) {
    const date = parseDate(written);
    const exists = date?.orders.some((order) => !Number.isNaN(dayOf(date, order)));
    if (exists && (expectsDates || /\b0\d|\./.test(written)))
      throw new ExpressionError(`"${written}" looks like a date; ${WRITE_ISO}, and arithmetic with spaces`, index);
  }
}

export interface DatedSyntax {
  readonly syntax: Syntax;
  /** The value of t at each date, by the date's offset in the text. */
  readonly dates: ReadonlyMap<number, number>;
}

export function parseWithDates(
  text: string,
  path: Path,
  calendar: Calendar | undefined,
  parse: (text: string) => Syntax,
): DatedSyntax {
  const dates = new Map<number, number>();
  // Every date has a year. Few other texts have four digits in a row, so most need no closer look.
  if (!/\d{4}/.test(text)) return { syntax: parse(text), dates };
  const originals = new Map<string, string>();
  const masked = text.replaceAll(ISO_DATE, (written: string, offset: number) => {
    const date = parseIsoDate(written);
    if (!calendar && !/^(19|20)/.test(written) && !(date && holdsTime(path))) return written;
    if (!date)
      throw new ExpressionError(`there is no date ${written}; ${WRITE_ISO}, and a subtraction with spaces`, offset);
    if (!calendar) throw new ExpressionError(`${written} is a date; to use dates, ${ADD_TIME_KEY}`, offset);
    const digits = written.replaceAll(/\D/g, '0');
    dates.set(offset, calendar.timeAt(date));
    originals.set(digits, written);
    return digits;
  });
  refuseOtherForms(masked, calendar !== undefined || holdsTime(path));
  try {
    return { syntax: parse(masked), dates };
  } catch (error) {
    if (error instanceof ExpressionError)
      error.message = error.message.replaceAll(/\d+/g, (digits) => originals.get(digits) ?? digits);
    throw error;
  }
}
