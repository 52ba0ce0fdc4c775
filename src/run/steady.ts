/**
 * Tells when a run has reached its steady state, and finishes it there by Newton's method.
 *
 * The Jacobian of the steady equations is singular wherever an amount is conserved. So they are solved as a step of
 * implicit Euler that is far longer than the run: its limit is the steady state that has the same amounts.
 */

import { type Account, combineAccounts, type MassBudget } from '../amr/budget.js';
import { noSteadyState, type SolveFailure } from '../amr/failure.js';
import { scalesOf } from '../amr/scales.js';
import { compositeValues, type HierarchyState, type LevelState, meshOfLevels } from '../amr/state.js';
import { type HierarchyStage, HierarchySystem } from '../amr/systems/hierarchy-system.js';
import { changeAll } from '../analysis/global-error.js';
import type { Buffer } from '../backend/heap.js';
import { fillRoughly } from '../integrate/spectral-radius.js';
import { instant } from '../integrate/time.js';
import { formatNumber } from '../model/errors.js';
import { nextSwitch } from '../model/switches.js';
import type { Solver } from './solver.js';
import type { RunState } from './state.js';

/**
 * Newton's method takes over within this fraction of `scale` from the steady state, or within `timeTolerance` if that is
 * less. From further away it might find another state than the run would, or pass over an event.
 */
const NEAR = 1e-4;
/** It solves this much more closely than in a step, and needs no second iteration below the share `needless` of that distance. */
const NEWTON = { accuracy: 0.1, needless: 1e-3 };
/** A state is tried with this many steps, from the length of the run on, each this much longer than the last. The later ones show slow processes. */
const TRIALS = 9;
const LEAP = 1e3;
/** A trial's first correction is solved for `roughly`; one that is made, `closely`, or it would alter conserved amounts. */
const REDUCTION = { roughly: 1e-3, closely: 1e-9 };
/** A correction is only rounding unless it is `times` as large as what errors of a last `digit` make of it. */
const ROUNDING = { digit: 4 * Number.EPSILON, times: 10 };
/** The relative change of the fields by which the size of their terms is measured. */
const NUDGE = 1e-6;
/** A level that comes and goes keeps the steps from being still, so one in this many is tried regardless. */
const STEPS_PER_TRIAL = 32;
/**
 * Under a limiter, long steps are solved so roughly that they jitter about the steady state. So in that trial, after a
 * step above this `share` of the run that changed less than `most`, the steady state may be `times` that change away.
 */
const JITTER = { share: 0.25, most: 0.01, times: 10 };
/** Before any step, a run with no end has nothing else to tell its scale of time. */
const FIRST_SCALE = 1e-3;

/** The largest change in the state's last step, as a fraction of scale, and its field. */
export function lastChange({ model }: Solver, { levels, extents }: RunState): { size: number; field: number } {
  const scales = scalesOf(model, extents);
  const worst = { size: 0, field: 0 };
  // A step that held a jump leaves a history with no change in it.
  if (levels[0].history[0] === levels[0].history[1]) return { ...worst, size: Infinity };
  for (const { history } of levels) {
    const [now, before] = [history[0].values, (history[1] ?? history[0]).values];
    for (let entry = 0; entry < now.length; entry++) {
      const size = Math.abs(now[entry] - before[entry]) / scales[entry % scales.length];
      if (size > worst.size) Object.assign(worst, { size, field: entry % scales.length });
    }
  }
  return worst;
}

/** Where the next step of a run with no end must stop at the latest. */
export function openLimit({ model }: Solver, state: RunState): number {
  return (
    state.time +
    LEAP * Math.max(state.controller.step, state.time - model.settings.from, model.settings.firstStep ?? FIRST_SCALE)
  );
}

/** The failure of a run that has gone on for too long. */
export function neverSteady(solver: Solver, state: RunState): SolveFailure {
  const { name } = solver.model.fields[lastChange(solver, state).field];
  const { unstableState } = state.findings;
  const reason =
    unstableState &&
    `The one that it was near at t = ${formatNumber(unstableState.time, 3)} is unstable, and it may oscillate about that; give solve.until a time.`;
  return noSteadyState(state.time, name, reason);
}

