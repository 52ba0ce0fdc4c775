/** Where a run opens: at the model's start, or at a checkpoint. */

import type { SolveFailure } from '../amr/failure.js';
import { withCompanions } from '../analysis/global-error.js';
import { startingState } from '../integrate/controller.js';
import { formatNumber, ModelError } from '../model/errors.js';
import type { Model } from '../model/model.js';
import { firstDifference, redefinedOutputs, storable } from '../model/schema/changes.js';
import type { Output, Report } from '../output/report.js';
import type { Monitor } from '../refine/monitors/user.js';
import { withAmountsMeasuredAnew } from './checkpoints/amounts.js';
import type { Checkpoint } from './checkpoints/checkpoint.js';
import { damaged } from './checkpoints/container.js';
import { restoredState } from './checkpoints/saved-state.js';
import { blindSpots } from './diagnostics/blind-spots.js';
import { Solver } from './solver.js';
import { startOf } from './start-from.js';
import type { RunState } from './state.js';
import { floatingFields } from './undetermined.js';

export interface Opening {
  readonly solver: Solver;
  readonly state: RunState;
  /** Why the fields without `dt` could not be solved for at the start. The first step reports it. */
  readonly failure?: SolveFailure;
  /** The warnings that do not follow from the state. */
  readonly warnings: readonly string[];
  /** The notes that do not follow from the state. */
  readonly notes: readonly string[];
  /** What the run had done before its checkpoint. `events` has only those that are still watched as they were. */
  readonly past?: Pick<Report, 'events' | 'seconds'> & {
    readonly outputs: readonly Output[];
    readonly hasStopped: boolean;
    readonly wasSteady: boolean;
    readonly observers: Checkpoint['observers'];
  };
}

function atStart(model: Model, monitor: Monitor | undefined): Opening {
  const { origin, warnings } = startOf(model);
  const solver = new Solver(model, monitor, origin);
  return {
    solver,
    ...solver.start(),
    warnings: [...model.warnings, ...warnings, ...blindSpots(solver.discrete)],
    notes: floatingFields(solver.equations),
  };
}

function atCheckpoint(model: Model, monitor: Monitor | undefined, checkpoint: Checkpoint): Opening {
  const { definition, settings } = model;
  const { model: before, report } = checkpoint;
  const solver = new Solver(model, monitor);
  let state = restoredState(solver.discrete, checkpoint.state);
  const now = `t = ${formatNumber(state.time)}`;
  const isEndChanged = settings.until !== checkpoint.settings.until;
  if (isEndChanged && settings.until < state.time)
    throw new ModelError(`the run has reached ${now} already; choose a later time`, ['solve', 'until']);

  const warnings = [...checkpoint.notes, ...model.warnings];
  const notes = [...(checkpoint.remarks ?? [])];
  const { method, coupling, levels } = checkpoint.settings;
  if (levels !== settings.levels && state.statistics.unresolved) {
    notes.push(`Up to ${now}, the level limit (solve.levels: ${levels}) kept spaceTolerance from being met.`);
    state = { ...state, statistics: { ...state.statistics, unresolved: undefined } };
  }
  if (!checkpoint.state.hasCellMeans || coupling !== settings.coupling || levels > 1 !== settings.levels > 1)
    state = withAmountsMeasuredAnew(solver, state, report.outputs[report.outputs.length - 1].budget);
  if (method !== settings.method.name || coupling !== settings.coupling || levels !== settings.levels)
    state = solver.adopt(state);
  if (settings.coupling === 'conservative' && state.budget.densities.length === 0)
    throw damaged('its state does not fit its model');
  if (settings.estimateError && !state.companions && state.companionsLost === undefined) {
    warnings.push(`The error estimate counts only the errors made from ${now} on.`);
    state = withCompanions(state);
  }
  const isSolvedAnew =
    firstDifference({ ...before.solve, start: 0 }, { ...storable(definition).solve, start: 0 }) !== undefined;
  // Steps that crept under the old settings are not held against the new.
  if (isSolvedAnew)
    state = { ...state, controller: { ...state.controller, ...startingState(state.controller.step, state.time) } };

  if (firstDifference(before.solve.refineOn, definition.solve.refineOn)) state = { ...state, refinedSizes: undefined };

  const [oldEvents, newEvents] = [before, definition].map(
    ({ output }) => new Map(Object.entries(output?.events ?? {})),
  );
  const isKept = (name: string): boolean =>
    oldEvents.has(name) && !firstDifference({ ...oldEvents.get(name), stop: 0 }, { ...newEvents.get(name), stop: 0 });
  for (const name of newEvents.keys())
    if (!isKept(name)) warnings.push(`The event ${name} is watched only from ${now} on.`);
  for (const output of redefinedOutputs(before, definition))
    warnings.push(`The ${output} was redefined at ${now}; its results up to then are of the old definition.`);
  const goesOn =
    isEndChanged || (report.steady ? isSolvedAnew : firstDifference(before.output?.events, definition.output?.events));
  return {
    solver,
    state,
    warnings: [...new Set(warnings)],
    notes: [...new Set(notes)],
    past: {
      outputs: checkpoint.isAtOutput ? report.outputs : report.outputs.slice(0, -1),
      events: Object.fromEntries(Object.entries(report.events).filter(([name]) => isKept(name))),
      seconds: report.seconds,
      observers: checkpoint.observers,
      hasStopped: checkpoint.hasStopped && !goesOn,
      wasSteady: report.steady === true && !goesOn,
    },
  };
}

/** A run that was saved before its first step begins again. */
export function open(model: Model, monitor?: Monitor, checkpoint?: Checkpoint): Opening {
  return checkpoint && checkpoint.state.phase !== 'start'
    ? atCheckpoint(model, monitor, checkpoint)
    : atStart(model, monitor);
}
