/**
 * Explicit steps with conservative coupling. The grid changes only between steps of the base grid, and the budget sums
 * the terms of every stage with that stage's weight.
 */

import type { Buffer } from '../backend/heap.js';
import type { Term } from '../backend/vectors.js';
import type { CompositeGrid } from '../grid/mesh.js';
import type { Course } from '../integrate/controller.js';
import type { Snapshot } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { spread } from '../interp/composite.js';
import { Amounts } from './amounts.js';
import { pastOf } from './coupling.js';
import { carryDensities } from './densities.js';
import { Diffusion } from './diffusion.js';
import type { Driver } from './driver.js';
import { ExplicitStep, explicitStepper } from './explicit-step.js';
import { byLevels, fieldsOn, onFollowingGrid } from './following.js';
import type { Accounts } from './ledger.js';
import { combineAccounts } from './ledger.js';
import { LevelSteps } from './level-steps.js';
import type { Footing, March, Marched } from './march.js';
import { StageByStage } from './stage-by-stage.js';
import type { Books, LevelState, RunState, Stride, Tally } from './state.js';
import type { Workshop } from './workshop.js';

/** Up to this step times eigenvalue, diffusion covers no more than a cell. */
const LEAST_STIFFNESS = 4;

export class ExplicitConservative implements Driver {
  private readonly march: March;
  private readonly amounts: Amounts;
  private readonly diffusion: Diffusion;
  private readonly depth: number;

  constructor(private readonly workshop: Workshop) {
    const { settings } = workshop.discrete.model;
    const [explicit, stepper] = [new ExplicitStep(workshop), explicitStepper(settings)];
    this.amounts = new Amounts(workshop);
    this.diffusion = new Diffusion(workshop.discrete);
    this.depth = stepper.depth;
    this.march =
      settings.method === 'rkc'
        ? new LevelSteps(workshop, explicit, stepper)
        : new StageByStage(workshop, explicit, stepper, this.amounts.advected);
  }

  step(state: RunState, course: Course, tally: Tally): ReturnType<Driver['step']> {
    const { workshop } = this;
    const before = structuredClone(tally);
    const within = { time: course.from, midStep: (course.from + course.limit) / 2 };
    const { levels, solved, marched, books, history } = onFollowingGrid(
      workshop,
      state,
      within,
      (levels, mesh) => {
        // A step that is taken again on a larger grid counts once.
        Object.assign(tally, structuredClone(before));
        const { history, densities, totals } = this.carry(state, levels, mesh, within);
        const footing = {
          levels,
          mesh,
          history,
          masses: this.amounts.massesOn(mesh, history[0].clock, history[0].values),
        };
        const marched = this.march.advance(footing, state, course, tally);
        const books = { ...state.books, mesh, ...this.settle(footing, marched, densities, totals, course.from) };
        return {
          levels,
          marched,
          books,
          solved: byLevels(workshop, levels, marched.clock, marched.end, marched.scales),
          history,
        };
      },
      (step) => step.solved.map(({ demand }) => demand),
    );

    const { clock, strides } = marched;
    const { machine, fieldCount } = workshop.discrete;
    const isRegridded = !books.mesh.isMadeOf(state.books.mesh.levels);
    const earlier = history
      .slice(0, this.depth - 1)
      .map(({ values }, age) =>
        isRegridded ? spread(machine.heap, books.mesh, values, fieldCount) : levels.map((level) => level.history[age]),
      );
    return {
      levels: solved.map(({ solution, demand }, depth) => {
        const { level } = levels[depth];
        workshop.hierarchy.record(tally, level, clock, demand);
        return {
          level,
          history: [solution, ...earlier.map((vectors) => vectors[depth])],
          own: solution,
          flags: demand.flags,
          needs: demand.needs,
          stride: strides[depth],
        };
      }),
      clocks: [clock, ...history.map((past) => past.clock)].slice(0, this.depth),
      pace: (strides[0] as Stride).pace,
      books,
    };
  }

