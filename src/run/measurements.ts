/** Measures what the report says about the solution at one time. */

import type { Account } from '../amr/ledger.js';
import { rangeOf } from '../amr/scales.js';
import { compositeValues, meshOfLevels, type RunState } from '../amr/state.js';
import type { Workshop } from '../amr/workshop.js';
import { Estimator } from '../analysis/estimator.js';
import type { Buffer } from '../backend/heap.js';
import { NodeEquations } from '../discretize/schemes/node-equations.js';
import { type Program, partOf, type Sampler, type Semidiscretization } from '../discretize/semidiscretization.js';
import { own } from '../discretize/tables/routes.js';
import { subtract, sum, ZERO } from '../expr/graph.js';
import { jet } from '../model/language/symbols.js';
import { errorColumn } from '../model/read/output.js';
import { clockOf, compositeSampler, integral, normsOf, weightsAt } from '../output/quantities/composite.js';
import { FrontTracker } from '../output/quantities/fronts/tracker.js';
import type { Budget, Flows, Output } from '../output/report.js';
import { columnsOf, frontColumn, type Snapshot } from '../output/snapshot.js';

export class Observer {
  private readonly discrete: Semidiscretization;
  private readonly integrands: (state: RunState) => Buffer;
  private readonly errors: (state: RunState) => Buffer;
  /** `output.values`, and then the expressions of the fronts. */
  private readonly derived: Sampler;
  private readonly tracker: FrontTracker | undefined;
  private readonly estimator: Estimator | undefined;
  /** At the nodes of the boundary, each integrand times the node's area over its volume. */
  private readonly alongBoundary: () => Program;

  constructor(private readonly workshop: Workshop) {
    const { discrete } = workshop;
    const { fields, output, boundary } = discrete.model;
    this.discrete = discrete;
    this.integrands = compositeSampler(
      discrete,
      output.integrals.map(({ of, isAlongBoundary }) => (isAlongBoundary ? ZERO : of)),
    );
    this.errors = compositeSampler(
      discrete,
      fields.flatMap(({ exact }, field) => (exact ? [subtract(jet(field), exact)] : [])),
    );
    this.derived = discrete.sampler([...output.values, ...output.fronts].map(({ of }) => of));
    this.tracker = output.fronts.length > 0 ? new FrontTracker(discrete) : undefined;
    this.estimator = discrete.model.settings.estimateError ? new Estimator(workshop) : undefined;
    this.alongBoundary = discrete.machine.lazy(() => {
      const equations = new NodeEquations(discrete, discrete.edge, () => ZERO);
      const stores = output.integrals.flatMap(({ name, of, isAlongBoundary }, index) => {
        const parts = boundary.flatMap(({ integrals }, segment) =>
          integrals.includes(name)
            ? [equations.alongSegment(discrete.walls.closures[segment].observed(of), segment).value]
            : [],
        );
        return isAlongBoundary ? [[own('result', index), sum(parts)] as const] : [];
      });
      return discrete.program({ layouts: { result: { width: output.integrals.length } }, stores });
    });
  }

  /** The fields at a point, or undefined outside the domain. */
  sample(state: RunState, point: readonly number[]): Record<string, number> | undefined {
    const { fields } = this.discrete.model;
    const found = weightsAt(this.discrete, state, point);
    if (!found) return undefined;
    const { values } = state.levels[found.depth].history[0];
    return Object.fromEntries(
      fields.map(({ name }, field) => [name, found.weights.evaluate(values, fields.length, field)]),
    );
  }

  /** The fields and the derived values at each probe. */
  probes(state: RunState): Output['probes'] {
    const { model, machine } = this.discrete;
    const { probes, values, fronts } = model.output;
    return machine.heap.scoped(() => {
      const derived: Buffer[] = [];
      const derivedAt = (point: readonly number[]): [string, number][] => {
        const found = values.length > 0 && weightsAt(this.discrete, state, point);
        if (!found) return [];
        derived[found.depth] ??= this.derivedOn(state, found.depth);
        return values.map(({ name }, column) => [
          name,
          found.weights.evaluate(derived[found.depth].values, values.length + fronts.length, column),
        ]);
      };
      return Object.fromEntries(
        probes.map(({ name, at }) => [name, { ...this.sample(state, at), ...Object.fromEntries(derivedAt(at)) }]),
      );
    });
  }

  /** The probes, with the estimated error of each field as a further column. */
  probesWithErrors(state: RunState): Output['probes'] {
    const { estimator, discrete } = this;
    const probes = this.probes(state);
    if (!estimator || Object.keys(probes).length === 0) return probes;
    return discrete.machine.heap.scoped(() => {
      const errors = estimator.fields(state);
      const ofErrors = {
        ...state,
        levels: state.levels.map((level, depth) => ({ ...level, history: [errors[depth]] })),
      };
      return Object.fromEntries(
        discrete.model.output.probes.map(({ name, at }) => {
          const columns = Object.entries(this.sample(ofErrors, at) ?? {}).map(([field, error]) => [
            errorColumn(field),
            error,
          ]);
          return [name, { ...probes[name], ...Object.fromEntries(columns) }];
        }),
      );
    });
  }

