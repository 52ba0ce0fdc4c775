/** Telling from a column of dates such as 01/02/2024 whether the day or the month comes first. */
import { listOf } from '../errors.js';
import { type DateOrder, dayOf, parseDate, type WrittenDate } from '../time/date-text.js';
import { DataError, type Row, type Table } from './table-cells.js';

export interface DateColumn {
  readonly table: Table;
  readonly column: number;
  /** The rows that are used, and the date in each. */
  readonly rows: readonly Row[];
  readonly written: readonly WrittenDate[];
  readonly heading: string;
  /** The year that years of two digits are near to. */
  readonly nearYear: number;
}

const FORMS_IN_HEADINGS: readonly (readonly [DateOrder, RegExp])[] = [
  ['year-first', /yy[-/.]mm?[-/.]d/i],
  ['day-first', /\b(dd?|tt|jj)[-/.]mm?[-/.][yja]/i],
  ['month-first', /\bmm?[-/.]dd?[-/.]y/i],
];

/** Whether numbers never fall, or never rise. */
export function isMonotonic(numbers: readonly number[]): boolean {
  return [1, -1].some((sign) => numbers.every((value, place) => !(sign * (value - numbers[place - 1]) < 0)));
}

/** Fewer rows than this may be in order by chance. */
const LEAST_ROWS_TO_TELL = 4;

/** Refuses the column if two orders fit it and give different dates. */
export function findDateOrder({ table, column, rows, written, heading, nearYear }: DateColumn): DateOrder {
  const open = written.find(({ orders }) => orders.length > 1);
  const stated = FORMS_IN_HEADINGS.find(([order, form]) => open?.orders.includes(order) && form.test(heading));
  if (!open || stated) return stated?.[0] ?? 'year-first';

  const all = table.rows.map((row) => ({ row, date: parseDate(row.cells[column] ?? '') }));
  const misfit = (order: DateOrder): Row | undefined =>
    all.find(({ date }) => date && date.orders.length > 1 && Number.isNaN(dayOf(date, order, nearYear)))?.row;
  const readings = open.orders
    .filter((order) => !misfit(order))
    .map((order) => ({ order, days: written.map((date) => dayOf(date, order, nearYear)) }));
  if (readings.length === 0) {
    const [one, other] = [misfit('day-first'), misfit('month-first')] as Row[];
    const reason =
      one === other
        ? `there is no date ${one.cells[column]}`
        : `"${one.cells[column]}" cannot have the day first, and "${other.cells[column]}" on line ${other.line} cannot have the month first`;
    throw new DataError(`${reason}; mend the dates`, one.line);
  }

  // Each test drops the readings that fail it, unless all do.
  type Reading = (typeof readings)[number];
  const span = ({ days }: Reading): number => Math.abs(days[days.length - 1] - days[0]);
  const first = rows[written.indexOf(open)];
  const tests: ((reading: Reading) => boolean)[] = [
    // A short year is last, unless putting it first gives a shorter record: 24/01/01 to 24/01/31 may be one month.
    (reading) =>
      reading.order !== 'year-first' || readings.every((other) => other === reading || span(reading) < span(other)),
    // Dates with points, as in 31.01.2024, are not written with the month first.
    ({ order }) => order !== 'month-first' || !/^\d+\./.test(first.cells[column]),
    ({ days }) => days.length >= LEAST_ROWS_TO_TELL && isMonotonic(days),
  ];
  const likely = tests.reduce((kept, test) => (kept.some(test) ? kept.filter(test) : kept), readings);
  const differing = likely[0].days.findIndex((day, place) => likely.some(({ days }) => !Object.is(days[place], day)));
  if (differing < 0) return likely[0].order;
  const { cells, line } = rows[differing];
  const meanings = likely.map(({ days }) => new Date(days[differing]).toISOString().slice(0, 10));
  throw new DataError(
    `the order of day and month cannot be told: "${cells[column]}" may be ${listOf([...new Set(meanings)])}; set "dates" to ${listOf(likely.map(({ order }) => order))}`,
    line,
  );
}
