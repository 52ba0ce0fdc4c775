/**
 * Refluxing (Berger and Colella, 1989). Each level sums the terms on its uncovered cells over its own steps. Where two
 * levels meet, those sums differ a little from what the fields have gained, and the difference is put back.
 */

import { type NodeTerms, nodeTermsOn } from '../../discretize/balance-terms.js';
import type { Equations } from '../../discretize/equations.js';
import { partOf } from '../../discretize/semidiscretization.js';
import type { Level } from '../../grid/level.js';
import type { Clock } from '../../integrate/time.js';
import { spread } from '../../interp/composite.js';
import { compositeValues, type LevelState } from '../state.js';
import { sumsOnUncovered, type TermSums } from '../systems/term-sums.js';
import type { CompositeTask, Settled } from './conservation.js';
import type { Correction, StepGrid } from './correction.js';

/** For one step of the base grid. */
export class Refluxing {
  /** The levels to step, with the amounts that they had on the old grid. */
  readonly levels: readonly LevelState[];
  private readonly grid: StepGrid;
  private readonly terms: NodeTerms;
  private readonly sums: readonly TermSums[];

  constructor(
    private readonly equations: Equations,
    private readonly correction: Correction,
    task: CompositeTask,
    private readonly keepsAmounts = true,
  ) {
    const { discrete } = equations;
    this.grid = correction.carry(task, keepsAmounts);
    const { mesh, past } = this.grid;
    const solutions = spread(discrete.machine.heap, mesh, past[0].values, discrete.fieldCount);
    this.levels = task.levels.map((level, depth) => ({ ...level, history: [solutions[depth]] }));
    this.terms = nodeTermsOn(discrete, mesh);
    discrete.vectors.clear(this.terms.whole);
    this.sums = mesh.parts.map(({ level }) => sumsOnUncovered(equations, level));
  }

  sumsOn({ lattice }: Level): TermSums {
    return this.sums[lattice.depth];
  }

  /** Adds the sums of a level's accepted step. */
  add({ lattice: { depth } }: Level, { total }: TermSums): void {
    const [{ mesh }, { rest, sources, flows }] = [this.grid, this.terms];
    const part = mesh.parts[depth];
    for (const [sum, term] of [
      [partOf(rest, mesh, part), total.rest],
      [partOf(sources, mesh, part), total.sources],
      [flows[depth], total.flows[0]],
    ])
      this.equations.discrete.vectors.combine(sum, [1, sum], [1, term]);
  }

  /** From the levels at the end of the step. `radius` is the finest one's spectral radius. */
  settle(stepped: readonly LevelState[], clock: Clock, radius: number): Settled {
    const { discrete } = this.equations;
    const { grid, terms, levels } = this;
    const values = compositeValues(discrete, stepped);
    grid.mesh.fillHanging(values.values, discrete.fieldCount);
    const refluxing = { stiffness: (clock.time - grid.past[0].clock.time) * radius, isApplied: this.keepsAmounts };
    const budget = this.correction.settle(grid, { end: { clock, values }, pastWeights: [1], terms, refluxing });
    return { levels, values, budget };
  }
}
