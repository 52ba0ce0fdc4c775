/** The measures of one frame, as tables of text. */
import { frontQuantities } from '../output/quantities/fronts/quantities.js';
import type { Budget, Flows, Output } from '../output/report.js';
import { shortNumber } from '../picture/ticks.js';

export interface Table {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

function row(label: string, values: readonly number[], digits = 5): string[] {
  return [label, ...values.map((value) => shortNumber(value, Math.abs(value) < 1e-3 ? Math.min(3, digits) : digits))];
}

function withBar(value: number, bar: number | undefined, digits: number): string {
  const text = row('', [value], digits)[1];
  return bar === undefined ? text : `${text} ± ${shortNumber(bar, 2)}`;
}

/** The longer list runs down the table, since it is narrow. */
function probeTable({ probes, errorBars }: Output): Table {
  const names = Object.keys(probes);
  const columns = Object.keys(probes[names[0]] ?? {});
  const cell = (name: string, column: string): string =>
    withBar(probes[name][column], errorBars?.probes[name][column], 5);
  return columns.length <= Math.max(errorBars ? 1 : 3, names.length)
    ? { head: ['probe', ...columns], rows: names.map((name) => [name, ...columns.map((column) => cell(name, column))]) }
    : {
        head: ['probe', ...names],
        rows: columns.map((column) => [column, ...names.map((name) => cell(name, column))]),
      };
}

export function measureTables(output: Output): Table[] {
  const { range, integrals, error, nodes, fronts = {}, estimate = {}, errorBars } = output;
  const tables = [
    { head: ['field', 'least', 'greatest'], rows: Object.entries(range).map(([name, ends]) => row(name, ends)) },
    probeTable(output),
    ...Object.entries(fronts).map(([name, front]) => ({
      head: ['front', name],
      rows: frontQuantities(front).map(([label, value]) => (Number.isNaN(value) ? [label, ''] : row(label, [value]))),
    })),
    {
      head: ['integral', 'value'],
      rows: Object.entries(integrals).map(([name, value]) => [name, withBar(value, errorBars?.integrals[name], 6)]),
    },
    {
      head: ['error', 'max', 'l2'],
      rows: Object.entries(error).flatMap(([name, norms]) => (norms ? [row(name, [norms.max, norms.l2], 3)] : [])),
    },
    {
      head: ['estimated error', 'max', 'space', 'time'],
      rows: Object.entries(estimate).flatMap(([name, parts]) =>
        parts ? [row(parts.trusted ? name : `${name} (in doubt)`, [parts.max, parts.space, parts.time], 2)] : [],
      ),
    },
    { head: ['level', 'nodes'], rows: nodes.map((count, depth) => [String(depth + 1), count.toLocaleString('en')]) },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

/** Each balance has two columns: its totals since the start, and its rates. */
export function budgetTable({ budget }: Output): Table | undefined {
  const columns = Object.entries(budget).flatMap(([name, terms]) => {
    if (!terms) return [];
    const total = { name: `${name}: since the start`, flows: terms as Flows | Budget | undefined };
    return [total, { name: `${name}: per unit of time`, flows: terms.rates }];
  });
  if (columns.length === 0) return undefined;
  const term = (label: string, read: (flows: Flows | Budget) => number | undefined, digits = 6): string[] => [
    label,
    ...columns
      .map(({ flows }) => flows && read(flows))
      .map((value) => (value === undefined ? '' : shortNumber(value, digits))),
  ];
  const sides = new Map(columns.flatMap(({ flows }) => flows?.boundary ?? []).map(({ entry, side }) => [entry, side]));
  const crossings = [...sides].flatMap(([entry, side]) =>
    (['inflow', 'outflow'] as const).map((way) =>
      term(
        `${way === 'inflow' ? 'in' : 'out'} through ${side}${entry === null ? '' : ` (boundary[${entry}])`}`,
        ({ boundary }) => boundary.find((flow) => flow.entry === entry)?.[way] ?? 0,
      ),
    ),
  );
  const flows = [...crossings, term('sources', ({ source, sink }) => source + sink), term('sinks', ({ sink }) => sink)];
  return {
    head: ['', ...columns.map(({ name }) => name)],
    rows: [
      ...flows.filter(([, ...cells]) => cells.some((cell) => cell !== '' && cell !== '0')),
      term('net gain by these', ({ inflow, outflow, source }) => inflow - outflow + source),
      term('gain in storage', (terms) => ('stored' in terms ? terms.stored : undefined)),
      term('imbalance', (terms) => ('imbalance' in terms ? terms.imbalance : undefined), 2),
    ],
  };
}