/** The steady state, at the state's time and on its grid, if the state is near one and the data will leave it so. */
export function steadyStateNear(solver: Solver, state: RunState): RunState | undefined {
  const { model } = solver;
  const { from, timeTolerance } = model.settings;
  const near = Math.min(NEAR, timeTolerance);
  const [now, before] = state.clocks;
  if (!before || state.phase !== 'running') return undefined;
  const [change, share] = [lastChange(solver, state).size, (now.time - before.time) / (now.time - from)];
  const isDue = state.statistics.levels[0].steps % STEPS_PER_TRIAL === 0;
  if (change / share > near && !isDue) return undefined;
  const isJitter = isDue && share > JITTER.share && change < JITTER.most && model.output.events.length === 0;
  const reach = Math.max(near, isJitter ? JITTER.times * change : 0);
  const steps = Array.from({ length: TRIALS }, (_, count) => (now.time - from) * LEAP ** count);
  if (hasDataAhead(solver, now.time, steps)) return undefined;

  const system = new HierarchySystem(solver.equations, solver.transfers, state);
  // Each level is taken from its own solution, since injection alters a conserved amount anew in every step.
  const start = system.fromLevels(state.levels.map(({ own }) => own));
  const past = system.isComposite ? state.budget.densities.slice(0, 1) : system.stored(now, start);
  const stages = steps.map((step) => ({ clock: instant(now.time + step), weight: 1 / step, past }));
  const steady = endOfTrials(
    solver,
    system,
    start,
    stages,
    scalesOf(model, state.extents).map((scale) => reach * scale),
  );
  return steady === start ? state : steady && finished(solver, system, state, steady);
}

/** Whether a switch or a pulse in the data is yet to come, within steps of these lengths. */
function hasDataAhead(solver: Solver, time: number, steps: readonly number[]): boolean {
  const { switches, parameterValue } = solver.model;
  const nearness = (at: number): number => solver.nearness(at);
  return steps.some(
    (step) =>
      solver.pulses.safeStep(time, step) !== undefined ||
      nextSwitch(switches, time, time + step, nearness, parameterValue) !== undefined,
  );
}

/** The solution of the longest stage that the arithmetic can solve, unless a field moves by more than it is `allowed`. */
function endOfTrials(
  solver: Solver,
  system: HierarchySystem,
  start: Buffer,
  stages: readonly HierarchyStage[],
  allowed: readonly number[],
): Buffer | undefined {
  const { model, discrete } = solver;
  const { vectors, machine } = discrete;
  /** For each field, as a share of what it is allowed. */
  const distances = (a: Buffer, b: Buffer): number[] =>
    vectors
      .ranges(vectors.combine(vectors.like(a), [1, a], [-1, b]), allowed.length)
      .map(([low, high], field) => Math.max(high, -low) / allowed[field]);
  const mark = machine.heap.mark();
  let [values, mayIterate] = [start, true];
  // For as long as the change goes with the length of the step, the trials have not shown where it ends.
  let [isDrifting, last] = [true, NEWTON.needless / LEAP];
  // A field without dt conserves nothing, so its noise tells only if it grows with the step.
  let lastNoise: number[] = model.fields.map(({ evolves }) => (evolves ? 0 : Infinity));
  for (const stage of model.stored.length > 0 || model.isDriven ? stages : stages.slice(0, 1)) {
    machine.heap.release(mark, [values]);
    const solve = system.linearize(stage, values);
    const residual = system.residual(stage, values);
    const rounded = roundedOtherwise(solver, (at) => system.residual(stage, at), values, residual);
    const [correction, other] = [residual, rounded].map((rightSide) => solve(rightSide, REDUCTION.roughly));
    // The step is so long that its matrix is singular to rounding.
    if (!correction || !other) return isDrifting ? undefined : values;
    const noise = distances(correction, other);
    const sizes = distances(correction, vectors.clear(other));
    const size = Math.max(...sizes.map((own, field) => (own > ROUNDING.times * noise[field] ? own : 0)));
    if (size > 1) return undefined;
    // The step is so long that the rounding errors in a conserved amount add up to more than is allowed.
    if (noise.some((own, field) => own > Math.max(1, ROUNDING.times * lastNoise[field])))
      return isDrifting ? undefined : values;
    [isDrifting, last, lastNoise] = [last > 0 && size > (LEAP / 2) * last, size, noise];

    // Even a faint correction is made, since a linear solve would not see a slow process beneath it.
    const isFaint = size < NEWTON.needless;
    if (size === 0 || (isFaint && Math.max(...sizes) >= NEWTON.needless)) continue;
    const closer = isFaint ? correction : (solve(residual, REDUCTION.closely) ?? correction);
    values = vectors.combine(closer, [1, values], [-1, closer]);
    if (isFaint || !mayIterate) continue;
    machine.heap.release(mark, [values]);
    // A limiter may keep Newton's method from settling. The state is within the tolerance all the same.
    const solved = system.solve(stage, values, NEWTON.accuracy);
    [values, mayIterate] = [solved ?? values, solved !== undefined];
    if (distances(values, start).some((own, field) => own > 1 + ROUNDING.times * noise[field])) return undefined;
  }
  return values;
}

