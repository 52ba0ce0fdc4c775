/** The numbers that a sweep gathers from its reports. */
import { uniqueNames } from '../../output/formats/names.js';
import { frontQuantities } from '../../output/quantities/fronts/quantities.js';
import type { Output, Report } from '../../output/report.js';

/** In the order of the table. */
const KINDS = ['event', 'probe', 'integral', 'front', 'error', 'range'] as const;
type Kind = (typeof KINDS)[number];
type Reading = readonly [kind: Kind, name: string, value: number | null | undefined, bar?: number];

export interface Quantity {
  readonly kind: Kind;
  readonly name: string;
  /** For each case, at each of its outputs. NaN where it is not known. */
  readonly values: readonly (readonly number[])[];
  /** The sizes of its error bars, likewise. */
  readonly bars?: readonly (readonly number[])[];
}

function readingsOf({ events }: Report, output: Output): Reading[] {
  const { probes, integrals, fronts = {}, error, estimate = {}, range, errorBars } = output;
  // A name like `constructor` would find what every object inherits.
  const bar = (size: unknown): number | undefined => (typeof size === 'number' ? size : undefined);
  return [
    ...Object.entries(events).map(([name, time]): Reading => ['event', name, time]),
    ...Object.entries(probes).flatMap(([probe, values]) =>
      Object.entries(values).map(
        ([name, value]): Reading => ['probe', `${probe}.${name}`, value, bar(errorBars?.probes[probe]?.[name])],
      ),
    ),
    ...Object.entries(integrals).map(
      ([name, value]): Reading => ['integral', name, value, bar(errorBars?.integrals[name])],
    ),
    ...Object.entries(fronts).flatMap(([name, front]) =>
      frontQuantities(front).map(([label, value]): Reading => ['front', `${name}.${label.replace(' ', '_')}`, value]),
    ),
    ...Object.entries(error).flatMap(([field, norms]): Reading[] => [
      ['error', `${field}.max_error`, norms?.max],
      ['error', `${field}.l2_error`, norms?.l2],
    ]),
    ...Object.entries(estimate).map(([field, norms]): Reading => ['error', `${field}.estimated_error`, norms?.max]),
    ...Object.entries(range).flatMap(([field, [low, high]]): Reading[] => [
      ['range', `${field}.min`, low],
      ['range', `${field}.max`, high],
    ]),
  ];
}

/** The quantities that any case has. Each gets a name that is unique, and is none of the reserved ones. */
export function quantitiesIn(reports: readonly (Report | undefined)[], reserved: readonly string[]): Quantity[] {
  const blank = (): number[][] => reports.map((report) => report?.outputs.map(() => Number.NaN) ?? []);
  const found = new Map<string, { kind: Kind; name: string; values: number[][]; bars?: number[][] }>();
  for (const [index, report] of reports.entries()) {
    if (!report) continue;
    for (const [row, output] of report.outputs.entries()) {
      for (const [kind, name, value, bar] of readingsOf(report, output)) {
        const quantity = found.get(`${kind} ${name}`) ?? { kind, name, values: blank() };
        found.set(`${kind} ${name}`, quantity);
        quantity.values[index][row] = value ?? Number.NaN;
        if (bar === undefined) continue;
        quantity.bars ??= blank();
        quantity.bars[index][row] = bar;
      }
    }
  }
  const quantities = [...found.values()].sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  const names = uniqueNames(
    quantities.map(({ name }) => name),
    reserved,
  );
  return quantities.map((quantity, index) => ({ ...quantity, name: names[index] }));
}
