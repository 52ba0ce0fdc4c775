/** What the change of the results from one grid to another says about their errors, in words. */

import { greatest, least } from 'd3-array';
import { formatNumber, listOf } from '../../model/errors.js';
import type { Model } from '../../model/model.js';
import type { Change } from './comparison.js';
import { finerSettings } from './remedy.js';

/**
 * A result that is off by 5% must get a warning, and one within 1% none. The estimate of its error is good to a factor of
 * two, so the line lies between. `npm run bench -- warnings` counts the misses and the false alarms.
 */
export const LIKELY_WRONG = 0.0275;
/** Errors fall at second order where the solution is smooth, and at first order at a jump. */
const ORDER = 1.5;
const MOST_NAMED = 3;

/** A reason to check the results on another grid. It does not say that they are wrong. */
export interface Doubt {
  /** For the notes of the report. */
  readonly note: string;
  /** What else than a finer grid may help, for the warning that the check gives if the results are off. */
  readonly remedy?: string;
  /** The scales that the check should give to fields, by their names, where the run's own are in doubt. */
  readonly scales?: Readonly<Record<string, number>>;
  /** Whether it is worth a warning if no check is made. */
  readonly isGrave?: boolean;
  /** Whether it concerns the estimate of the error. */
  readonly isOfEstimate?: boolean;
}

/** The changes of the results on a grid whose cells are `factor` times as large. */
export interface Evidence {
  readonly factor: number;
  readonly changes: readonly Change[];
}

export interface Verdict {
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** Richardson's estimate: an error C hᵖ changes by (rᵖ - 1) times itself on cells r times as large. */
export function likelyError(change: number, factor: number): number {
  return Math.abs(change / (factor ** ORDER - 1));
}

/** The largest change of each result that has a limit, the largest first. */
function largestOf(changes: readonly Change[]): Change[] {
  const byName = new Map<string, Change>();
  const sorted = changes.toSorted((a, b) => Math.abs(b.share) - Math.abs(a.share));
  for (const change of sorted) if (!change.isSingular && !byName.has(change.name)) byName.set(change.name, change);
  return [...byName.values()];
}

/** The largest likely error of any result. */
export function errorShownBy({ factor, changes }: Evidence): number {
  return likelyError(largestOf(changes).at(0)?.share ?? 0, factor);
}

function percent(share: number, digits = 2): string {
  return Math.abs(share) < 1e-4 ? 'less than 0.01%' : `${formatNumber(100 * Math.abs(share), digits)}%`;
}

export function withCells(factor: number): string {
  const size = { 2: 'twice', 0.5: 'half' }[Number(factor.toPrecision(2))] ?? `${formatNumber(factor, 2)} times`;
  return `with cells and steps ${size} as large`;
}

/** How a trial differs from the run. */
function withChanges(factor: number, doubts: readonly Doubt[]): string {
  const rescaled = doubts.flatMap(({ scales = {} }) => Object.keys(scales));
  return withCells(factor) + (rescaled.length > 0 ? ` and a scale that fits ${listOf(rescaled, 'and')}` : '');
}

/** Such as "u at well goes from 0.512 to 0.519 at t = 3". The two values get the digits that tell them apart. */
function described({ name, t, values }: Change): string {
  const when = t === null ? '' : ` at t = ${formatNumber(t, 4)}`;
  if (!values) return t === null ? `${name} lies beyond the end of one of the two runs` : `${name} differs${when}`;
  const [own, other] = values;
  const digits = Math.min(12, Math.max(3, 2 + Math.ceil(Math.log10(Math.abs(own / (other - own))) || 0)));
  return `${name} goes from ${formatNumber(own, digits)} to ${formatNumber(other, digits)}${when}`;
}

function capitalized(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

function noteOn({ factor, changes }: Evidence, doubts: readonly Doubt[]): string {
  const [largest] = largestOf(changes);
  const head = `${capitalized(withChanges(factor, doubts))}, the results change by`;
  return largest && Math.abs(largest.share) >= 1e-4
    ? `${head} at most ${percent(largest.share)}: ${described(largest)}.`
    : `${head} ${percent(0)}.`;
}

function warningOfErrors(model: Model, { factor, changes }: Evidence, doubts: readonly Doubt[]): string[] {
  const [worst, ...others] = largestOf(changes).filter(({ share }) => likelyError(share, factor) >= LIKELY_WRONG);
  if (!worst) return [];
  const error = likelyError(worst.share, factor);
  const names = others.map(({ name }) => name);
  const listed =
    names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED - 1), `${names.length - MOST_NAMED + 1} more`] : names;
  const sentences = [
    `The results are likely off by ${error < 1 ? `about ${percent(error, error < 0.1 ? 1 : 2)}` : '100% or more'}: ${withChanges(factor, doubts)}, ${described(worst)}.`,
    ...(listed.length > 0 ? [`This also affects ${listOf(listed, 'and')}.`] : []),
    `Solve again with ${finerSettings(model, (error / LIKELY_WRONG) ** (1 / ORDER))}.`,
    ...doubts.flatMap(({ remedy }) => remedy ?? []),
  ];
  return [sentences.join(' ')];
}

function warningOfSources({ factor, changes }: Evidence): string[] {
  const worst = greatest(
    changes.filter(({ isSingular }) => isSingular),
    ({ share }) => Math.abs(share),
  );
  if (!worst || likelyError(worst.share, factor) < LIKELY_WRONG) return [];
  return [
    `A probe lies at a point source, where the solution has no finite value and the grid sets the result: ${withCells(factor)}, ${described(worst)}. ` +
      'Move the probe to the radius of the well, and use enough solve.levels for a few cells to lie between the two.',
  ];
}

/** A finer grid decides. A coarser one tends to overstate the error, so of those the one that shows the least does. */
export function verdictOn(model: Model, trials: readonly Evidence[], doubts: readonly Doubt[]): Verdict {
  const best = trials.find(({ factor }) => factor < 1) ?? least(trials, errorShownBy) ?? trials[0];
  return {
    warnings: [...warningOfErrors(model, best, doubts), ...warningOfSources(trials[0])],
    notes: trials.map((one) => noteOn(one, doubts)),
  };
}

/** For a run whose problem could be solved on none of the other grids, which had cells these times as large. */
export function verdictOnBreakdowns(model: Model, factors: readonly number[], doubts: readonly Doubt[]): Verdict {
  const sentences = [
    `The results may be far off, since the run breaks down ${listOf(factors.map(withCells), 'and')}.`,
    `Solve again with ${finerSettings(model, 2)}, and compare.`,
    ...doubts.flatMap(({ remedy }) => remedy ?? []),
  ];
  return { warnings: [sentences.join(' ')], notes: [] };
}

/** The doubts that need a warning where no check has cleared them. */
export function graveOf(doubts: readonly Doubt[]): string[] {
  return doubts.flatMap(({ note, remedy, isGrave }) => (isGrave ? `${note} ${remedy}` : []));
}

/** For a run that could not be compared with any other. */
export function verdictWithout(reason: string, doubts: readonly Doubt[]): Verdict {
  return {
    warnings: graveOf(doubts),
    notes: [`The results are not checked, since ${reason}. lugr converge compares them with those of finer grids.`],
  };
}
