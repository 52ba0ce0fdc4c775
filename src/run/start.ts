/** The states from which a method starts: at the start of a run, after a jump in the data, and after a change of settings. */

import { type BudgetTerms, combineAccounts, type MassBudget } from '../amr/budget.js';
import { carryDensities } from '../amr/conservation/densities.js';
import type { Coupling } from '../amr/couplings/coupling.js';
import { SolveFailure } from '../amr/failure.js';
import { firstLevels } from '../amr/hierarchy/first-levels.js';
import type { InitialValues } from '../amr/hierarchy/initial-values.js';
import type { Transfers } from '../amr/hierarchy/transfers.js';
import { type Extent, scalesOf, startingExtents, widened } from '../amr/scales.js';
import { compositeValues, type HierarchyState, type LevelState, meshOfLevels } from '../amr/state.js';
import { extremeAt } from '../amr/statistics.js';
import { HierarchySystem } from '../amr/systems/hierarchy-system.js';
import type { Buffer } from '../backend/heap.js';
import type { Equations } from '../discretize/equations.js';
import { meshOf } from '../grid/mesh.js';
import { RunSet } from '../grid/run-set.js';
import { startingState } from '../integrate/controller.js';
import type { Clock } from '../integrate/time.js';
import { spread } from '../interp/composite.js';
import { fieldOf, jetsIn } from '../model/language/symbols.js';
import type { Model } from '../model/model.js';
import type { Refiner } from '../refine/refiner.js';
import type { Finding, RunState } from './state.js';
import { findUndetermined } from './undetermined.js';

/** After a jump a method begins at first order, and tries a step that is this many times shorter than its last. */
const SHORTER_AFTER_JUMP = 10;
/** First values that must change by this fraction of scale contradict a constraint. Less may be the error of the grid. */
const CONTRADICTION = 0.05;
/** Those that need change by no more than this are kept, as they are then exact on any level. */
const SATISFIED = 1e-6;

function hasInitial({ definition, fields }: Model, field: number): boolean {
  const { initial, exact } = definition.fields[fields[field].name];
  return (initial ?? exact ?? definition.solve.start) !== undefined;
}

/** The fields in a field's equation. */
function inputsOf({ fields }: Model, field: number): number[] {
  return jetsIn(fields[field].equation).map(fieldOf);
}

export class Starts {
  private readonly keepsBudget: boolean;
  private readonly isConservative: boolean;

  constructor(
    private readonly equations: Equations,
    private readonly refiner: Refiner,
    private readonly initial: InitialValues,
    private readonly transfers: Transfers,
    private readonly terms: BudgetTerms,
    private readonly coupling: Coupling,
  ) {
    const { balances, settings } = equations.discrete.model;
    this.isConservative = settings.coupling === 'conservative';
    this.keepsBudget = this.isConservative || balances.length > 0;
  }

  /** The first state. If its fields without `dt` cannot be solved for, it holds their guesses, beside the failure. */
  first(
    clock: Clock,
    instant: number,
  ): { state: HierarchyState; findings: RunState['findings']; failure?: SolveFailure } {
    const { equations } = this;
    const { discrete } = equations;
    const { fields } = discrete.model;
    const { levels, extents } = firstLevels(discrete, this.refiner, this.initial, clock);
    const given = this.opened(levels, extents, clock);
    if (fields.every(({ evolves, isAlgebraic }) => evolves && !isAlgebraic)) return { state: given, findings: {} };

    const guessed = this.constrained(given, instant);
    const outcome = this.consistent(guessed, instant);
    const solved = outcome instanceof SolveFailure ? undefined : outcome;
    const undetermined = findUndetermined(equations, guessed, solved?.state, instant);
    if (outcome instanceof SolveFailure || undetermined?.failure)
      return { state: given, findings: {}, failure: undetermined?.failure ?? (outcome as SolveFailure) };

    // Where a field without dt is given too, either its first values or the constrained field's may have been meant.
    const isAmbiguous = (field: number): boolean =>
      fields[field].evolves &&
      hasInitial(discrete.model, field) &&
      inputsOf(discrete.model, field).some((other) => !fields[other].evolves && !fields[other].isAlgebraic);
    const findings = {
      undetermined: undetermined?.finding,
      replaced: this.largeChange(given, guessed, isAmbiguous),
      overwritten: this.largeChange(
        guessed,
        outcome.stepped,
        (field) => fields[field].evolves && !fields[field].isAlgebraic,
      ),
    };
    // New nodes take the initial function only while that is what the fields hold.
    const { phase } = guessed;
    const controller = startingState(phase === 'start' ? instant : SHORTER_AFTER_JUMP * instant, clock.time);
    return { state: { ...outcome.state, phase, controller }, findings };
  }

