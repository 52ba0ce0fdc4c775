/**
 * RKC with its own step on each level, on a grid that stands. A level steps as a whole, and meanwhile sums the terms on
 * its uncovered cells. Where two levels meet, those sums differ a little from what the fields have gained.
 */

import type { Buffer } from '../backend/heap.js';
import type { NodeTerms } from '../discretize/balance-terms.js';
import { nodeTermsOn } from '../discretize/balance-terms.js';
import { partOf } from '../discretize/semidiscretization.js';
import { runsIn } from '../grid/level.js';
import { copyRange } from '../grid/lists.js';
import type { CompositeGrid } from '../grid/mesh.js';
import { meshOf } from '../grid/mesh.js';
import type { Course, Pace } from '../integrate/controller.js';
import type { ExplicitStepper } from '../integrate/system.js';
import { instant } from '../integrate/time.js';
import { gather, spread } from '../interp/composite.js';
import type { BorderInTime } from '../interp/hermite.js';
import type { Advance, ExplicitStep, ExplicitTask } from './explicit-step.js';
import type { Footing, March, Marched } from './march.js';
import type { RunState, Stride, Tally } from './state.js';
import { countStep } from './state.js';
import { borderDuring, borderTask } from './subcycling.js';
import type { Workshop } from './workshop.js';

/** The grid stands for a whole step of the base grid, which is therefore at most this many of any other level's. */
const MOST_SUBSTEPS = 8;

/** One step of the base grid, under way. */
interface Crossing {
  readonly footing: Footing;
  readonly state: RunState;
  readonly tally: Tally;
  /** Known once the base grid has stepped. */
  end: number;
  /** By level. */
  readonly solutions: Buffer[];
  readonly strides: (Stride | undefined)[];
  readonly terms: NodeTerms;
  /** The same for one attempt, and for one stage. */
  readonly attempted: NodeTerms;
  readonly staged: NodeTerms;
}

function termsOfPart({ rest, sources, flows }: NodeTerms, mesh: CompositeGrid, depth: number): Buffer[] {
  return [partOf(rest, mesh, mesh.parts[depth]), partOf(sources, mesh, mesh.parts[depth]), flows[depth]];
}

export class LevelSteps implements March {
  readonly sharesFluxes = false;

  constructor(
    private readonly workshop: Workshop,
    private readonly explicit: ExplicitStep,
    private readonly stepper: ExplicitStepper,
  ) {}

  advance(footing: Footing, state: RunState, course: Course, tally: Tally): Marched {
    const { discrete } = this.workshop;
    const { machine, vectors, fieldCount } = discrete;
    const { levels, mesh, history } = footing;
    const [terms, attempted, staged] = [0, 1, 2].map(() => nodeTermsOn(discrete, mesh));
    vectors.clear(terms.whole);
    const [solutions, strides] = [
      spread(machine.heap, mesh, history[0].values, fieldCount),
      levels.map(({ stride }) => stride),
    ];
    const crossing = { footing, state, tally, end: Infinity, solutions, strides, terms, attempted, staged };
    const maxStep = Math.min(
      course.maxStep,
      ...strides.slice(1).map((stride) => MOST_SUBSTEPS * (stride?.pace.step ?? Infinity)),
    );
    const { clock, scales } = this.stepLevel(crossing, 0, { ...course, maxStep }, state.pace);
    const end = gather(machine.heap, mesh, solutions, fieldCount);
    mesh.fillHanging(end.values, fieldCount);
    return { clock, end, memory: [1], scales, terms, strides };
  }

  private stepLevel(
    crossing: Crossing,
    depth: number,
    course: Course,
    inherited: Pace,
    border?: BorderInTime,
  ): Advance {
    const {
      hierarchy,
      discrete: { machine, vectors },
    } = this.workshop;
    const { footing, state, tally, solutions, strides } = crossing;
    const [{ level }, finer] = [footing.levels[depth], footing.levels.at(depth + 1)?.level];
    const mark = machine.heap.mark();
    const history = [{ clock: instant(course.from), values: solutions[depth] }];
    const task = {
      mesh: meshOf(level),
      finer,
      history,
      stride: strides[depth],
      inherited,
      stepper: this.stepper,
      accounts: this.accountsOf(crossing, depth),
      ...borderTask(border),
    };
    const advance = this.explicit.advance(task, state.extents, course, tally);
    const { clock, stride } = advance;
    strides[depth] = stride;
    if (depth === 0) crossing.end = clock.time;
    else if (clock.time < crossing.end) countStep(tally, level);
    const [totals, attempted] = [crossing.terms, crossing.attempted].map((terms) =>
      termsOfPart(terms, footing.mesh, depth),
    );
    for (const [n, total] of totals.entries()) vectors.combine(total, [1, total], [1, attempted[n]]);

    let { end } = advance;
    if (finer) {
      const finerBorder = borderDuring(this.workshop, level, finer, course.from, advance);
      for (let from = course.from; from < clock.time; )
        from = this.stepLevel(crossing, depth + 1, { ...course, from, limit: clock.time }, stride.pace, finerBorder)
          .clock.time;
      end = hierarchy.updated(level, end, finer, solutions[depth + 1]);
    }
    vectors.copy(end, solutions[depth]);
    machine.heap.release(mark);
    return advance;
  }

  private accountsOf({ footing: { mesh }, attempted, staged }: Crossing, depth: number): ExplicitTask['accounts'] {
    const { vectors, fieldCount, machine } = this.workshop.discrete;
    const { form } = this.explicit;
    const patch = mesh.parts[depth].level;
    const [totals, terms] = [attempted, staged].map((all) => termsOfPart(all, mesh, depth));
    // The finest level is its own patch.
    const [patchValues, patchRates, patchForcing] = patch.finer
      ? [0, 1, 2].map(() => machine.heap.allocate(patch.nodes.size * fieldCount))
      : [];
    const runs = runsIn(patch.whole.nodes, patch.nodes);
    const onPatch = (whole: Buffer, result: Buffer | undefined): Buffer => {
      for (let run = 0, next = 0; result && run < runs.length; next += runs[run + 1], run += 2)
        copyRange(whole.values, runs[run] * fieldCount, result.values, next * fieldCount, runs[run + 1] * fieldCount);
      return result ?? whole;
    };
    return {
      open() {
        for (const total of totals) vectors.clear(total);
      },
      rates(clock, values, result, weight, forcing) {
        if (patch.finer) form.rates(meshOf(patch.whole), clock, values, result, undefined, forcing);
        const arrays = { rest: terms[0], sources: terms[1], flows: [terms[2]] };
        form.rates(
          meshOf(patch),
          clock,
          onPatch(values, patchValues),
          patchRates ?? result,
          arrays,
          forcing && onPatch(forcing, patchForcing),
        );
        for (const [n, total] of totals.entries()) vectors.combine(total, [1, total], [weight, terms[n]]);
      },
    };
  }
}