  /** The history on the new grid, with the amounts that it had on the old. */
  private carry(
    state: RunState,
    levels: readonly LevelState[],
    mesh: CompositeGrid,
    clock: Clock,
  ): { history: Snapshot[]; densities: readonly Buffer[]; totals: readonly Accounts[] } {
    const { discrete, form, ledger } = this.workshop;
    const { clocks } = pastOf(state, clock);
    const fields = fieldsOn(discrete, levels, mesh);
    const history = fields.map((values, age) => ({ clock: clocks[age], values }));
    const { densities } = carryDensities(this.workshop, state, mesh, fields, clocks);
    if (mesh.isMadeOf(state.books.mesh.levels)) return { ...state.books, history };

    const totals = history.map((past, age) => {
      const excess = this.amounts.absorbWithinBounds(mesh, past.clock, past.values, densities[age]);
      return combineAccounts([1, state.books.totals[age]], [1, ledger.jump(mesh, excess)]);
    });
    return { history, totals, densities: history.map((past) => form.stored(mesh, past.clock, past.values)) };
  }

  private settle(
    { mesh, masses }: Footing,
    marched: Marched,
    earlier: readonly Buffer[],
    totals: readonly Accounts[],
    from: number,
  ): Pick<Books, 'densities' | 'totals' | 'lastRates'> {
    const { discrete, form, ledger } = this.workshop;
    const {
      model: { balances, stored: slots },
      vectors,
      fieldCount,
    } = discrete;
    const { clock, end, memory, terms } = marched;
    const isShared = this.march.sharesFluxes || mesh.parts.length === 1;
    // The stages follow the fields by the chain rule, which keeps a nonlinear amount only to the time error.
    const isExact = isShared && this.amounts.areLinear;
    let newest = form.stored(mesh, clock, end);
    const change = vectors.combine(
      vectors.like(newest),
      [1, newest],
      ...memory.map((factor, age): Term => [-factor, earlier[age]]),
    ).values;
    const rest = terms.rest.values;
    const addStorage = (node: number, share: (field: number) => number): void => {
      for (let balance = 0; balance < balances.length; balance++) {
        const { field, stored } = balances[balance];
        if (stored)
          rest[node * balances.length + balance] += share(field) * change[node * slots.length + slots.indexOf(stored)];
      }
    };
    for (let node = 0; !isExact && node < mesh.size; node++) addStorage(node, () => 1);
    mesh.lump(rest, balances.length);
    // An exact step leaves nothing but where a condition sets the value.
    for (const { level, first } of isExact ? mesh.parts : []) {
      const { nodes, onBoundary } = discrete.layout(level).wall;
      for (const node of onBoundary.map((row) => first + nodes[row]))
        addStorage(node, (field) => masses.shareAt(node * fieldCount + field));
    }
    let gained = ledger.accountsOf(mesh, clock, terms);
    const step = clock.time - from;
    // The shadow in space is better off without: the fluxes of two levels differ by their truncation errors.
    if (!isExact && balances.length > 0 && (isShared || this.workshop.tape.role !== 'space')) {
      const stiffness = isShared ? 0 : step * (marched.strides.at(-1)?.spectralRadius ?? 0);
      gained = combineAccounts([1, gained], [1, ledger.jump(mesh, this.correct(mesh, marched, newest, stiffness))]);
      newest = form.stored(mesh, clock, end);
    }
    const total = combineAccounts([1, gained], ...memory.map((factor, age) => [factor, totals[age]] as const));
    return {
      densities: [newest, ...earlier].slice(0, this.depth),
      totals: [total, ...totals].slice(0, this.depth),
      lastRates: combineAccounts([1 / step, total], [-1 / step, totals[0]]),
    };
  }

  /** Takes what is left of the balances out of the solution. It gives the excess where conditions set the values. */
  private correct(mesh: CompositeGrid, { clock, end, terms }: Marched, densities: Buffer, stiffness: number): Buffer {
    const {
      model: { balances, stored: slots },
      vectors,
      fieldCount,
    } = this.workshop.discrete;
    const pairs = balances.flatMap(({ field, stored }, balance) =>
      stored ? [{ field, balance, slot: slots.indexOf(stored) }] : [],
    );
    const source = vectors.clear(vectors.like(end));
    const [byField, rest] = [source.values, terms.rest.values];
    for (const { field, balance } of pairs)
      for (let node = 0; node < mesh.size; node++)
        byField[node * fieldCount + field] = rest[node * balances.length + balance];
    const [surplus, target] = [
      (stiffness > LEAST_STIFFNESS ? this.diffusion.spread(mesh, source, stiffness) : source).values,
      densities.values,
    ];
    for (const { field, slot } of pairs)
      for (let node = 0; node < mesh.size; node++)
        target[node * slots.length + slot] -= surplus[node * fieldCount + field];
    return this.amounts.absorbWithinBounds(mesh, clock, end, densities);
  }
}
