/** Measures what the report says about the solution at one time. */
import { instant, type Sampler, type Scheme } from '../discretize/scheme.js';
import { subtract } from '../expr/graph.js';
import type { Degree } from '../interp/weights.js';
import { jet } from '../model/symbols.js';
import type { RunState } from '../solve/state.js';
import { exposures, weightsAt } from './composite.js';
import type { Output } from './report.js';

export class Observer {
  /** The integrands, then the errors of the fields that have an exact solution. */
  private readonly sampler: Sampler;
  private readonly exactNames: readonly string[];

  constructor(
    private readonly scheme: Scheme,
    private readonly degree: Degree,
  ) {
    const { fields, output } = scheme.model;
    const errors = fields.flatMap(({ exact }, field) => (exact ? [subtract(jet(field), exact)] : []));
    this.exactNames = fields.filter(({ exact }) => exact).map(({ name }) => name);
    this.sampler = scheme.sampler([...output.integrals.map(({ of }) => of), ...errors]);
  }

  /** The fields at a point, or undefined outside the domain. */
  sample({ levels }: RunState, point: readonly number[]): Record<string, number> | undefined {
    const { fields } = this.scheme.model;
    const found = weightsAt(
      levels.map(({ level }) => level),
      point,
      this.degree,
    );
    if (!found) return undefined;
    const { values } = levels[found.depth].history[0];
    return Object.fromEntries(
      fields.map(({ name }, field) => [name, found.weights.evaluate(values, fields.length, field)]),
    );
  }

  measure(state: RunState): Output {
    const { model, machine } = this.scheme;
    const { fields, output } = model;
    const count = output.integrals.length;
    const width = count + this.exactNames.length;
    const ranges = fields.map((): [number, number] => [Infinity, -Infinity]);
    const [totals, largest] = [new Float64Array(width), new Float64Array(width)];
    let domainVolume = 0;

    exposures(state.levels.map(({ level }) => level)).forEach((exposure, depth) => {
      const solution = state.levels[depth].history[0];
      const volumes = exposure.volumes();
      machine.heap.scoped(() => {
        const sampled = this.sampler(
          exposure.level,
          { ...instant(state.time), midStep: state.clocks[0].midStep },
          solution,
        ).values;
        const { values } = solution;
        exposure.eachNode((node) => {
          domainVolume += volumes[node];
          for (let field = 0; field < fields.length; field++) {
            ranges[field][0] = Math.min(ranges[field][0], values[node * fields.length + field]);
            ranges[field][1] = Math.max(ranges[field][1], values[node * fields.length + field]);
          }
          for (let index = 0; index < width; index++) {
            const value = sampled[node * width + index];
            totals[index] += volumes[node] * (index < count ? value : value * value);
            largest[index] = Math.max(largest[index], Math.abs(value));
          }
        });
      });
    });

    return {
      t: state.time,
      nodes: state.levels.map(({ level }) => level.nodes.size),
      range: Object.fromEntries(fields.map(({ name }, field) => [name, ranges[field]])),
      probes: Object.fromEntries(
        output.probes.map(({ name, at }) => [name, this.sample(state, at) as Record<string, number>]),
      ),
      integrals: Object.fromEntries(output.integrals.map(({ name }, index) => [name, totals[index]])),
      error: Object.fromEntries(
        this.exactNames.map((name, index) => [
          name,
          { max: largest[count + index], l2: Math.sqrt(totals[count + index] / domainVolume) },
        ]),
      ),
    };
  }
}
