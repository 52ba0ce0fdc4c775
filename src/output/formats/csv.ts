/** The histories of a run as tables of comma-separated values. */

import { AXES } from '../../model/errors.js';
import { Calendar } from '../../model/time/calendar.js';
import { MILLISECONDS } from '../../model/time/clock-text.js';
import { frontQuantities } from '../quantities/fronts/quantities.js';
import type { StepRow } from '../recording.js';
import type { Budget, Flows, Output } from '../report.js';
import type { ExportContents } from './export-contents.js';
import { uniqueNames } from './names.js';

export interface Column<Row> {
  readonly name: string;
  /** Undefined leaves the cell empty. */
  readonly valueIn: (row: Row) => number | string | undefined;
}

export interface Timed {
  readonly t: number;
}

/**
 * A spreadsheet takes a cell that begins with = + - or @ for a formula, quoted or not, unless an apostrophe leads.
 * One that expects semicolons or tabs begins a cell after each of those.
 */
export function textCell(text: string): string {
  const inert = text.replaceAll(/(?<=^|[;\t\r\n])(?=[ "]*[=+\-@])/g, "'");
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/**
 * The date at t, with a space before the clock time, since spreadsheets do not read a T there. All rows have the same
 * form, as pandas needs: with milliseconds if t counts seconds, and else rounded to the second.
 */
export function dateCell(t: number, calendar: Calendar): string {
  const hasFraction = calendar.unit === 'second';
  const date = calendar.dateAt(hasFraction ? t : t + 500 / MILLISECONDS[calendar.unit]) ?? '';
  return date.replace(
    /T([\d:]{8})(\.\d+)?/,
    (_, clock, fraction = '.000') => ` ${clock}${hasFraction ? fraction : ''}`,
  );
}

export function headingLine<Row>(columns: readonly Column<Row>[]): string {
  const names = uniqueNames(['t', ...columns.map(({ name }) => name)]);
  return `${names.map(textCell).join(',')}\n`;
}

export function rowLine<Row extends Timed>(columns: readonly Column<Row>[], row: Row): string {
  return `${[row.t, ...columns.map(({ valueIn }) => valueIn(row))].join(',')}\n`;
}

/** The columns after one for the date, if the model has a calendar. A table without columns stays without. */
export function dated<Row extends Timed>(
  { calendar: definition }: ExportContents,
  columns: Column<Row>[],
): Column<Row>[] {
  if (!definition || columns.length === 0) return columns;
  const calendar = new Calendar(definition);
  return [{ name: 'date', valueIn: ({ t }) => dateCell(t, calendar) }, ...columns];
}

/** Names like `constructor` must not find what every object inherits. */
function own<Value>(record: Readonly<Record<string, Value>> | undefined, name: string): Value | undefined {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}

export function probeColumns({ probes, columns }: ExportContents): Column<StepRow>[] {
  return probes.flatMap((probe) =>
    columns.map((column) => ({ name: `${probe}.${column}`, valueIn: (row) => own(own(row.probes, probe), column) })),
  );
}

export function stepColumns({ levels }: ExportContents): Column<StepRow>[] {
  return [
    { name: 'step', valueIn: ({ step }) => step },
    ...Array.from(
      { length: levels },
      (_, depth): Column<StepRow> => ({ name: `nodes_${depth + 1}`, valueIn: ({ nodes }) => nodes[depth] ?? 0 }),
    ),
  ];
}

export function integralColumns({ integrals, hasErrorBars }: ExportContents): Column<Output>[] {
  return integrals.flatMap((name): Column<Output>[] => [
    { name, valueIn: (row) => own(row.integrals, name) },
    ...(hasErrorBars ? [{ name: `${name}.error`, valueIn: (row: Output) => own(row.errorBars?.integrals, name) }] : []),
  ]);
}

export function frontColumns({ fronts = [], domain }: ExportContents): Column<Output>[] {
  const extents = AXES.slice(0, domain.dimension).flatMap((axis) => [`min ${axis}`, `max ${axis}`]);
  return fronts.flatMap((name) =>
    ['length', 'area', 'speed', ...extents].map((quantity) => ({
      name: `${name}.${quantity.replace(' ', '_')}`,
      valueIn: (row: Output) => {
        const front = own(row.fronts, name);
        return (
          front && frontQuantities(front).find(([label, value]) => label === quantity && !Number.isNaN(value))?.[1]
        );
      },
    })),
  );
}

function flowColumns(entries: readonly number[]): Column<Flows>[] {
  const totals = (['inflow', 'outflow', 'source', 'sink'] as const).map(
    (term): Column<Flows> => ({ name: term, valueIn: (flows) => flows[term] }),
  );
  const crossings = [...entries, null].flatMap((entry) =>
    (['inflow', 'outflow'] as const).map(
      (way): Column<Flows> => ({
        name: `${entry === null ? 'no_entry' : `boundary[${entry}]`}.${way}`,
        valueIn: ({ boundary }) => boundary.find((flow) => flow.entry === entry)?.[way] ?? 0,
      }),
    ),
  );
  return [...totals, ...crossings];
}

/** Columns of a part of the row, such as `u.rate.inflow` for `inflow`. */
function within<Row, Part>(
  prefix: string,
  partOf: (row: Row) => Part | undefined,
  columns: readonly Column<Part>[],
): Column<Row>[] {
  return columns.map(({ name, valueIn }) => ({
    name: `${prefix}.${name}`,
    valueIn: (row) => {
      const part = partOf(row);
      return part && valueIn(part);
    },
  }));
}

/** For the balances and boundary entries that this output has. */
export function budgetColumns({ budget }: Output): Column<Output>[] {
  return Object.entries(budget).flatMap(([field, terms]) => {
    const flows = flowColumns(terms?.boundary.flatMap(({ entry }) => entry ?? []) ?? []);
    return within(field, (row: Output) => own(row.budget, field), [
      { name: 'stored', valueIn: ({ stored }) => stored },
      { name: 'imbalance', valueIn: ({ imbalance }) => imbalance },
      ...flows,
      ...within('rate', ({ rates }: Budget) => rates, flows),
    ]);
  });
}
