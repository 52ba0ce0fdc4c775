/** The composite coupling: the uncovered cells of all levels form one system, on which the method takes one step. */

import type { TimeWindow } from '../../integrate/attempts.js';
import type { CompositeTask, Conservation } from '../conservation/conservation.js';
import type { HierarchyState } from '../state.js';
import { countStep, countsOf, type Statistics } from '../statistics.js';
import type { StepControl } from '../step-control.js';
import type { GridStep } from '../systems/grid-step.js';
import type { CoupledStep, Coupling } from './coupling.js';
import type { Crossing, StandingGrid } from './standing-grid.js';

export class CompositeCoupling<Step extends GridStep> implements Coupling {
  constructor(
    private readonly grid: StandingGrid,
    private readonly control: StepControl,
    private readonly conservation: Conservation<Step>,
  ) {}

  step(state: HierarchyState, window: TimeWindow, statistics: Statistics): CoupledStep {
    return this.grid.step(state, window, statistics, (task) => this.cross(task, statistics));
  }

  private cross(task: CompositeTask, statistics: Statistics): Crossing {
    const { control, conservation } = this;
    const { state, levels, window } = task;
    const effort = { newton: 0, linear: 0 };
    const problem = conservation.problemOf(task, effort);
    const search = { window, controller: state.controller, statistics };
    const accepted = control.onGrid(problem, state.extents, { remapped: problem.remapped }, search);
    for (const { level } of levels) {
      countStep(statistics, level);
      countsOf(statistics, level).newton += effort.newton;
      countsOf(statistics, level).linear += effort.linear;
    }

    const { clock, controller, result } = accepted;
    const settled = problem.settle(result.step);
    return {
      ...settled,
      accepted,
      scales: result.scales,
      stepStates: [settled.radius && { ...settled.radius, controller }],
      replay(other, variation) {
        const varied = conservation.problemOf(other, { newton: 0, linear: 0 }, { variation, taken: result.step });
        return varied.settle(control.replayed(window.from, clock, varied.take(clock, 0)));
      },
    };
  }
}
