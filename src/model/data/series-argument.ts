/** Finding the columns that hold the argument of a series, which is usually time. */
import { parseClock } from '../time/clock-text.js';
import { dayOf, monthNamed, parseCompactDate, parseDate } from '../time/date-text.js';
import {
  beginsWithTime,
  columnOfDatePart,
  type DatePart,
  isDateHeading,
  isPeriodHeading,
  isRowNumberHeading,
  isTimeHeading,
  timeEvidence,
} from './headings.js';
import type { DateColumns } from './series-dates.js';
import { countsRows, DataError, isNumber, isValue, parseNumber, type Table } from './table-cells.js';
import { type ColumnName, columnsNamed, columnsOf, isIndexColumn, namedColumn } from './table-columns.js';

/** What a series is called with: a function of t, a constant, or something else such as a depth or a field. */
export type Call = 'time' | 'constant' | 'other';

export type Argument =
  | { readonly dates: DateColumns }
  /** A column of plain numbers. It is a guess if only its place speaks for it. */
  | { readonly column: number; readonly isGuess: boolean };

export interface ArgumentRequest {
  readonly call: Call;
  readonly hasCalendar: boolean;
  readonly argument?: ColumnName;
  /** The column of the values, which is never the argument. */
  readonly column?: ColumnName;
}

const SAMPLE_ROWS = 50;
/** A spreadsheet's number for a day in 1927. Smaller numbers under "date" are taken for times since the origin. */
const LEAST_SERIAL_DATE = 10_000;
const NAME_IT = 'name its column under "argument"';

class ArgumentFinder {
  private readonly headings: readonly string[];
  /** The columns that may hold the argument. */
  private readonly free: readonly number[];
  /** The columns of the parts of a date. They are kept, since a search for each of many columns takes minutes. */
  private readonly parts = new Map<DatePart, number>();

  constructor(
    private readonly table: Table,
    private readonly request: ArgumentRequest,
    taken: readonly number[],
  ) {
    this.headings = table.headings;
    const values = request.column === undefined ? [] : columnsNamed(table, request.column);
    this.free = columnsOf(table).filter(
      (column) => !taken.includes(column) && (values.length > 1 || column !== values[0]),
    );
  }

  find(): Argument {
    const { call, argument, hasCalendar } = this.request;
    if (argument !== undefined) return this.at(namedColumn(this.table, argument, 'argument'), false);
    const usable = this.free.filter((column) => this.holds(column, isValue) && !isIndexColumn(this.table, column));
    const [first] = usable;
    const dated = usable.filter((column) => this.holdsDates(column));
    if (call === 'other' && dated.includes(first))
      this.refuse(
        `column ${first + 1} holds dates, but the series is not called with a time; for its argument, ${NAME_IT}`,
      );
    const isOfTime =
      call === 'time' || (call === 'constant' && (dated.length > 0 || beginsWithTime(this.headings[first] ?? '')));
    if (!isOfTime) return this.byPlace(usable, false);

    const numbers = usable.filter((column) => !dated.includes(column) && this.holds(column, isNumber));
    const parts = this.dateParts();
    const counted = this.headedTimes(
      numbers.filter((column) => !Object.values(parts ?? {}).includes(column)),
      first,
    );
    // A model without a calendar may still use a table that has elapsed times beside its dates.
    const isTimeOfDay = counted !== undefined && counted > dated[0] && /^(time|hour)$/i.test(this.headings[counted]);
    if (counted !== undefined && !hasCalendar && !isTimeOfDay) return { column: counted, isGuess: false };
    if (dated.length > 1 && dated[0] !== first)
      this.refuse(`the times may be in column ${dated[0] + 1} or in column ${dated[1] + 1}; ${NAME_IT}`);
    if (dated.length > 0) return this.at(dated[0], false);
    if (parts) return { dates: parts };
    if (counted !== undefined) return this.at(counted, false);
    const clock = usable.find((column) => this.holds(column, parseClock));
    return clock === undefined ? this.byPlace(usable, true) : { dates: { clock } };
  }

  private refuse(reason: string): never {
    throw new DataError(reason, this.table.header?.line);
  }

  /** Whether at least half of a column's first cells pass a test. Faults in the others are refused when they are read. */
  private holds(column: number, test: (cell: string) => unknown): boolean {
    const sample = this.table.rows.slice(0, SAMPLE_ROWS);
    return 2 * sample.filter(({ cells }) => test(cells[column] ?? '')).length >= sample.length;
  }

