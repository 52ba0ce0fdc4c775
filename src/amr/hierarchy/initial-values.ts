/** The fields at the start of a run, on any level. */

import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import { partOf, type Sampler, type Semidiscretization } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';
import { type Mesh, meshOf } from '../../grid/mesh.js';
import { RunSet } from '../../grid/run-set.js';
import { worstEntry } from '../../integrate/system.js';
import { type Clock, instant } from '../../integrate/time.js';
import type { Origin } from '../../interp/origin.js';
import { formatPoint, ModelError } from '../../model/errors.js';
import { causeAt, findCulprit } from '../failure.js';
import type { LevelState } from '../state.js';

/** The vectors that the cheapest step holds on a level. */
const LEAST_VECTORS = 6;

/** Throws if a step on the level cannot fit in memory. It is called before any table is built for the level. */
export function requireRoomFor({ machine, fieldCount }: Semidiscretization, level: Level): void {
  machine.heap.expect(LEAST_VECTORS * 8 * fieldCount * level.nodes.size);
}

export class InitialValues {
  private readonly sampler: Sampler;

  /** `origin` is the solution of another run, which takes the place of the initial function. */
  constructor(
    private readonly equations: Equations,
    readonly origin?: Origin,
  ) {
    const { discrete } = equations;
    const { model, data } = discrete;
    // The first values of a field without dt are only a guess.
    const roots = model.fields.map(({ initial, evolves }) => (evolves ? data.atStart(initial) : data.atPoint(initial)));
    this.sampler = discrete.sampler(roots, (root) => root);
  }

  /** As the model gives them, in a new buffer. */
  on(mesh: Mesh, time: number): Buffer {
    const values = this.sampler(mesh, instant(time));
    for (const part of mesh.parts) this.origin?.fill(part.level, partOf(values, mesh, part).values);
    return values;
  }

  /** A level that holds them, with the values that conditions prescribe. */
  stateOf(level: Level, clock: Clock): LevelState {
    const { discrete } = this.equations;
    requireRoomFor(discrete, level);
    const values = this.equations.withBoundaryValues(level, clock, this.on(meshOf(level), clock.time));
    if (Number.isNaN(discrete.vectors.maxNorm(values))) {
      const entry = worstEntry(values);
      const { name, initial } = discrete.model.fields[entry % discrete.fieldCount];
      const culprit = findCulprit(discrete, [initial], causeAt('nonFinite', level, clock, entry, values));
      const where = formatPoint(level.coordinatesOf(Math.floor(entry / discrete.fieldCount)));
      const { path, within } = culprit?.place ?? { path: ['fields', name] };
      const reason = `${name} has no finite initial value at ${where}${culprit ? ` (${culprit.text})` : ''}; guard the expression with if(...) or max(...)`;
      throw new ModelError(reason, path, within);
    }
    return { level, history: [values], own: values, flags: RunSet.EMPTY, needs: RunSet.EMPTY };
  }
}