  snapshot(state: RunState): Snapshot {
    const { model, machine, fieldCount } = this.discrete;
    const { vectors, values: shown } = model.output;
    const fronts = model.output.fronts.map(({ name }) => name);
    const columns = [...columnsOf(model), ...fronts.map(frontColumn)];
    const values = machine.heap.scoped(() => {
      const errors = this.estimator?.fields(state);
      return state.levels.map(({ level, history }, depth) =>
        machine.heap.scoped(() => {
          const result = new Float64Array(level.nodes.size * columns.length);
          const derived = this.derivedOn(state, depth);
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

  measure(state: RunState): Output {
    const { model, machine } = this.discrete;
    return machine.heap.scoped(() => {
      const values = compositeValues(this.discrete, state.levels);
      return {
        t: state.time,
        nodes: state.levels.map(({ level }) => level.nodes.size),
        range: Object.fromEntries(
          model.fields.map(({ name }, field) => [name, rangeOf(values.values, model.fields.length, field)]),
        ),
        probes: this.probes(state),
        integrals: this.integrals(state),
        error: this.errorNorms(state),
        budget: this.budget(state, values),
        ...(this.tracker && { fronts: this.tracker.measure(state) }),
        ...this.estimator?.measure(
          state,
          (one) => ({ probes: this.probes(one), integrals: this.integrals(one) }),
          this.integrands(state),
        ),
      };
    });
  }

  /** For each balance, the integral of the size of what it stores; or its first amount, if that is more. */
  holdings(state: RunState): number[] {
    const { discrete, form, ledger } = this.workshop;
    if (discrete.model.balances.length === 0) return [];
    return discrete.machine.heap.scoped(() => {
      const mesh = meshOfLevels(state.levels);
      const densities = form.stored(mesh, state.clocks[0], compositeValues(discrete, state.levels));
      densities.values.set(densities.values.map(Math.abs));
      return ledger
        .amounts(mesh, densities)
        .map((amount, balance) => Math.max(Math.abs(amount), Math.abs(state.books.initial[balance])));
    });
  }

  private derivedOn(state: RunState, depth: number): Buffer {
    const { level, history } = state.levels[depth];
    return this.derived(level, clockOf(state), history[0]);
  }

  private integrals(state: RunState): Output['integrals'] {
    const values = compositeValues(this.discrete, state.levels);
    const { integrals } = this.discrete.model.output;
    const mesh = meshOfLevels(state.levels);
    const densities = this.integrands(state);
    for (const part of integrals.some(({ isAlongBoundary }) => isAlongBoundary) ? mesh.parts : []) {
      this.alongBoundary()({
        level: part.level,
        clock: clockOf(state),
        arrays: { values: partOf(values, mesh, part), result: partOf(densities, mesh, part) },
      });
    }
    return Object.fromEntries(integrals.map(({ name }, index) => [name, integral(mesh, densities, index)]));
  }

  private errorNorms(state: RunState): Output['error'] {
    const known = this.discrete.model.fields.filter(({ exact }) => exact);
    const mesh = meshOfLevels(state.levels);
    const errors = this.errors(state);
    return Object.fromEntries(known.map(({ name }, index) => [name, normsOf(mesh, errors, index)]));
  }

  /** What is stored is measured on the solution itself, apart from the flows. */
  private budget(state: RunState, values: Buffer): Output['budget'] {
    const { fields, balances, entrySides } = this.discrete.model;
    if (balances.length === 0) return {};
    const mesh = meshOfLevels(state.levels);
    const amounts = this.workshop.ledger.amounts(mesh, this.workshop.form.stored(mesh, state.clocks[0], values));
    const total = (list: readonly number[]): number => list.reduce((a, b) => a + b);
    const flowsOf = ({ source, sink, inflow, outflow }: Account): Flows => {
      const boundary = inflow
        .map((_, entry) => ({
          entry: entry < entrySides.length ? entry : null,
          side: entrySides[entry] ?? 'no entry',
          inflow: inflow[entry],
          outflow: outflow[entry],
        }))
        .filter((flow) => flow.entry !== null || flow.inflow + flow.outflow !== 0);
      return { inflow: total(inflow), outflow: total(outflow), source, sink, boundary };
    };
    const { totals, initial, lastRates } = state.books;
    return Object.fromEntries(
      balances.map(({ field }, balance): [string, Budget] => {
        const flows = flowsOf(totals[0][balance]);
        const stored = amounts[balance] - initial[balance];
        const imbalance = stored - (flows.inflow - flows.outflow + flows.source);
        return [
          fields[field].name,
          { stored, ...flows, imbalance, ...(lastRates && { rates: flowsOf(lastRates[balance]) }) },
        ];
      }),
    );
  }
}