  /** 20240131 is a date under a heading that says so; and under any heading for times in a model with a calendar. */
  private holdsDates(column: number): boolean {
    const heading = this.headings[column];
    if (this.holds(column, (cell) => parseDate(cell) ?? (!isNumber(cell) && parseCompactDate(cell)))) return true;
    const isCompact = (cell: string): boolean => {
      const date = parseCompactDate(cell);
      return date !== undefined && !Number.isNaN(dayOf(date, 'year-first'));
    };
    if (isDateHeading(heading ?? '')) return this.holds(column, isCompact);
    const mayBeTimes = heading === undefined ? column === 0 : beginsWithTime(heading);
    return (
      this.request.hasCalendar && mayBeTimes && this.table.rows.every(({ cells }) => isCompact(cells[column] ?? ''))
    );
  }

  private part(name: DatePart): number | undefined {
    const column = this.parts.get(name) ?? columnOfDatePart(this.headings, name);
    this.parts.set(name, column);
    return this.free.includes(column) ? column : undefined;
  }

  private isYear(column: number | undefined): column is number {
    return (
      column !== undefined &&
      column === this.part('year') &&
      this.holds(column, (cell) => /^[12]\d{3}(\.0*)?$/.test(cell))
    );
  }

  /** Columns of year, month and day; of year and month; or of year and the day in it. */
  private dateParts(): DateColumns | undefined {
    const [year, month, day, dayOfYear] = (['year', 'month', 'day', 'dayOfYear'] as const).map((name) =>
      this.part(name),
    );
    if (year === undefined) return undefined;
    // Beside a year alone, "mm" may be rainfall and "day" a count of days. So a part must be a whole number in its range.
    const counts = (column: number | undefined, most: number): boolean =>
      column !== undefined &&
      this.holds(
        column,
        (cell) => (/^\d+(\.0*)?$/.test(cell) && Number(cell) >= 1 && Number(cell) <= most) || monthNamed(cell),
      );
    const parts = counts(month, 12)
      ? { year, month, day }
      : this.isYear(year) && counts(dayOfYear ?? day, 366)
        ? { year, dayOfYear: dayOfYear ?? day }
        : undefined;
    const hasValues =
      this.request.column !== undefined || this.free.some((column) => !Object.values(parts ?? {}).includes(column));
    return parts && hasValues ? this.withClock(parts) : undefined;
  }

  /** Adds the columns that give the time of day and the zone. */
  private withClock(columns: DateColumns): DateColumns {
    const { date } = columns;
    const zone = this.part('zone');
    const isZone =
      zone !== undefined &&
      (this.headings[zone].toLowerCase() !== 'zone' ||
        this.holds(zone, (cell) => /^([A-Z]{1,3}T|UTC|[-+]\d\d:\d\d)$/.test(cell)));
    const dates = { ...columns, zone: isZone ? zone : undefined };
    // A spreadsheet may write midnight after each date, and the true time in another column.
    if (date !== undefined && this.table.rows.some(({ cells }) => parseDate(cells[date] ?? '')?.clock?.milliseconds))
      return dates;
    const last = date ?? columns.day ?? columns.dayOfYear;
    if (last === undefined) return dates;
    const clocks = this.free.filter((column) => this.holds(column, parseClock));
    const clock = clocks.find(
      (column) => timeEvidence(this.headings[column] ?? '') === 2 || Math.abs(column - last) === 1,
    );
    if (clock !== undefined) return { ...dates, clock };
    const hour = this.part('hour');
    if (hour === undefined) return dates;
    const minute = this.part('minute') ?? (/^mm$/i.test(this.headings[hour + 1] ?? '') ? hour + 1 : undefined);
    return { ...dates, hour, minute, second: minute === undefined ? undefined : this.part('second') };
  }

