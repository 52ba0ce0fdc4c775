/**
 * Newton's method for a stored quantity with a kink or an infinite slope.
 * There a plain correction δ can be wrong by any factor. So each node changes instead by the d that
 * does to its own equation what the linearization promised:
 *
 *   w (Q(u + d) - Q(u)) + D d = (w Q'(u) + D) δ,
 *
 * where w is the weight of the stage, and D the rest of the Jacobian's diagonal. Where storage dominates, this is
 * Newton's method in Q; where the fluxes do, it is that in u (compare Brenner and Cancès, 2017).
 */
import type { Buffer } from '../../backend/heap.js';
import type { Equations } from '../../discretize/equations.js';
import type { GridStage } from '../../discretize/implicit.js';
import type { RoughStorage } from '../../discretize/rough-storage.js';
import type { Mesh } from '../../grid/mesh.js';
import { type Effort, type Persistence, solveLinear } from '../../integrate/newton.js';
import { type Fault, worstEntry } from '../../integrate/system.js';
import { rangeOf } from '../scales.js';
import type { NewtonSystem } from './newton-system.js';

/** Limits on the work of one solve. */
const MOST_ITERATIONS = { usual: 25, persistent: 300 };
/** A node's own equation is solved to this `share`, in so many `sweeps` at most. Newton's method mends the rest. */
const LOCAL = { share: 0.05, sweeps: 16 };
/** Until a change is known to be too small or too large, it is tried smaller or larger by this factor at most. */
const MOST_FACTOR = 1e12;

export interface StorageTask {
  readonly mesh: Mesh;
  readonly system: NewtonSystem;
  readonly stage: GridStage;
  readonly values: Buffer;
  readonly effort: Effort;
}

/** A search for the factor on a node's correction. One of `low` does less than was promised, and one of `high` more. */
interface Search {
  readonly node: number;
  readonly rest: number;
  readonly promised: number;
  factor: number;
  low: number;
  high: number;
}

/** One iteration: the values that it starts from, and their correction in units of the `tolerances`. */
interface Iterate {
  readonly values: Buffer;
  readonly correction: Buffer;
  readonly tolerances: readonly number[];
}

/** Solves the stage's equations in place, from the guess in `values`. */
export function solveByStorage(equations: Equations, task: StorageTask, mode: Persistence): Fault | undefined {
  const { vectors, machine, fieldCount } = equations.discrete;
  const { mesh, system, stage, values, effort } = task;
  let entry = 0;
  for (let iteration = 0; iteration < MOST_ITERATIONS[mode]; iteration++) {
    const outcome = machine.heap.scoped((): Fault | boolean => {
      const [residual, correction] = [vectors.like(values), vectors.like(values)];
      const matrix = system.matrix(stage, values, residual);
      const blocks = matrix.diagonal.values;
      const diagonals = equations.roughStorage.map(({ field }) =>
        new Float64Array(mesh.size).map((_, node) => blocks[(node * fieldCount + field) * fieldCount + field]),
      );
      const fault = solveLinear(vectors, system.solverFor(matrix), residual, correction, iteration === 0, effort);
      if (fault) return fault;
      const iterate = { values, correction, tolerances: system.tolerances };
      const sizes = equations.roughStorage.map((storage, n) => adjust(equations, task, storage, iterate, diagonals[n]));
      system.correct(values, -1, correction);
      entry = worstEntry(correction);
      return Math.max(vectors.maxNorm(correction), ...sizes) <= 1;
    });
    if (outcome) return outcome === true ? undefined : outcome;
  }
  return { kind: 'newton', entry };
}

/**
 * Replaces a field's corrections by those that solve the nodes' own equations. It gives the largest change of Q, over
 * what one tolerance of the field stores on average.
 */
function adjust(
  { discrete }: Equations,
  { mesh, stage: { clock, weight } }: StorageTask,
  { field, stored, capacity }: RoughStorage,
  { values, correction, tolerances }: Iterate,
  diagonal: Float64Array,
): number {
  const { vectors, fieldCount, machine } = discrete;
  const [tolerance, replaced] = [tolerances[field], discrete.replacedOn(mesh)];
  const [before, capacities] = [stored, capacity].map((sampler) => sampler(mesh, clock, values).values.slice());
  const changeAt = (node: number): number => -tolerance * correction.values[node * fieldCount + field];
  const hanging = new Set(mesh.hanging.nodes);
  const all: Search[] = [];
  for (let node = 0; node < mesh.size; node++) {
    if (hanging.has(node) || (replaced[node] >> field) & 1 || changeAt(node) === 0) continue;
    const rest = Math.max(0, diagonal[node] / tolerance - weight * capacities[node]);
    const promised = (weight * capacities[node] + rest) * changeAt(node);
    if (promised !== 0 && capacities[node] >= 0) all.push({ node, rest, promised, factor: 1, low: 0, high: Infinity });
  }
  const trial = vectors.copy(values);
  let [open, largest] = [all, 0];
  for (let sweep = 0; sweep < LOCAL.sweeps && open.length > 0; sweep++) {
    for (const { node, factor } of open)
      trial.values[node * fieldCount + field] = values.values[node * fieldCount + field] + factor * changeAt(node);
    open = machine.heap.scoped(() => {
      const after = stored(mesh, clock, trial).values;
      return open.filter((search) => {
        const { node, rest, promised, factor } = search;
        const gain = after[node] - before[node];
        // A change below the rounding of Q tells nothing.
        if (Math.abs(promised) * LOCAL.share <= 8 * Number.EPSILON * weight * Math.abs(before[node])) return false;
        const effect = (weight * gain + rest * factor * changeAt(node)) / promised;
        if (effect <= 1 + LOCAL.share) largest = Math.max(largest, Math.abs(gain));
        return Math.abs(effect - 1) <= LOCAL.share ? false : narrow(search, effect);
      });
    });
  }
  for (const search of open) search.factor = search.low || search.factor;
  for (const { node, factor } of all) correction.values[node * fieldCount + field] *= factor;
  const [[least, most], [low, high]] = [rangeOf(before, 1, 0), rangeOf(values.values, fieldCount, field)];
  return (largest * (high - low)) / (tolerance * (most - least)) || 0;
}

/** Takes the next factor: in proportion until the right one is enclosed, and then by halving the ratio of the ends. */
function narrow(search: Search, effect: number): true {
  if (effect < 1) search.low = search.factor;
  else search.high = search.factor;
  const { low, high } = search;
  // The square overshoots, so that the right factor is soon enclosed.
  const ratio = Math.min(Math.max(effect ** 2 || 0, 1 / MOST_FACTOR), MOST_FACTOR);
  search.factor =
    low > 0 && high < Infinity ? Math.sqrt(low * high) : Number.isNaN(effect) ? high / 2 : search.factor / ratio;
  return true;
}