  /** Past a jump the history tells nothing. The method starts again, with a short step and the new boundary values. */
  afterJump(state: HierarchyState, clock: Clock): HierarchyState {
    const { equations } = this;
    const { discrete, implicit } = equations;
    const { vectors } = discrete;
    const levels = this.conforming(
      state.levels.map(({ stepState: _, ...before }) => {
        const [solution, own] = [before.history[0], before.own].map((values) =>
          equations.withBoundaryValues(before.level, clock, values),
        );
        return { ...before, history: [solution], own };
      }),
    );
    const controller = { ...state.controller, step: state.controller.step / SHORTER_AFTER_JUMP };
    const restarted = { ...state, levels, clocks: [state.clocks[0]], controller };
    if (!this.keepsBudget) return restarted;

    const mesh = meshOfLevels(levels);
    const [before, after] = [state.levels, levels].map((list) =>
      implicit.stored(mesh, state.clocks[0], compositeValues(discrete, list)),
    );
    const change = vectors.combine(after, [1, after], [-1, before]);
    const totals = [combineAccounts([1, state.budget.totals[0]], [1, this.terms.jump(mesh, change)])];
    const densities = state.budget.densities.slice(0, 1).map((old) => vectors.combine(before, [1, old], [1, change]));
    return { ...restarted, budget: { ...state.budget, totals, densities, lastRates: undefined } };
  }

  /** With another method, coupling or number of levels, only the solution is kept, and the method starts again from it. */
  afterChange(state: HierarchyState): HierarchyState {
    const { equations } = this;
    const most = equations.discrete.model.settings.levels;
    const levels = this.conforming(
      state.levels.slice(0, most).map(({ level, history: [own], flags, needs }, depth) => ({
        level,
        history: [own],
        own,
        flags: depth + 1 < most ? flags : RunSet.EMPTY,
        needs,
      })),
    );
    const [mesh, clocks] = [meshOfLevels(levels), state.clocks.slice(0, 1)];
    const values = compositeValues(equations.discrete, levels);
    const densitiesOnMesh = (): Buffer =>
      state.budget.densities.length > 0
        ? carryDensities(equations, state, mesh, [values], clocks).densities[0]
        : equations.implicit.stored(mesh, clocks[0], values);
    const densities = this.isConservative ? [densitiesOnMesh()] : [];
    const budget = { ...state.budget, mesh, densities, totals: state.budget.totals.slice(0, 1) };
    return { ...state, levels, clocks, budget, phase: 'switched' };
  }

  /**
   * Solves the equations without `dt` for their own fields, with the others held, if one of those fields is under a `dt`
   * elsewhere. A step would keep what that `dt` stores, and so pass a wrong first value on to the other fields.
   */
  private constrained(given: HierarchyState, instant: number): HierarchyState {
    const { model, vectors } = this.equations.discrete;
    const { fields } = model;
    // A field without dt that has no first values of its own takes them from the constraint.
    const isKnown = (field: number): boolean =>
      fields[field].isAlgebraic || fields[field].evolves || hasInitial(model, field);
    const isHeld = fields.map(({ isAlgebraic }, field) => !isAlgebraic || !inputsOf(model, field).every(isKnown));
    if (!fields.some(({ evolves }, field) => evolves && !isHeld[field])) return given;

    const [system, [clock]] = [new HierarchySystem(this.equations, this.transfers, given), given.clocks];
    const guess = system.fromLevels(given.levels.map(({ own }) => own));
    const found = system.solveHolding({ clock, weight: 1 / instant, past: system.stored(clock, guess) }, guess, isHeld);
    if (!found) return given;
    const solutions = system.toLevels(system.injected(found));
    const levels = given.levels.map((state, depth) => ({
      ...state,
      history: [solutions[depth]],
      own: solutions[depth],
    }));
    const extents = startingExtents(vectors, fields.length, solutions).map((extent, field) =>
      isHeld[field] ? given.extents[field] : extent,
    );
    const solved: HierarchyState = { ...this.opened(levels, extents, clock), phase: 'switched' };
    return this.largeChange(given, solved, (field) => !isHeld[field], SATISFIED) ? solved : given;
  }