  /** The argument that begins at a column, with the further columns that belong to it. */
  private at(column: number, isGuess: boolean): Argument {
    if (this.holdsDates(column)) return { dates: this.withClock({ date: column }) };
    if (this.holds(column, parseClock)) return { dates: { clock: column } };
    const parts = this.dateParts();
    if (parts?.year === column) return { dates: parts };
    const isSerial =
      isDateHeading(this.headings[column] ?? '') &&
      this.holds(column, (cell) => parseNumber(cell, true) >= LEAST_SERIAL_DATE);
    if (isSerial && this.request.hasCalendar && this.request.argument === undefined)
      this.refuse(
        `column ${column + 1} is headed as dates, and holds counts such as a spreadsheet's days or Unix time; write them as dates, or if they are values of t, ${NAME_IT}`,
      );
    return this.request.hasCalendar && this.isYear(column) ? { dates: { year: column } } : { column, isGuess };
  }

  /** The column of numbers whose heading most surely names times, if any does. `first` is the first usable column. */
  private headedTimes(numbers: readonly number[], first: number): number | undefined {
    const evidence = (column: number): number => {
      const heading = this.headings[column] ?? '';
      if (this.isYear(column)) return column === first ? 0.75 : 0;
      if (column === first && (beginsWithTime(heading) || isTimeHeading(heading))) return 3;
      // A later column under a mere unit holds values, such as hours of sunshine, unless it is in order.
      return timeEvidence(heading) !== 1 || this.ascends(column) || this.ascends(column, -1)
        ? timeEvidence(heading)
        : 0;
    };
    const best = numbers.reduce((most, column) => Math.max(most, evidence(column)), 0);
    const column = numbers.find((candidate) => evidence(candidate) === best);
    if (best === 0 || column === undefined) return undefined;
    // A later column that is headed only "t" or "hours" may hold values, beside times under a heading that we do not know.
    const isDoubtful = best < 2 || this.table.hasDoubtfulHeader;
    const rival = numbers.find((other) => other < column && this.ascends(other));
    const isOfCalendar =
      isPeriodHeading(this.headings[rival ?? -1] ?? '') || (this.isYear(rival) && this.headings.length === 2);
    if (isDoubtful && isOfCalendar) return rival;
    if (isDoubtful && rival !== undefined)
      this.refuse(
        `the times may be in column ${rival + 1} or in column ${column + 1}; head the right one "time", or ${NAME_IT}`,
      );
    return column;
  }

  /** With a `sign` of -1, whether it descends. */
  private ascends(column: number, sign = 1): boolean {
    const values = this.table.rows.map(({ cells }) => sign * parseNumber(cells[column] ?? '', true));
    return values.every((value, row) => !(value < values[row - 1])) && values[0] !== values.at(-1);
  }

  /**
   * The first column of numbers. Before a function of time, an index is refused, since it may or may not hold the times.
   * Before another argument it is passed over if it counts the rows. An identifier may be that argument, as in a look-up.
   */
  private byPlace(usable: readonly number[], isOfTime: boolean): Argument {
    const { table, headings } = this;
    const start = table.firstValueColumn;
    const hasOther = usable.length + Number(this.request.column !== undefined) > 1;
    // A data frame's unnamed index may hold the argument. It surely does if no other column could.
    const isArgument = headings[start] === '' && !countsRows(table.rows) && !(hasOther && this.ascends(usable[0]));
    const isIndex = isIndexColumn(table, start) && !isArgument;
    if (isIndex && (isOfTime || (headings[start] === '' && !countsRows(table.rows))))
      this.refuse(
        `column ${start + 1} seems only to count the rows, or to name them, and no other is headed as ${isOfTime ? 'a time' : 'the argument'}; ${NAME_IT}`,
      );
    const isPassedOver = isIndex && hasOther && isRowNumberHeading(headings[start]) && countsRows(table.rows, start);
    const first = isIndexColumn(table, start) && !isPassedOver ? start : (usable[0] ?? start);
    // Text before the first number may be dates in a form that is not known, and must not be passed over in silence.
    const unread = this.free.find(
      (column) =>
        column < first &&
        !isIndexColumn(this.table, column) &&
        (isTimeHeading(this.headings[column] ?? '') ||
          isPeriodHeading(this.headings[column] ?? '') ||
          (usable.length < 2 && this.request.column === undefined)),
    );
    return this.at(unread ?? first, true);
  }
}

/** `taken` are the columns by which rows are picked. */
export function findArgument(table: Table, request: ArgumentRequest, taken: readonly number[]): Argument {
  return new ArgumentFinder(table, request, taken).find();
}

export function columnsOfArgument(argument: Argument): number[] {
  return 'dates' in argument
    ? Object.values(argument.dates).filter((column) => column !== undefined)
    : [argument.column];
}
