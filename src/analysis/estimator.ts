/** What the report says about the error of the solution, from its companions. */

import { meshOfLevels } from '../amr/state.js';
import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { Observed } from '../discretize/schemes/observed.js';
import type { Central } from '../discretize/schemes/second-differences.js';
import { CentralQuantities, secondDifferences } from '../discretize/schemes/second-differences.js';
import type { Stencil } from '../discretize/schemes/stencil.js';
import type { Truncation } from '../discretize/schemes/truncation.js';
import { upTo } from '../expr/counting.js';
import type { Expr } from '../expr/graph.js';
import { divide, multiply } from '../expr/graph.js';
import { coordinateAt, spacing } from '../grid/geometry/lattice-symbols.js';
import { meshOf } from '../grid/mesh.js';
import { gather } from '../interp/composite.js';
import { clockOf, integral, normsOf, weightsAt } from '../output/quantities/composite.js';
import type { Integrals } from '../output/quantities/integrals.js';
import type { Probes } from '../output/quantities/probes.js';
import type { Estimate, Output } from '../output/report.js';
import { doubtsAbout, type Evidence } from './doubts.js';
import type { ByPart, EstimatedState, GlobalError } from './global-error.js';

/** What is measured on a state: the report's numbers that get error bars. */
type Readings = Pick<Output, 'probes' | 'integrals'>;

export class Estimator {
  private readonly ofValues: ReturnType<Truncation['sampler']>;
  private readonly ofIntegrands: ReturnType<Truncation['sampler']>;
  private readonly bends: CentralQuantities;
  /** The fourth differences of the integrands, from the second. */
  private readonly ripples: CentralQuantities;

  constructor(
    private readonly equations: Equations,
    private readonly globalError: GlobalError,
    private readonly probes: Probes,
    private readonly integrals: Integrals,
  ) {
    const { discrete, truncation } = equations;
    const { output, boundary, base } = discrete.model;
    const observed = new Observed(discrete);
    this.ofValues = truncation().sampler(
      output.values.map(({ of }) => [{ root: of }]),
      (root, stencil) => observed.value(root, stencil),
    );
    this.ofIntegrands = truncation().sampler(
      output.integrals.map(({ name, of, isAlongBoundary }) =>
        isAlongBoundary
          ? boundary.flatMap(({ integrals }, segment) =>
              integrals.includes(name) ? { root: discrete.walls.closures[segment].observed(of), segment } : [],
            )
          : [{ root: of }],
      ),
    );
    const count = output.integrals.length;
    const radialSlopes = upTo(count).map(
      (index): Central => ({ axis: 0, on: (stencil) => radialSlope(stencil, index) }),
    );
    this.bends = new CentralQuantities(
      discrete,
      [...secondDifferences(count, base.lattice.axes), ...radialSlopes],
      count,
    );
    const { axes } = base.lattice;
    const fourth = upTo(count * axes.length).map((slot): Central => {
      const axis = slot % axes.length;
      return { axis, on: (stencil) => stencil.secondDifference(slot, axis) };
    });
    this.ripples = new CentralQuantities(discrete, fourth, count * (axes.length + 1));
  }

  /** Computed minus exact on each level, in new buffers. NaN where there is no estimate. */
  fields(state: EstimatedState): Buffer[] {
    const { vectors, fieldCount } = this.equations.discrete;
    const parts = this.globalError.parts(state);
    const unknown = upTo(fieldCount).filter((field) => !this.knows(state, field));
    return state.levels.map(({ history }, depth) => {
      const total = vectors.like(history[0]);
      if (parts) vectors.combine(total, [1, parts.space[depth]], [1, parts.time[depth]]);
      const { values } = total;
      for (const field of unknown)
        for (let entry = field; entry < values.length; entry += fieldCount) values[entry] = Number.NaN;
      return total;
    });
  }

  measure(state: EstimatedState & Evidence): Pick<Output, 'estimate' | 'errorBars'> {
    const { model, machine, fieldCount, vectors } = this.equations.discrete;
    const parts = this.globalError.parts(state);
    if (!parts) return {};
    const mesh = meshOfLevels(state.levels);
    const [space, time] = [parts.space, parts.time].map((part) => gather(machine.heap, mesh, part, fieldCount));
    const total = vectors.combine(vectors.like(space), [1, space], [1, time]);
    const trusted = doubtsAbout(model, state).length === 0;
    const estimate = model.fields.flatMap(({ name }, field): [string, Estimate][] => {
      const [ofSpace, ofTime] = [space, time].map((part) => normsOf(mesh, part, field).max);
      return this.knows(state, field)
        ? [[name, { ...normsOf(mesh, total, field), space: ofSpace, time: ofTime, trusted }]]
        : [];
    });
    const isWhole = estimate.length === fieldCount;
    return {
      estimate: Object.fromEntries(estimate),
      ...(isWhole && { errorBars: this.bars(state, parts) }),
    };
  }

