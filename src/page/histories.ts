/** The charts over time that the records of a run make. */

import type { StepRow } from '../output/recording.js';
import type { Front, Output } from '../output/report.js';
import type { Chart } from '../picture/chart.js';
import { Trace } from './trace.js';

/** In the order in which they are shown. */
const KINDS = [
  'probe',
  'position',
  'area',
  'length',
  'speed',
  'integral',
  'error',
  'estimate',
  'step',
  'nodes',
  'budget',
  'range',
] as const;
type Kind = (typeof KINDS)[number];

const HEADINGS: Record<Kind, (name: string) => Omit<Chart, 'curves'>> = {
  probe: (name) => ({ title: `${name} at the probes`, quantity: name }),
  position: (name) => ({ title: `Position of ${name}`, quantity: 'x' }),
  area: (name) => ({ title: `Area of ${name}`, quantity: 'area' }),
  length: (name) => ({ title: `Length of ${name}`, quantity: 'length' }),
  speed: (name) => ({ title: `Speed of ${name}`, quantity: 'mean normal speed' }),
  integral: (name) => ({ title: `Integral: ${name}`, quantity: name }),
  range: (name) => ({ title: `Range of ${name}`, quantity: name }),
  error: (name) => ({ title: `Error of ${name}`, quantity: 'error', isLogarithmic: true }),
  estimate: (name) => ({ title: `Estimated error of ${name}`, quantity: 'error', isLogarithmic: true }),
  budget: (name) => ({ title: `Budget of ${name}`, quantity: 'total since the start' }),
  step: () => ({ title: 'Step size', quantity: 'step', isLogarithmic: true }),
  nodes: () => ({ title: 'Nodes', quantity: 'nodes' }),
};

type Point = readonly [kind: Kind, chart: string, curve: string, value: number];

function pointsOf(kind: Kind, chart: string, curves: Readonly<Record<string, number>> = {}): Point[] {
  return Object.entries(curves).map(([curve, value]) => [kind, chart, curve, value]);
}

function stepPoints({ step, nodes, probes }: StepRow): Point[] {
  return [
    ...Object.entries(probes).flatMap(([probe, values]) =>
      Object.entries(values).map(([field, value]): Point => ['probe', field, probe, value]),
    ),
    ...(step > 0 ? pointsOf('step', '', { step }) : []),
    ...nodes.map((count, depth): Point => ['nodes', '', `level ${depth + 1}`, count]),
  ];
}

/** In one dimension, the first and the last point take the place of their count. */
function frontPoints(name: string, { length, area, speed, positions }: Front): Point[] {
  return [
    ...(positions
      ? pointsOf('position', name, { first: positions[0] ?? Number.NaN, last: positions.at(-1) ?? Number.NaN })
      : pointsOf('length', name, { length })),
    ...pointsOf('area', name, { area }),
    ...pointsOf('speed', name, { speed: speed ?? Number.NaN }),
  ];
}

function measurePoints({ integrals, range, error, budget, fronts = {}, estimate = {} }: Output): Point[] {
  return [
    ...Object.entries(estimate).flatMap(([field, parts]) =>
      parts ? pointsOf('estimate', field, { max: parts.max, 'from space': parts.space, 'from time': parts.time }) : [],
    ),
    ...Object.entries(fronts).flatMap(([name, front]) => frontPoints(name, front)),
    ...Object.entries(integrals).map(([name, value]): Point => ['integral', name, name, value]),
    ...Object.entries(range).flatMap(([field, [least, greatest]]) => pointsOf('range', field, { least, greatest })),
    ...Object.entries(error).flatMap(([field, norms]) => pointsOf('error', field, norms)),
    ...Object.entries(budget).flatMap(([field, terms]) => {
      if (!terms) return [];
      const { inflow, outflow, source, stored, imbalance } = terms;
      return pointsOf('budget', field, { inflow, outflow, source, stored, imbalance });
    }),
  ];
}

export class Histories {
  isThinned = false;
  private readonly groups = new Map<string, { kind: Kind; name: string; traces: Map<string, Trace> }>();
  private addedSinceCount = 0;

  /** The curves are thinned whenever they have more than `mostPoints` in all. */
  constructor(private readonly mostPoints = 120_000) {}

  step(record: StepRow): void {
    this.add(record.t, ['probe', 'nodes'], stepPoints(record));
  }

  measures(measures: Output): void {
    this.add(
      measures.t,
      ['position', 'area', 'length', 'speed', 'integral', 'range', 'error', 'estimate', 'budget'],
      measurePoints(measures),
    );
    const { t, probes, integrals, errorBars } = measures;
    for (const [probe, bars] of Object.entries(errorBars?.probes ?? {}))
      for (const [column, size] of Object.entries(bars))
        this.traceOf('probe', column, probe).addBar(t, probes[probe][column], size);
    for (const [name, size] of Object.entries(errorBars?.integrals ?? {}))
      this.traceOf('integral', name, name).addBar(t, integrals[name], size);
  }

  get charts(): Chart[] {
    return [...this.groups.values()]
      .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind))
      .map(({ kind, name, traces }) => ({
        ...HEADINGS[kind](name),
        curves: [...traces.values()].map(({ name, times, values, bars }) => ({
          name,
          times,
          values,
          ...(bars.length > 0 && { bars }),
        })),
      }));
  }

  /** A curve of these `kinds` that gets no point has a gap: a resumed run may lack a probe. A level has no nodes. */
  private add(t: number, kinds: readonly Kind[], points: readonly Point[]): void {
    for (const [kind, chart, curve, value] of points) this.traceOf(kind, chart, curve).add(t, value);
    for (const { kind, traces } of this.groups.values()) {
      if (!kinds.includes(kind)) continue;
      for (const trace of traces.values())
        if (trace.times.at(-1) !== t) trace.add(t, kind === 'nodes' ? 0 : Number.NaN);
    }
    this.addedSinceCount += points.length;
    if (this.addedSinceCount > this.mostPoints / 20) this.thinIfLong();
  }

  private traceOf(kind: Kind, name: string, curve: string): Trace {
    const key = `${kind} ${name}`;
    const group = this.groups.get(key) ?? { kind, name, traces: new Map<string, Trace>() };
    const trace = group.traces.get(curve) ?? new Trace(curve);
    this.groups.set(key, group);
    group.traces.set(curve, trace);
    return trace;
  }

  private thinIfLong(): void {
    this.addedSinceCount = 0;
    const traces = [...this.groups.values()].flatMap((group) => [...group.traces.values()]);
    if (traces.reduce((total, { times }) => total + times.length, 0) <= this.mostPoints) return;
    for (const trace of traces) if (trace.times.length > this.mostPoints / traces.length) trace.thin();
    this.isThinned = true;
  }
}