  /**
   * Makes the fields without `dt` consistent, by a step of length `instant` after which the other fields are put back.
   * That serves also where their equations hold the rates of other fields, as a pressure equation does.
   */
  private consistent(
    guessed: HierarchyState,
    instant: number,
  ): { state: HierarchyState; stepped: HierarchyState } | SolveFailure {
    const { vectors, model } = this.equations.discrete;
    const [{ extents }, [clock]] = [guessed, guessed.clocks];
    const end = clock.time + instant;
    const window = { from: clock.time, limit: end, until: end, maxStep: instant };
    const controller = startingState(instant, clock.time);
    let stepped: HierarchyState;
    try {
      stepped = this.coupling.step({ ...guessed, controller }, window, { levels: [] }).state;
    } catch (failure) {
      if (failure instanceof SolveFailure) return failure;
      throw failure;
    }
    // The older solution of the new history is the start, with the new values of the fields without dt.
    const solved = stepped.levels.map((state) => ({ ...state, history: [state.history[1]], own: state.history[1] }));
    const solutions = solved.map(({ own }) => own);
    const found = startingExtents(vectors, extents.length, solutions);
    const known = extents.map((extent, field) => (model.fields[field].evolves ? extent : found[field]));
    return { state: this.opened(solved, known, clock), stepped };
  }

  /** The largest change on the base grid, in the fields that count and away from conditions, if it is above `least` · scale. */
  private largeChange(
    before: HierarchyState,
    after: HierarchyState,
    counts: (field: number) => boolean,
    least = CONTRADICTION,
  ): Finding | undefined {
    const { discrete } = this.equations;
    const { model, vectors, fieldCount } = discrete;
    const [
      {
        level,
        history: [from],
      },
      {
        history: [to],
      },
    ] = [before.levels[0], after.levels[0]];
    const scales = scalesOf(model, widened(vectors, before.extents, [to]));
    const [old, values, replaced] = [from.values, to.values, discrete.replacedOn(meshOf(level))];
    const weights = scales.map((scale, field) => Number(counts(field)) / scale);
    let [largest, finding]: [number, Finding | undefined] = [least, undefined];
    for (let entry = 0; entry < values.length; entry++) {
      const [node, field, change] = [
        Math.floor(entry / fieldCount),
        entry % fieldCount,
        Math.abs(values[entry] - old[entry]),
      ];
      if (change * weights[field] > largest && !((replaced[node] >> field) & 1))
        [largest, finding] = [change * weights[field], { ...extremeAt(change, before.time, level, node), field }];
    }
    return finding;
  }

  private opened(given: readonly LevelState[], extents: readonly Extent[], clock: Clock): HierarchyState {
    const levels = this.conforming(given);
    const [controller, budget] = [startingState(0, clock.time), this.firstBudget(levels, clock)];
    return { time: clock.time, clocks: [clock], levels, extents, budget, controller, phase: 'start' };
  }

  /** Boundary values that disagree with the initial ones count as the first inflow. */
  private firstBudget(levels: readonly LevelState[], clock: Clock): MassBudget {
    const { discrete, implicit } = this.equations;
    const { model, fieldCount, vectors } = discrete;
    const mesh = meshOfLevels(this.keepsBudget ? levels : levels.slice(0, 1));
    if (!this.keepsBudget) return { mesh, densities: [], initial: [], totals: [[]] };

    const values = compositeValues(discrete, levels);
    const densities = implicit.stored(mesh, clock, values);
    const raw = this.initial.on(mesh, clock.time);
    const [to, from, replaced] = [raw.values, values.values, discrete.replacedOn(mesh)];
    for (let entry = 0; entry < to.length; entry++) {
      const field = entry % fieldCount;
      const isSet = (replaced[(entry - field) / fieldCount] >> field) & 1 && model.fields[field].evolves;
      if (!isSet || !Number.isFinite(to[entry])) to[entry] = from[entry];
    }
    const before = implicit.stored(mesh, clock, raw);
    const initial = this.terms.amounts(mesh, before);
    const jump = this.terms.jump(mesh, vectors.combine(before, [1, densities], [-1, before]));
    return { mesh, densities: this.isConservative ? [densities] : [], initial, totals: [jump] };
  }

  /** On a composite grid, hanging nodes have the values of their parents from the start. */
  private conforming(levels: readonly LevelState[]): readonly LevelState[] {
    if (!this.isConservative) return levels;
    const { discrete } = this.equations;
    const [mesh, values] = [meshOfLevels(levels), compositeValues(discrete, levels)];
    this.equations.implicit.hanging.fill(mesh, values);
    const solutions = spread(discrete.machine.heap, mesh, values, discrete.fieldCount);
    return solutions.map((own, depth) => ({ ...levels[depth], history: [own], own }));
  }
}
