/** Which other grids a run is compared with, and the work that they may take. */

import { type Resized, resized, withoutLastLevel } from '../../analysis/check/resized.js';
import type { Doubt } from '../../analysis/check/verdict.js';
import { clamp } from '../../expr/counting.js';
import type { Model } from '../../model/model.js';
import type { Report } from '../../output/report.js';
import type { Job } from './trial.js';

/** The sizes of a trial's cells over the run's. On a grid nearer than `near`, chance would outweigh the change in size. */
const FACTOR = { coarse: 2, near: Math.SQRT2, fine: 0.5 };
/**
 * A trial may take a share of the run's work, and `floor` more, which is a second or two. A coarser one that needs more is
 * in trouble. A finer one is a last resort, unless it takes less than `cheap` over the number of fields.
 */
const BUDGET = { ofCoarser: 1, ofFiner: 3, floor: 5e6, cheap: 5e6 };

export interface Trial extends Job {
  readonly factor: number;
}

/** For a trial with cells `factor` times as large as those of a run that has done this work. */
export function budgetFor(work: number, factor: number = FACTOR.coarse): number {
  return (factor > 1 ? BUDGET.ofCoarser : BUDGET.ofFiner) * work + BUDGET.floor;
}

/** The model that has the same end and outputs as a run that a program has taken beyond its own, or past an event. */
export function asRun(model: Model, { time, events, outputs }: Pick<Report, 'time' | 'events' | 'outputs'>): Model {
  const { definition, settings } = model;
  const until = Math.max(time, settings.until);
  const watched = Object.entries(definition.output?.events ?? {}).map(([name, event]) => [
    name,
    (events[name] ?? Infinity) < time && event.stop ? { ...event, stop: false } : event,
  ]);
  const isBeyond = until > settings.until;
  const output = {
    ...definition.output,
    ...(watched.length > 0 && { events: Object.fromEntries(watched) }),
    ...(isBeyond && { times: outputs.map(({ t }) => t) }),
  };
  const solve = isBeyond ? { ...definition.solve, until } : definition.solve;
  return { ...model, settings: { ...settings, until }, definition: { ...definition, solve, output } };
}

export class Plan {
  /** `mostLevels` keeps a program's monitor, whose tolerance cannot be widened, from making up for the larger cells. */
  constructor(
    private readonly model: Model,
    private readonly doubts: readonly Doubt[],
    private readonly mostLevels?: number,
  ) {}

  /** Cells twice as large. */
  coarse(): Trial | undefined {
    return this.trialOf(resized(this.model, FACTOR.coarse));
  }

  /** The same for the finest cells only, for a domain whose holes leave no coarser base grid. */
  shallow(levelsUsed: number): Trial | undefined {
    return this.trialOf(withoutLastLevel(this.model, levelsUsed));
  }

  /**
   * For a second opinion, best first: a grid that is twice as fine, and one that is only a little coarser. The work is
   * taken to grow as it has from the coarse trial to the run, or else with the nodes.
   */
  second(work: number, coarseWork?: number): Trial[] {
    const { domain, fields } = this.model;
    const gain = coarseWork ? clamp(work / coarseWork, 2, 2 ** (domain.dimension + 1)) : 2 ** domain.dimension;
    const { near, fine } = FACTOR;
    const isCheap = gain * work * fields.length < BUDGET.cheap;
    const factors = isCheap ? [fine, near] : gain * work < budgetFor(work, fine) ? [near, fine] : [near];
    return factors.flatMap((factor) => this.trialOf(resized(this.model, factor)) ?? []);
  }

  private trialOf(other: Resized | undefined): Trial | undefined {
    if (!other) return undefined;
    const { doubts, mostLevels } = this;
    const { fields, solve, output } = other.definition;
    const scales = new Map(doubts.flatMap((doubt) => Object.entries(doubt.scales ?? {})));
    const scaled = Object.entries(fields).map(([name, field]) => [
      name,
      scales.has(name) ? { ...field, scale: scales.get(name) } : field,
    ]);
    const levels = mostLevels && Math.min(mostLevels, typeof solve.levels === 'number' ? solve.levels : Infinity);
    const definition = {
      ...other.definition,
      fields: Object.fromEntries(scaled),
      solve: { ...solve, estimateError: false, ...(levels && { levels }) },
      output: { ...output, uniformLevel: undefined },
    };
    return { definition, factor: other.factor, wantsFields: this.model.settings.estimateError };
  }
}
