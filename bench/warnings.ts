/** What the check of the results costs, and how often its warnings are right. */
import { readdirSync, readFileSync } from 'node:fs';
import { type ModelDefinition, type Output, type Report, solve } from 'lugr';
import { parse } from 'yaml';
import { lugr, median, pathOf, rounded, type Table, times } from './process.js';

/** In seconds: an example without the check, with it, and with it on one thread; and the waits for the check in those two. */
type Timing = Record<'off' | 'on' | 'wait' | 'alone' | 'waitAlone', number>;

function timingOf(name: string): Timing {
  const [off, on, alone] = [['solve.check=false'], ['solve.threads=2'], ['solve.threads=1']].map((set) =>
    lugr(name, set),
  );
  const [wait, waitAlone] = [on, alone].map(({ report }) => report.seconds.check ?? 0);
  return { off: off.seconds, on: on.seconds, wait, alone: alone.seconds, waitAlone };
}

function merged(timings: readonly Timing[], merge: (values: number[]) => number): Timing {
  const keys = Object.keys(timings[0]) as (keyof Timing)[];
  return Object.fromEntries(keys.map((key) => [key, merge(timings.map((timing) => timing[key]))])) as Timing;
}

/** The time of each example with the check over that without. The last two ratios are each of a single run, and vary less. */
export function checkCost(repeat: number): Table {
  const names = readdirSync(pathOf('examples')).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);
  const timings = names.map((name) => {
    console.error(`${name} ...`);
    return merged(
      times(repeat, () => timingOf(name)),
      median,
    );
  });
  const all = merged(timings, (values) => values.reduce((a, b) => a + b));
  return Object.fromEntries(
    [...timings, all].map(({ off, on, wait, alone, waitAlone }, index) => [
      names[index] ?? 'all',
      {
        'seconds without': rounded(off, 2),
        'with over without': rounded(on / off),
        'by its wait': rounded(on / (on - wait)),
        'on one thread': rounded(alone / (alone - waitAlone)),
      },
    ]),
  );
}

interface Problem extends ModelDefinition {
  readonly grids: readonly (readonly [cells: number, levels: number])[];
  readonly converged: { readonly cells: number };
}

/** The numbers that a user would read off, by name. For a model that asks for none, these are the ranges. */
function readingsOf({ probes, integrals, fronts = {}, range }: Output): [string, number][] {
  const asked = [
    ...Object.entries(probes).flatMap(([probe, values]) =>
      Object.entries(values).map(([name, value]): [string, number] => [`${name} at ${probe}`, value]),
    ),
    ...Object.entries(integrals),
    ...Object.entries(fronts).map(([name, { area }]): [string, number] => [name, area]),
  ];
  return asked.length > 0 ? asked : Object.entries(range).map(([name, [low, high]]) => [name, high - low]);
}

/** The largest error of a reading as a share of the largest that it gets, by a rule that the check itself does not use. */
function errorOf(report: Report, converged: Report): number {
  const [own, right] = [report, converged].map(({ outputs }) => outputs.map((output) => new Map(readingsOf(output))));
  const ofReadings = [...right[0].keys()].flatMap((name) => {
    const values = right.map((readings) => readings.get(name) as number);
    const size = Math.max(...values.map(Math.abs));
    return values.map((value, index) => Math.abs((own.at(index)?.get(name) ?? Infinity) - value) / size);
  });
  const ofEvents = Object.entries(converged.events).map(([name, t]) =>
    Math.abs((report.events[name] ?? 0) / (t ?? 1) - 1),
  );
  return Math.max(...ofEvents, ...(converged.time === report.time || converged.steady ? ofReadings : []));
}

/** By the true error of a run, how many there are and how many of them warn. */
export function warnings(): Table {
  const problems: Record<string, Problem> = parse(readFileSync(pathOf('bench/warnings.yaml'), 'utf8'));
  const runs = Object.entries(problems).flatMap(([name, { grids, converged, ...model }]) => {
    console.error(`${name} ...`);
    const reportWith = ({ cells, ...settings }: { cells: number } & Partial<ModelDefinition['solve']>): Report =>
      solve({ ...model, domain: { ...model.domain, cells }, solve: { ...model.solve, ...settings } }).report();
    const right = reportWith({ levels: 1, timeTolerance: 1e-6, check: false, ...converged });
    return grids.map(([cells, levels]) => {
      const report = reportWith({ cells, levels });
      return { label: `${name} ${cells}/${levels}`, error: errorOf(report, right), warns: report.warnings.length > 0 };
    });
  });
  const row = (low: number, high: number, isWrongTo?: boolean): Table[string] => {
    const within = runs.filter(({ error }) => error >= low && (error < high || high === Infinity));
    const wrong = within.filter(({ warns }) => warns === isWrongTo).map(({ label }) => label);
    return { runs: within.length, warn: within.filter(({ warns }) => warns).length, misjudged: wrong.join(', ') };
  };
  return {
    'within 1%': row(0, 0.01, true),
    'off by 1% to 5%': row(0.01, 0.05),
    'off by 5% or more': row(0.05, Infinity, false),
  };
}