/**
 * The residual as other rounding errors would leave it. Those that differ from node to node come from other last digits of
 * the values. Those that do not, as where two equations round the same reaction differently, go with the size of its terms.
 */
function roundedOtherwise(
  { discrete }: Solver,
  residualAt: (values: Buffer) => Buffer,
  values: Buffer,
  residual: Buffer,
): Buffer {
  const { vectors, fieldCount } = discrete;
  // Each field has a factor of its own, so that the terms of two do not cancel.
  const factors = Array.from({ length: fieldCount }, (_, field) => Math.sqrt(1 / (1 + field)));
  const shaken = vectors.like(values);
  fillRoughly(shaken.values, [ROUNDING.digit]);
  const given = values.values;
  shaken.values.set(shaken.values.map((share, entry) => given[entry] * (1 + share)));
  const terms = residualAt(
    vectors.scaleByField(
      vectors.copy(values),
      factors.map((factor) => 1 + NUDGE * factor),
    ),
  );
  vectors.combine(terms, [1 / NUDGE, terms], [-1 / NUDGE, residual]);
  terms.values.set(terms.values.map((term) => Math.abs(term) || 0));
  const result = residualAt(shaken);
  vectors.addByField(
    result,
    factors.map((factor) => ROUNDING.digit * factor),
    terms,
  );
  return result;
}

/** The state with the steady solution in place of its history. Its companions move alike, which keeps its error. */
function finished(solver: Solver, system: HierarchySystem, state: RunState, steady: Buffer): RunState {
  const { discrete, equations } = solver;
  const { vectors } = discrete;
  const [owns, solutions] = [steady, system.injected(steady)].map((vector) => system.toLevels(vector));
  const moved = (values: Buffer, from: Buffer, to: Buffer): Buffer =>
    values === from ? to : vectors.combine(vectors.like(values), [1, values], [1, to], [-1, from]);
  const clocks = state.clocks.slice(0, 1);
  const result = changeAll(state, (one): HierarchyState => {
    const levels = one.levels.map(({ level, history, own, flags, needs }, depth): LevelState => {
      const old = state.levels[depth];
      const solution = moved(history[0], old.history[0], solutions[depth]);
      return { level, history: [solution], own: moved(own, old.own, owns[depth]), flags, needs };
    });
    const densities = system.isComposite
      ? [equations.implicit.stored(meshOfLevels(levels), clocks[0], compositeValues(discrete, levels))]
      : [];
    const budget = { ...one.budget, densities, totals: one.budget.totals.slice(0, 1) };
    return { ...one, levels, clocks, budget, phase: 'switched' };
  });
  return { ...result, budget: closedBudget(solver, state, result) };
}

/**
 * The budget with the steady rates, and with what was left of the transient. That is booked as one mode, which decays
 * in some time τ: each total gains τ · (last rate - steady rate), and τ follows from the change of the stored amount.
 */
function closedBudget({ discrete, equations, terms, model }: Solver, before: RunState, after: RunState): MassBudget {
  const { lastRates: last, totals, densities } = before.budget;
  if (model.balances.length === 0 || !last) return after.budget;
  const [mesh, [clock]] = [meshOfLevels(after.levels), after.clocks];
  const [old, values] = [before, after].map(({ levels }) => compositeValues(discrete, levels));
  const past = equations.implicit.stored(mesh, clock, values);
  const { lastRates } = terms.overStages(mesh, [{ weight: 1, stage: { clock, weight: 0, past }, values }]);
  const [from, to] = [densities[0] ?? equations.implicit.stored(mesh, clock, old), past].map((all) =>
    terms.amounts(mesh, all),
  );
  const net = ({ source, inflow, outflow }: Account): number =>
    inflow.reduce((total, rate, entry) => total + rate - outflow[entry], source);
  const closed = combineAccounts([1, last], [-1, lastRates]).map((excess, balance) => {
    const decay = (to[balance] - from[balance]) / net(excess);
    // In a closed system that is a quotient of rounding errors.
    const isTime = Math.abs(decay) <= LEAP * (clock.time - model.settings.from);
    return combineAccounts([1, [totals[0][balance]]], [isTime ? decay : 0, [excess]])[0];
  });
  return { ...after.budget, totals: [closed], lastRates };
}
