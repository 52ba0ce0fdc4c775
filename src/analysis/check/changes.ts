/** How the results of two runs of one model differ, each as a share of the size that a user would hold it against. */

import { max, sum } from 'd3-array';
import { magnitudeOf, ROUNDING } from '../../amr/scales.js';
import { evaluate } from '../../expr/evaluate.js';
import { isTime } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import type { Flows, Output } from '../../output/report.js';
import { atProbe, type Change, changeOf, type Pair, type Reference, type Subject } from './comparison.js';
import { fieldChange } from './field-sample.js';
import { frontChanges } from './front-changes.js';

/**
 * The least size of a result, as shares of: its own largest value at any output; what its fields can make of it at the
 * time; and what they could at any time. Without them, a far tail or a zero crossing would always be far off. The peak
 * at a point source is no measure of the field around it. `npm run bench -- warnings` shows what these numbers lead to.
 */
const FLOOR = { ofPeak: 0.5, ofPresent: 0.1, besideSource: 0.01, ofPast: 1e-3 };
/** A result that lies on a large constant is held against this many times the most that its fields can change it. */
const REACH = 2;
/** A range below `ofSize` of a field's size, which another grid changes by `factor`, is the error of a constant. */
const NOISE = { ofSize: 0.01, factor: 1.5 };
/** Flows below this share of the largest amount that a field could store are none. */
const LEAST_FLOW = 1e-3;

/** Whether the model asks for any result but the fields themselves. */
export function hasOutputs({ output: { probes, integrals, fronts, events } }: Model): boolean {
  return probes.length + integrals.length + fronts.length + events.length > 0;
}

/** Runs that end at an event or at the steady state end at different times, and are compared there too. */
function pairsOf(subject: Subject, reference: Reference): Pair[] {
  const { until } = subject.model.settings;
  const byTime = new Map(reference.outputs.map((output) => [output.t, output]));
  const [last, otherLast] = [subject, reference].map(({ outputs }) => outputs[outputs.length - 1]);
  const isEarly = last.t < until && otherLast.t < until;
  return subject.outputs.flatMap((own): Pair[] => {
    const other = own === last && isEarly ? otherLast : byTime.get(own.t);
    return other && own.t > subject.since ? [[own, other]] : [];
  });
}

interface Span {
  /** The range that a field has had; or its size, if it should be constant. */
  readonly width: number;
  readonly isConstant: boolean;
}

function spansOf({ model, extents }: Subject, reference: Reference): Span[] {
  return extents.map((extent, field) => {
    const [range, other] = [extent, reference.extents[field]].map(({ low, high }) => high - low);
    const size = Math.max(magnitudeOf(extent), model.fields[field].scale ?? 0);
    const isErratic = Math.max(range, other) > NOISE.factor * Math.min(range, other);
    const rounding = ROUNDING * Math.max(size, magnitudeOf(extent) / FLOOR.ofPast);
    const isConstant = range <= (isErratic ? NOISE.ofSize * size : rounding);
    return { width: isConstant ? size : range, isConstant };
  });
}

function widthOf([low, high]: readonly [number, number]): number {
  return high - low;
}

/** Whether a point lies within one of the finest cells of a point source. */
function isAtSource({ points, base, settings, parameterValue }: Model, at: readonly number[], t: number): boolean {
  const { spacing, dimension } = base.lattice;
  return points.some(({ operands }) => {
    const place = operands.map((operand) => evaluate(operand, (leaf) => (isTime(leaf) ? t : parameterValue(leaf))));
    const isNear = place.every((x, axis) => Math.abs(x - at[axis]) < spacing[axis] / 2 ** settings.levels);
    return isNear && dimension + base.lattice.domain.metric > 1;
  });
}

class Comparison {
  private readonly pairs: readonly Pair[];
  private readonly spans: readonly Span[];
  private readonly model: Model;

  constructor(
    private readonly subject: Subject,
    private readonly reference: Reference,
  ) {
    this.model = subject.model;
    this.pairs = pairsOf(subject, reference);
    this.spans = spansOf(subject, reference);
  }

