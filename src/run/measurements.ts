/** Measures a state for the report and for the files. */

import { sum } from 'd3-array';
import { atProbe } from '../analysis/check/comparison.js';
import { fieldSample, type SampledNode } from '../analysis/check/field-sample.js';
import { type Response, responsesOf } from '../analysis/check/responses.js';
import { Estimator } from '../analysis/estimator.js';
import type { Buffer } from '../backend/heap.js';
import type { Semidiscretization } from '../discretize/semidiscretization.js';
import { meshOf } from '../grid/mesh.js';
import { AXES, formatPoint } from '../model/errors.js';
import { errorColumn } from '../model/read/output.js';
import { budgets } from '../output/quantities/budgets.js';
import { FrontTracker } from '../output/quantities/fronts/tracker.js';
import { Integrals } from '../output/quantities/integrals.js';
import { Probes } from '../output/quantities/probes.js';
import type { Quantity } from '../output/quantities/quantity.js';
import { ranges } from '../output/quantities/ranges.js';
import { trueErrors } from '../output/quantities/true-errors.js';
import type { Output } from '../output/report.js';
import { columnsOf, frontColumn, type SolutionCopy } from '../output/snapshot.js';
import type { Solver } from './solver.js';
import type { RunState } from './state.js';

export class Measurements {
  private readonly probes: Probes;
  private readonly integrals: Integrals;
  private readonly discrete: Semidiscretization;
  private readonly estimator: Estimator | undefined;
  /** In the order of their keys in an output. */
  private readonly quantities: readonly Quantity<RunState>[];

  constructor({ discrete, equations, terms, globalError, model }: Solver) {
    const [probes, integrals] = [new Probes(discrete), new Integrals(equations)];
    this.discrete = discrete;
    this.probes = probes;
    this.integrals = integrals;
    this.estimator = model.settings.estimateError
      ? new Estimator(equations, globalError, probes, integrals)
      : undefined;
    this.quantities = [
      ranges(discrete),
      probes,
      integrals,
      trueErrors(discrete),
      budgets(equations, terms),
      model.output.fronts.length > 0 ? new FrontTracker(equations) : undefined,
      this.estimator,
    ].filter((quantity) => quantity !== undefined);
  }

  measure(state: RunState): Output {
    const parts = this.quantities.map((quantity) => this.discrete.machine.heap.scoped(() => quantity.measure(state)));
    return Object.assign({ t: state.time, nodes: state.levels.map(({ level }) => level.nodes.size) }, ...parts);
  }

  /** The fields at a point that a program gives. It throws if that is no point of the domain. */
  sample(state: RunState, point: number | readonly number[]): Record<string, number> {
    const coordinates = typeof point === 'number' ? [point] : point;
    const { dimension } = this.discrete.model.domain;
    const usage = (): string => `write sample([${AXES.slice(0, dimension).join(', ')}])`;
    if (typeof coordinates !== 'object' || coordinates?.length === undefined)
      throw new TypeError(`a point is a list of numbers; ${usage()}`);
    if (coordinates.length !== dimension)
      throw new RangeError(
        `a point of this domain has ${dimension} coordinates, and this has ${coordinates.length}; ${usage()}`,
      );
    const values = this.probes.sample(state, coordinates);
    if (!values) throw new RangeError(`the point ${formatPoint(coordinates)} lies outside the domain`);
    return values;
  }

  /** The measure of the domain. */
  get volume(): number {
    return sum(meshOf(this.discrete.model.base).volumes);
  }

  /** The fields at some of the nodes. */
  nodes(state: RunState): SampledNode[] {
    return fieldSample(this.discrete, state);
  }

  /** Of the integrals, and of the derived values at the probes. */
  responses(state: RunState): Map<string, Response[]> {
    const { values } = this.discrete.model.output;
    return responsesOf(
      this.discrete,
      state,
      (changed) =>
        new Map([
          ...Object.entries(this.integrals.measure(changed).integrals),
          ...Object.entries(this.probes.measure(changed).probes).flatMap(([probe, columns]) =>
            values.map(({ name }) => [atProbe(name, probe), columns[name]] as const),
          ),
        ]),
    );
  }

  /** The probes, with the estimated error of each field as a further column. */
  probesWithErrors(state: RunState): Output['probes'] {
    const { model, machine } = this.discrete;
    return machine.heap.scoped(() => {
      const { probes } = this.probes.measure(state);
      const errors = model.output.probes.length > 0 && this.estimator?.fields(state);
      if (!errors) return probes;
      const ofErrors = {
        ...state,
        levels: state.levels.map((level, depth) => ({ ...level, history: [errors[depth]] })),
      };
      return Object.fromEntries(
        model.output.probes.map(({ name, at }) => {
          const sampled = Object.entries(this.probes.sample(ofErrors, at) ?? {});
          const columns = sampled.map(([field, error]) => [errorColumn(field), error]);
          return [name, { ...probes[name], ...Object.fromEntries(columns) }];
        }),
      );
    });
  }

  /** A copy of all columns on all levels. */
  copy(state: RunState): SolutionCopy {
    const { model, machine, fieldCount } = this.discrete;
    const { vectors, values: shown } = model.output;
    const fronts = model.output.fronts.map(({ name }) => name);
    const columns = [...columnsOf(model), ...fronts.map(frontColumn)];
    const values = machine.heap.scoped(() => {
      const errors = this.estimator?.fields(state);
      return state.levels.map(({ level, history }, depth) =>
        machine.heap.scoped(() => {
          const result = new Float64Array(level.nodes.size * columns.length);
          const derived = this.probes.derivedOn(state, depth);
          let column = 0;
          const append = ({ values: source }: Buffer, from: number, count: number): void => {
            const width = source.length / level.nodes.size;
            for (let slot = from; slot < from + count; slot++, column++)
              for (let node = 0; node < level.nodes.size; node++)
                result[node * columns.length + column] = source[node * width + slot];
          };
          append(history[0], 0, fieldCount);
          append(derived, 0, shown.length);
          if (errors) append(errors[depth], 0, fieldCount);
          append(derived, shown.length, fronts.length);
          return result;
        }),
      );
    });
    const levels = state.levels.map(({ level }) => level);
    return { t: state.time, columns, vectors, ...(fronts.length > 0 && { fronts }), levels, values };
  }
}
