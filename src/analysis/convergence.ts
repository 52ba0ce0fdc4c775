/** A refinement study: runs that each halve the cells and the steps of the one before, and what they converge to. */

import { upTo } from '../expr/counting.js';
import type { Model } from '../model/model.js';
import { frontQuantities } from '../output/quantities/fronts/quantities.js';
import type { Output, Report } from '../output/report.js';

/** Differences below this share of a value are rounding. */
const ROUNDING = 1e-11;
/** Outside these orders, the runs are too far from the limit to extrapolate. */
const ORDERS = { least: 0.5, most: 5 };

/** A number that each run gives. */
export interface Converging {
  readonly name: string;
  /** The output time; null for an event, and for the end of runs that end at different times. */
  readonly t: number | null;
  readonly values: readonly (number | null)[];
  /** From the last three runs, or two for an error; null if their differences do not shrink steadily. */
  readonly order: number | null;
  /** Richardson's, with that order; null also for an error, whose limit is zero. */
  readonly extrapolated: number | null;
}

/** What is kept of a run. */
export interface Trial {
  readonly cells: readonly number[];
  readonly report: Report;
  /** The fields at the end, at the nodes of the coarsest base grid. */
  readonly samples: readonly Readonly<Record<string, number>>[];
}

interface EndedRun {
  readonly model: Model;
  sample(point: readonly number[]): Record<string, number>;
  report(): Report;
}

export function trialOf(run: EndedRun, { base }: Model): Trial {
  const { cells, dimension } = run.model.domain;
  const samples = upTo(base.nodes.size).map((node) => run.sample(base.coordinatesOf(node)));
  return { cells: cells.slice(0, dimension), report: run.report(), samples };
}

function ofValue(name: string, t: number | null, values: readonly (number | null)[]): Converging {
  const [a, b, c] = values.slice(-3).map((value) => value ?? Number.NaN);
  const isSettled = Math.abs(c - b) <= ROUNDING * Math.abs(c) && Math.abs(b - a) <= ROUNDING * Math.abs(c);
  const order = Math.log2((b - a) / (c - b));
  if (isSettled) return { name, t, values, order: null, extrapolated: c };
  const isOrderly = order >= ORDERS.least && order <= ORDERS.most;
  return {
    name,
    t,
    values,
    order: order > 0 && order < Infinity ? order : null,
    extrapolated: isOrderly ? c + (c - b) / (2 ** order - 1) : null,
  };
}

function ofError(name: string, t: number | null, values: readonly (number | null)[]): Converging {
  const [a, b] = values.slice(-2).map((value) => value ?? Number.NaN);
  const order = Math.log2(a / b);
  return { name, t, values, order: Number.isFinite(order) ? order : null, extrapolated: null };
}

function valuesOf({ probes, integrals, fronts = {} }: Output): Map<string, number> {
  return new Map([
    ...Object.entries(probes).flatMap(([probe, values]) =>
      Object.entries(values).map(([name, value]) => [`${name} at ${probe}`, value] as const),
    ),
    ...Object.entries(integrals),
    ...Object.entries(fronts).flatMap(([name, front]) =>
      frontQuantities(front).map(([label, value]) => [`${label} of ${name}`, value] as const),
    ),
  ]);
}

function atOutputs(outputs: readonly Output[]): Converging[] {
  const last = outputs[outputs.length - 1];
  const t = outputs.every((output) => output.t === last.t) ? last.t : null;
  const values = outputs.map(valuesOf);
  return [
    ...[...valuesOf(last).keys()].map((name) =>
      ofValue(
        name,
        t,
        values.map((byName) => byName.get(name) ?? null),
      ),
    ),
    ...Object.keys(last.error).map((name) =>
      ofError(
        `max error of ${name}`,
        t,
        outputs.map(({ error }) => error[name]?.max ?? null),
      ),
    ),
  ];
}

/** The quantities at the output times that all runs have, then those at their ends, and then the events. */
export function convergence(trials: readonly Trial[]): Converging[] {
  const reports = trials.map(({ report }) => report);
  const earlier = reports.map(({ outputs }) => new Map(outputs.slice(0, -1).map((output) => [output.t, output])));
  const common = [...earlier[0].keys()].filter((t) => earlier.every((byTime) => byTime.has(t)));
  const ends = reports.map(({ outputs }) => outputs[outputs.length - 1]);
  const end = ends.every(({ t }) => t === ends[0].t) ? ends[0].t : null;
  const changeOf = (field: string, index: number): number =>
    trials[index].samples.reduce(
      (most, sample, node) => Math.max(most, Math.abs(sample[field] - trials[index - 1].samples[node][field])),
      0,
    );
  return [
    ...common.flatMap((t) => atOutputs(earlier.map((byTime) => byTime.get(t) as Output))),
    ...atOutputs(ends),
    ...Object.keys(ends[0].range).map((field) =>
      ofError(
        `max change of ${field}`,
        end,
        trials.map((_, index) => (index > 0 ? changeOf(field, index) : null)),
      ),
    ),
    ...Object.keys(reports[0].events).map((name) =>
      ofValue(
        `time of ${name}`,
        null,
        reports.map(({ events }) => events[name]),
      ),
    ),
  ];
}