  private knows({ companions, phase }: EstimatedState, field: number): boolean {
    return companions !== undefined && (phase !== 'start' || this.equations.discrete.model.fields[field].evolves);
  }

  private bars(state: EstimatedState, parts: ByPart<Buffer[]>): Readings {
    const { discrete } = this.equations;
    const {
      vectors,
      model: { output },
    } = discrete;
    const without = (errors: readonly Buffer[]): EstimatedState => ({
      ...state,
      levels: state.levels.map((level, depth) => ({
        ...level,
        // A flow through a side needs the rates too, so the whole history is moved.
        history: level.history.map((values) => vectors.combine(vectors.like(values), [1, values], [-1, errors[depth]])),
      })),
    });
    const [own, inSpace, inTime] = [state, without(parts.space), without(parts.time)].map(
      (one): Readings => ({ ...this.probes.measure(one), ...this.integrals.measure(one) }),
    );
    const bar = (pick: (readings: Readings) => number, missed = 0): number =>
      Math.abs(pick(own) - pick(inSpace) - missed) + Math.abs(pick(own) - pick(inTime));
    const missedByIntegrals = this.missedByIntegrals(state, this.integrals.integrands(state));
    return {
      probes: Object.fromEntries(
        output.probes.map(({ name, at }) => {
          const missed = this.missedAt(state, at);
          const columns = Object.keys(own.probes[name]);
          return [
            name,
            Object.fromEntries(
              columns.map((column) => [column, bar(({ probes }) => probes[name][column], missed.get(column))]),
            ),
          ];
        }),
      ),
      integrals: Object.fromEntries(
        output.integrals.map(({ name }, index) => [
          name,
          bar(({ integrals }) => integrals[name], missedByIntegrals[index].known) + missedByIntegrals[index].unknown,
        ]),
      ),
    };
  }

  /** What the differences in `output.values` miss at a point. */
  private missedAt(state: EstimatedState, point: readonly number[]): Map<string, number> {
    const { discrete } = this.equations;
    const { values } = discrete.model.output;
    const found = values.length > 0 && weightsAt(discrete, state, point);
    if (!found) return new Map();
    const { level, history } = state.levels[found.depth];
    return discrete.machine.heap.scoped(() => {
      const missed = this.ofValues(meshOf(level), clockOf(state), history[0]).values;
      return new Map(values.map(({ name }, column) => [name, found.weights.evaluate(missed, values.length, column)]));
    });
  }

  /**
   * What differences miss of each integral, less the error of the sum over boxes: ∫ (Σ dₐ/12 + m h² fᵣ / 24r), with d the
   * second differences of the integrand f, and m the power of the radius. What lies between the nodes is unknown, and
   * taken as ∫ |fourth differences| / 16: that is nothing for a smooth f, and half a cell at a jump.
   */
  private missedByIntegrals(state: EstimatedState, integrands: Buffer): { known: number; unknown: number }[] {
    const { discrete } = this.equations;
    const { output, domain } = discrete.model;
    const count = output.integrals.length;
    if (count === 0) return [];
    const [mesh, clock] = [meshOfLevels(state.levels), clockOf(state)];
    const gains = this.integrals.gains(state);
    const byLevel = state.levels.map(({ level, history }) => this.ofIntegrands(meshOf(level), clock, history[0]));
    const [missed, bends] = [
      gather(discrete.machine.heap, mesh, byLevel, count),
      this.bends.on(mesh, clock, integrands),
    ];
    bends.values.set(bends.values.map((bend) => bend || 0));
    const ripples = this.ripples.on(mesh, clock, bends);
    ripples.values.set(ripples.values.map((ripple) => Math.abs(ripple) || 0));
    return upTo(count).map((index) => {
      const ofSum = upTo(domain.dimension).reduce(
        (total, axis) => total + integral(mesh, bends, index * domain.dimension + axis) / 12,
        integral(mesh, bends, count * domain.dimension + index) / 24,
      );
      const unknown = upTo(domain.dimension).reduce(
        (total, axis) => total + integral(mesh, ripples, index * domain.dimension + axis) / 16,
        0,
      );
      return { known: integral(mesh, missed, index) - ofSum - gains[index], unknown };
    });
  }
}

function radialSlope(stencil: Stencil, component: number): Expr {
  const { domain } = stencil;
  return divide(
    multiply(domain.metric, spacing(0), spacing(0), stencil.derivative(component, [0])),
    coordinateAt(domain, 0, 0),
  );
}