  asked(): Change[] {
    const { fields, output } = this.model;
    return [
      ...output.probes.flatMap(({ name: probe, at }) =>
        [
          ...fields.flatMap(({ name }, field) =>
            this.ofField(atProbe(name, probe), field, ({ probes }) => probes[probe]?.[name]),
          ),
          ...output.values.flatMap(({ name }) =>
            this.ofDerived(atProbe(name, probe), ({ probes }) => probes[probe]?.[name]),
          ),
        ].map((change) => (isAtSource(this.model, at, change.t ?? 0) ? { ...change, isSingular: true } : change)),
      ),
      ...output.integrals.flatMap(({ name }) => this.ofDerived(name, ({ integrals }) => integrals[name])),
      ...output.fronts.flatMap(({ name }) => frontChanges(name, this.pairs, this.reference)),
      ...output.events.flatMap(({ name }) => this.ofEvent(name)),
    ];
  }

  /** For a model that asks for nothing: the fields, their ranges and their budgets. */
  whole(isCoarser: boolean): Change[] {
    const { fields, points } = this.model;
    return [
      ...this.ofFields(),
      ...fields.flatMap(({ name }, field) => [
        ...(points.length > 0 ? [] : this.ofExtremes(name, field, isCoarser)),
        ...this.ofBudget(name, field),
      ]),
    ];
  }

  /** `sizeOf` gets the largest size that the result has had, as a floor, and the output. */
  private ofSeries(
    name: string,
    read: (output: Output) => number | undefined,
    sizeOf: (size: number, output: Output) => number,
  ): Change[] {
    const peak = max(this.subject.outputs, (output) => Math.abs(read(output) ?? 0)) ?? 0;
    return this.pairs.flatMap((pair) => {
      const [own, other] = pair.map((output) => read(output) ?? Number.NaN);
      return changeOf(name, pair[0].t, own, other, sizeOf(Math.max(Math.abs(own), FLOOR.ofPeak * peak), pair[0]));
    });
  }

  private ofField(
    name: string,
    field: number,
    read: (output: Output) => number | undefined,
    ofPresent = this.model.points.length > 0 ? FLOOR.besideSource : FLOOR.ofPresent,
  ): Change[] {
    const { width, isConstant } = this.spans[field];
    return this.ofSeries(name, read, (size, { range }) => {
      const present = ofPresent * widthOf(range[this.model.fields[field].name]);
      return isConstant ? width : Math.min(width, Math.max(size, present, FLOOR.ofPast * width));
    });
  }

  /**
   * An overshoot does not fall smoothly with the cells, but stops. So however far a coarser grid overshoots, the run's own
   * extreme is off by no more than it lies beyond the range at the start.
   */
  private ofExtremes(name: string, field: number, isCoarser: boolean): Change[] {
    return ['min', 'max'].flatMap((end, index) => {
      const [sign, bound] = [index ? 1 : -1, this.reference.start.range[name][index]];
      return this.ofField(`${end} ${name}`, field, ({ range }) => range[name][index], 1).map((change) => {
        const [own, other] = change.values ?? [0, 0];
        const kept = Math.max(0, (own - bound) / (other - own));
        return isCoarser && sign * (other - own) > 0 && kept < 1 ? { ...change, share: kept * change.share } : change;
      });
    });
  }

  private ofDerived(name: string, read: (output: Output) => number | undefined): Change[] {
    const { subject, spans, model } = this;
    const responses = subject.responses.get(name) ?? [];
    const { range } = subject.outputs[subject.outputs.length - 1];
    const floor = sum(responses, ({ toShape, toShift }, field) => {
      const { width, isConstant } = spans[field];
      const fading = width / widthOf(range[model.fields[field].name]);
      return isConstant
        ? FLOOR.ofPresent * toShift * width
        : toShape * Math.max(FLOOR.ofPresent, FLOOR.ofPast * fading);
    });
    const reach =
      REACH * sum(responses, ({ toShape, toShift }, field) => Math.max(toShape, toShift * spans[field].width));
    const isOffset = (size: number): boolean =>
      FLOOR.ofPresent * size > reach && responses.some(({ toShift }) => toShift > 0);
    const changes = this.ofSeries(name, read, (size) => Math.max(isOffset(size) ? reach : size, floor));
    // A misfit measures the error itself, and falls to zero with the cells.
    return responses.some(({ isLeast }) => isLeast) && isMisfit(changes, floor / FLOOR.ofPresent) ? [] : changes;
  }

