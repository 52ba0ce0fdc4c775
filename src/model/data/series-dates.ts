/** Columns of dates and clock times, and their values as times of the model. */
import { ADD_TIME_KEY, type Calendar, type DateTime } from '../time/calendar.js';
import { MILLISECONDS, offsetOfZone, parseClock } from '../time/clock-text.js';
import {
  type DateOrder,
  dayOf,
  monthNamed,
  parseCompactDate,
  parseDate,
  startOfDay,
  type WrittenDate,
} from '../time/date-text.js';
import { findDateOrder } from './date-order.js';
import { DataError, type Row, type Table } from './table-cells.js';

/** The columns that together give each row's date. Either `date` or `year` is there, or else only `clock`. */
export interface DateColumns {
  readonly date?: number;
  readonly year?: number;
  readonly month?: number;
  readonly day?: number;
  readonly dayOfYear?: number;
  readonly clock?: number;
  readonly hour?: number;
  readonly minute?: number;
  readonly second?: number;
  readonly zone?: number;
}

/** As in "Date Time, GMT-05:00" and "time (UTC)". */
const ZONE_IN_HEADING = /(?<![a-z])(?:UTC|GMT)(?: ?[-+−]\d\d?(?::?\d\d)?)?(?![a-z])/i;

function refuseCell(row: Row, column: number, kind: string): never {
  const cell = row.cells[column] ?? '';
  const fault = cell === '' ? 'is empty' : `holds "${cell.slice(0, 40)}", which is no ${kind}`;
  throw new DataError(`column ${column + 1} ${fault}; mend it or delete the row`, row.line);
}

function writtenDate(row: Row, column: number): WrittenDate {
  const cell = row.cells[column] ?? '';
  return parseDate(cell) ?? parseCompactDate(cell) ?? refuseCell(row, column, 'date such as 2024-01-31 14:30');
}

/** The start of the day that columns of year, month and day give. A month or a day that has no column is the first. */
function dayFromParts(table: Table, row: Row, { year = 0, month, day, dayOfYear }: DateColumns): number {
  const part = (column: number | undefined): number => (column === undefined ? 1 : table.number(row, column));
  const monthNumber = (month === undefined ? undefined : monthNamed(row.cells[month] ?? '')) ?? part(month);
  if (!/^\d{4}(\.0*)?$/.test(row.cells[year] ?? '')) refuseCell(row, year, 'year of four digits');
  const start = startOfDay(part(year), monthNumber, part(day)) + (part(dayOfYear) - 1) * MILLISECONDS.day;
  if (new Date(start).getUTCFullYear() === part(year)) return start;
  const written = [year, month, day, dayOfYear].flatMap((column) => (column === undefined ? [] : row.cells[column]));
  throw new DataError(`there is no date ${written.join('-')}; mend it or delete the row`, row.line);
}

/** The milliseconds that columns of hour, minute and second add. */
function clockFromParts(table: Table, row: Row, columns: DateColumns): number {
  let milliseconds = 0;
  for (const [unit, most] of [
    ['hour', 24],
    ['minute', 60],
    ['second', 60],
  ] as const) {
    const column = columns[unit];
    if (column === undefined) continue;
    const count = table.number(row, column);
    if (count < 0 || count > most) refuseCell(row, column, `${unit} from 0 to ${most}`);
    milliseconds += count * MILLISECONDS[unit];
  }
  return milliseconds;
}

function offsetIn(row: Row, zone: string | undefined, zoneHeading: string | undefined): number | undefined {
  if (!zone) return undefined;
  // In the files of the USGS, CST can only be the American zone.
  const offset = offsetOfZone(zoneHeading === 'tz_cd' && zone === 'CST' ? '-06' : zone);
  if (offset !== undefined) return offset;
  throw new DataError(`"${zone}" does not name one time zone; write its offset from UTC, such as +01:00`, row.line);
}

/** The day on which clock times without a date fall: that of the origin. Under "elapsed" they count from the origin. */
function dayOfClockTimes({ origin: { local } }: Calendar, heading: string): number {
  return /elapsed|duration|since/i.test(heading) ? local : Math.floor(local / MILLISECONDS.day) * MILLISECONDS.day;
}

/**
 * The date of each of `rows`. The order of day and month is `declared`, or else found from all rows of the table, since
 * other series that are stacked in it may show it.
 */
export function readDates(
  table: Table,
  rows: readonly Row[],
  columns: DateColumns,
  calendar: Calendar | undefined,
  declared: DateOrder | undefined,
): DateTime[] {
  const { date, year, clock, zone } = columns;
  const column = date ?? year ?? clock ?? 0;
  if (!calendar) {
    const kind = date === undefined && year === undefined ? 'clock times' : 'dates';
    throw new DataError(`column ${column + 1} holds ${kind}; to use them, ${ADD_TIME_KEY}`, rows[0].line);
  }
  const { headings } = table;
  const heading = [date, clock]
    .flatMap((place) => (place === undefined ? [] : [headings[place], table.header?.cells[place]]))
    .join(' ');
  const nearYear = new Date(calendar.origin.local).getUTCFullYear();
  const written = date === undefined ? [] : rows.map((row) => writtenDate(row, date));
  const order =
    declared ??
    (date === undefined ? 'year-first' : findDateOrder({ table, column, rows, written, heading, nearYear }));

  const startOfRow = (row: Row, place: number): number => {
    if (date === undefined)
      return year === undefined ? dayOfClockTimes(calendar, heading) : dayFromParts(table, row, columns);
    const start = dayOf(written[place], order, nearYear);
    return Number.isNaN(start)
      ? refuseCell(row, date, written[place].orders.length > 1 ? `date when read ${order}` : 'day of the calendar')
      : start;
  };
  const prefix = /mm:ss/i.test(heading) && !/h:mm/i.test(heading) ? '0:' : '';
  return rows.map((row, place) => {
    const time =
      clock === undefined
        ? written[place]?.clock
        : (parseClock(prefix + row.cells[clock]) ?? refuseCell(row, clock, 'clock time such as 14:30'));
    const zoneText = time?.zone ?? (zone === undefined ? ZONE_IN_HEADING.exec(heading)?.[0] : row.cells[zone]);
    return {
      local: startOfRow(row, place) + (time?.milliseconds ?? 0) + clockFromParts(table, row, columns),
      offset: offsetIn(row, zoneText, headings[zone ?? -1]),
    };
  });
}
