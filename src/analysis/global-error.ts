/**
 * The estimate of the global error. Two companion solutions replay every step of the solution: one is free of the leading
 * error in space, and the other of that in time. The two parts of the error are the solution's distances from them.
 */

import type { CoupledStep, StepRecord, Variation } from '../amr/couplings/coupling.js';
import { SolveFailure } from '../amr/failure.js';
import type { Transfers } from '../amr/hierarchy/transfers.js';
import type { HierarchyState, LevelState } from '../amr/state.js';
import type { Source } from '../amr/systems/grid-step.js';
import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { halved } from '../integrate/halved.js';
import { SpaceError } from './space-error.js';

/** A solution with the grids and the times of another. */
export interface Companion {
  readonly levels: readonly LevelState[];
  /** Under conservative coupling, the history of what it stores. */
  readonly densities: readonly Buffer[];
}

/** Something for the error in space, and for that in time. */
export type ByPart<T> = Readonly<Record<'space' | 'time', T>>;

export interface EstimatedState extends HierarchyState {
  /** There under `solve.estimateError`, until one breaks down at the time `companionsLost`. */
  readonly companions?: ByPart<Companion>;
  readonly companionsLost?: number;
}

function companionIn({ levels, budget }: HierarchyState): Companion {
  return { levels, densities: budget.densities };
}

function changed(
  state: EstimatedState,
  change: (one: HierarchyState, part: 'space' | 'time') => HierarchyState,
): ByPart<Companion> | undefined {
  const { companions } = state;
  if (!companions) return undefined;
  const [space, time] = (['space', 'time'] as const).map((part) => {
    const { levels, densities } = companions[part];
    return companionIn(change({ ...state, levels, budget: { ...state.budget, densities } }, part));
  });
  return { space, time };
}

/** The state with companions that begin at its solution, so that its error is estimated from here on. */
export function withCompanions<State extends EstimatedState>(state: State): State {
  return { ...state, companions: { space: companionIn(state), time: companionIn(state) } };
}

/** Makes the same change to the solution and to its companions. */
export function changeAll<State extends EstimatedState>(
  state: State,
  change: (one: HierarchyState) => HierarchyState,
): State {
  return { ...state, ...change(state), companions: changed(state, change) };
}

export class GlobalError {
  private readonly spaceError: SpaceError;
  private readonly variations: ByPart<Variation>;

  constructor(
    private readonly equations: Equations,
    transfers: Transfers,
  ) {
    const { method } = equations.discrete.model.settings;
    const cubic = transfers.withDegree(3);
    this.spaceError = new SpaceError(equations, cubic);
    this.variations = {
      // The amounts on a grid hold its error of quadrature, and the fluxes of two levels differ by their truncation
      // errors. So the companion in space is better off without keeping them.
      space: { method, transfers: cubic, keepsAmounts: false, sources: (records) => this.spaceError.sources(records) },
      time: {
        method: method.defect ? method : halved(method),
        transfers,
        keepsAmounts: true,
        sources: (records) => records.map((record) => this.defectOf(record)),
      },
    };
  }

  /** The companions after the step that the solution has taken from `state`. If one breaks down, the run goes on without. */
  follow(state: EstimatedState, { replay }: CoupledStep): Pick<EstimatedState, 'companions' | 'companionsLost'> {
    try {
      return { companions: changed(state, (one, part) => replay(one, this.variations[part])) };
    } catch (error) {
      if (error instanceof SolveFailure) return { companions: undefined, companionsLost: state.time };
      throw error;
    }
  }

  /** Computed minus exact, on each level and in new buffers. */
  parts({ levels, companions }: EstimatedState): ByPart<Buffer[]> | undefined {
    if (!companions) return undefined;
    const { model, vectors } = this.equations.discrete;
    const { method, coupling } = model.settings;
    const [space, time] = [companions.space, companions.time].map((companion) =>
      companion.levels.map(({ history }) => vectors.copy(history[0])),
    );
    const grids = levels.map(({ level }) => level);
    if (coupling === 'conservative') this.spaceError.smoothBorders(grids, space);
    const distanceFrom = (companion: readonly Buffer[], factor: number): Buffer[] =>
      companion.map((values, depth) =>
        vectors.combine(values, [factor, vectors.combine(values, [1, levels[depth].history[0]], [-1, values])]),
      );
    // Half the step leaves 2⁻ᵖ of the error of a method of order p.
    return {
      space: distanceFrom(space, 1),
      time: distanceFrom(time, method.defect ? 1 : 1 / (1 - 2 ** -method.order)),
    };
  }

  /** With a multistep formula, the companion in time gets the solution's local error as a source. */
  private defectOf({ mesh, past, end, injected = end.values, nearby }: StepRecord): Source {
    const { equations } = this;
    const { vectors, model } = equations.discrete;
    const { method } = model.settings;
    if (!method.defect) return {};
    const history = [{ ...end, values: injected }, ...past];
    const stored = history.map((at) => ({ clock: at.clock, values: equations.storedIn(mesh, at) }));
    return { defect: method.defect(vectors, stored), nearby };
  }
}