  /** An event that has not come in one of the runs would come after that run's end, if at all. */
  private ofEvent(name: string): Change[] {
    const [own, other] = [this.subject, this.reference].map(({ events }) => events[name] ?? null);
    if ((own === null && other === null) || (other ?? Infinity) <= this.subject.since) return [];
    const [first, second] = [own ?? this.subject.time, other ?? this.reference.time];
    const isBound = own === null ? first > second : other === null && second > first;
    if ((own === null || other === null) && !isBound) return [];
    const { from } = this.model.settings;
    const size = Math.max(first - from, FLOOR.ofPast * (this.subject.time - from));
    return changeOf(`the time of ${name}`, null, first, second, size).map((change) =>
      isBound ? { ...change, values: undefined } : change,
    );
  }

  private ofFields(): Change[] {
    const { subject, reference, spans } = this;
    const [last, other] = this.pairs.at(-1) ?? [];
    if (last?.t !== subject.time || other?.t !== reference.time) return [];
    const own = reference.nodes.map(({ point }) => subject.sample(point));
    return this.model.fields.flatMap(({ name }, field) => {
      const { mean, middle, spread } = fieldChange(
        reference.nodes,
        field,
        own.map((values) => values[name]),
      );
      const { width, isConstant } = spans[field];
      // A field that is nearly uniform is measured by how far it has come from its first values.
      const [low, high] = reference.start.range[name];
      const size = Math.max(REACH * spread, low - middle, middle - high, FLOOR.ofPast * width);
      const share = mean / (isConstant ? width : size);
      return Number.isFinite(share) ? { name: `the field ${name}`, t: last.t, share } : [];
    });
  }

  /** The net flow through each side and the net source, as shares of all that has moved. A steady state is judged by its rates. */
  private ofBudget(name: string, field: number): Change[] {
    const { model, reference, spans } = this;
    const [last, other] = this.pairs.at(-1) ?? [];
    const isSteady = model.settings.until === Infinity;
    const [flows, otherFlows] = [last, other].map((output): Flows | undefined =>
      isSteady ? output?.budget[name]?.rates : output?.budget[name],
    );
    if (!last || !flows || !otherFlows || spans[field].isConstant) return [];
    const moved = Math.max(flows.inflow + flows.source + flows.sink, flows.outflow + flows.sink);
    const net = ({ inflow, outflow }: Pick<Flows, 'inflow' | 'outflow'>): number => inflow - outflow;
    const terms = [
      { label: `the source of ${name}`, own: flows.source, other: otherFlows.source },
      ...flows.boundary.map((flow) => ({
        label: `the flow of ${name} in through ${flow.side}`,
        own: net(flow),
        other: net(otherFlows.boundary.find(({ entry }) => entry === flow.entry) ?? flow),
      })),
    ];
    const least = isSteady ? 0 : LEAST_FLOW * spans[field].width * reference.volume;
    const otherMoved = Math.max(
      otherFlows.inflow + otherFlows.source + otherFlows.sink,
      otherFlows.outflow + otherFlows.sink,
    );
    // Where nothing flows, the terms are errors, and the next grid has quite other ones.
    if (moved < least || Math.max(moved, otherMoved) > NOISE.factor ** 2 * Math.min(moved, otherMoved)) return [];
    return terms.flatMap(({ label, own, other: second }) => changeOf(label, last.t, own, second, moved));
  }
}

/** Whether a result is small beside its terms wherever it changes much. */
function isMisfit(changes: readonly Change[], terms: number): boolean {
  const [own] = changes.at(-1)?.values ?? [];
  return own !== undefined && Math.abs(own) < terms / 2;
}

/** Of the results that the model asks for, or of the whole solution if it asks for none. */
export function changesBetween(subject: Subject, reference: Reference, isCoarser: boolean): Change[] {
  const comparison = new Comparison(subject, reference);
  return hasOutputs(subject.model) ? comparison.asked() : comparison.whole(isCoarser);
}
