/** The picture of a sweep: how the results depend on what is varied, and how they go in time. */
import { parseNumber } from '../../model/data/table-cells.js';
import type { Panel, Scale } from '../../picture/panel.js';
import type { Panels } from '../../picture/panels.js';
import { rangeOf } from '../../picture/range.js';
import { shortNumber } from '../../picture/ticks.js';
import { REMARK } from './case-table.js';
import type { Gathered } from './gathering.js';
import { tally } from './outcomes.js';
import type { Quantity } from './quantities.js';

/** A column of the cases, as an axis. */
interface Factor extends Scale {
  readonly texts: readonly string[];
  /** The position of each case along the axis. */
  readonly places: readonly number[];
  readonly count: number;
}

const MOST = { quantities: 4, groups: 10, scatters: 3, labels: 8, histories: 300 };
/** Values that agree to this share of their size count as the same. */
const SAME = 1e-6;

function factorOf(name: string, texts: readonly string[]): Factor {
  const distinct = [...new Set(texts)];
  const numbers = texts.map((text) => parseNumber(text));
  const count = distinct.length;
  if (numbers.every(Number.isFinite))
    return { name, texts: numbers.map((number) => shortNumber(number)), places: numbers, count };
  const places = new Map(distinct.map((text, place) => [text, place]));
  const labels = distinct.map((text) => text || 'default');
  return { name, texts, places: texts.map((text) => places.get(text) ?? 0), count, labels };
}

/** The first column of labels that tells a few cases apart. A column of remarks does not count. */
function namesOf({ plan, headings }: Gathered): Factor | undefined {
  const count = plan.rows.length;
  if (count > MOST.labels) return undefined;
  for (const [column, { name, path }] of plan.columns.entries()) {
    const labels = plan.rows.map((row) => row[column].replaceAll('\n', ' '));
    if (!path && !REMARK.test(name) && new Set(labels.filter(Boolean)).size === count)
      return { name: headings[column], texts: labels, places: [...labels.keys()], count, labels };
  }
  return undefined;
}

/** The axes to plot against, and the cases that a line joins, which differ in the first axis alone. */
function designOf(gathered: Gathered): { axes: Factor[]; groups?: Map<string, number[]> } {
  const { plan, headings } = gathered;
  const names = namesOf(gathered);
  const factors = plan.columns
    .flatMap(({ path }, column) => (path ? [column] : []))
    .map((column) =>
      factorOf(
        headings[column],
        plan.rows.map((row) => row[column]),
      ),
    )
    .filter(({ count }) => count > 1);
  const usable = factors
    .filter(({ labels, count }) => !labels || count <= MOST.labels)
    .sort((a, b) => Number(!b.labels) - Number(!a.labels) || b.count - a.count);
  if (usable.length === 0) {
    const numbers = plan.rows.map((_, index) => String(index + 1));
    return { axes: [names ?? factorOf('case', numbers)] };
  }
  const groups = new Map<string, number[]>();
  for (const index of plan.rows.keys()) {
    const others = factors.filter((factor) => factor !== usable[0]);
    const label = others.map(({ name, texts }) => `${name} = ${texts[index] || 'default'}`).join(', ');
    groups.set(label, groups.get(label) ?? []);
    groups.get(label)?.push(index);
  }
  const isGrid = groups.size <= MOST.groups && 2 * groups.size <= plan.rows.length;
  return isGrid ? { axes: [usable[0]], groups } : { axes: names ? [names] : usable.slice(0, MOST.scatters) };
}

/** Whether the cases that have ended well differ, at their last outputs or at any. */
function varies({ outcomes }: Gathered, { values }: Quantity, when: 'last' | 'any'): boolean {
  const rows = values.filter((_, index) => outcomes[index].status === 'ok');
  const [low, high] = rangeOf(when === 'last' ? rows.map((row) => row[row.length - 1]) : rows.flat());
  return high - low > SAME * Math.max(-low, high);
}

/**
 * The quantities to show if the user names none. One of each kind comes before a second of any. Ranges, and quantities
 * that never vary, are taken only if there are no others.
 */
export function telling(gathered: Gathered): Quantity[] {
  const known = gathered.quantities.filter(({ values }) => values.some((row) => row.some(Number.isFinite)));
  const varying = known.filter((quantity) => varies(gathered, quantity, 'any'));
  const asked = varying.filter(({ kind }) => kind !== 'range');
  const pool = [asked, varying, known].find((list) => list.length > 0) ?? [];
  const rank = (quantity: Quantity): number => pool.filter(({ kind }) => kind === quantity.kind).indexOf(quantity);
  const chosen = pool.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST.quantities);
  return pool.filter((quantity) => chosen.includes(quantity));
}

function responsePanel(gathered: Gathered, quantity: Quantity, axis: Factor, groups?: Map<string, number[]>): Panel {
  const { outcomes } = gathered;
  const ends = new Set(outcomes.flatMap(({ status, report }) => (status === 'ok' ? [report?.time] : [])));
  const [end] = ends;
  const when = ends.size === 1 && end !== undefined ? `at t = ${shortNumber(end)}` : 'at the end';
  const last = (rows: Quantity['values'] | undefined, index: number): number =>
    (outcomes[index].status === 'ok' ? rows?.[index].at(-1) : undefined) ?? Number.NaN;
  return {
    title: quantity.kind === 'event' ? `time of ${quantity.name}` : `${quantity.name} ${when}`,
    across: axis,
    upward: quantity.kind === 'event' ? 't' : quantity.name,
    series: [...(groups?.values() ?? [[...outcomes.keys()]])].map((members) => ({
      isJoined: groups !== undefined && !axis.labels,
      points: members
        .toSorted((a, b) => axis.places[a] - axis.places[b])
        .map((index) => [axis.places[index], last(quantity.values, index), last(quantity.bars, index)]),
    })),
    crosses: axis.places.filter((_, index) => ['failed', 'crashed'].includes(outcomes[index].status)),
  };
}

function historyPanels({ outcomes }: Gathered, { kind, name, values }: Quantity, axis: Factor): Panel[] {
  const finished = [...outcomes.keys()].filter((index) => outcomes[index].status === 'ok');
  if (kind === 'event' || !finished.some((index) => values[index].length > 1)) return [];
  const stride = Math.ceil(finished.length / MOST.histories);
  const series = finished
    .filter((_, place) => place % stride === 0)
    .map((index) => ({
      isJoined: true,
      shade: axis.places[index],
      points: outcomes[index].report?.outputs.map(({ t }, row) => [t, values[index][row]] as const) ?? [],
    }));
  const title = `${name} in time${stride > 1 ? `, one case in ${stride}` : ''}`;
  return [{ title, across: { name: 't' }, upward: name, series, shading: axis }];
}

export function sweepFigure(gathered: Gathered, quantities: readonly Quantity[]): Panels {
  const { axes, groups } = designOf(gathered);
  return {
    title: gathered.plan.title,
    note: tally(gathered.outcomes),
    legend: groups && groups.size > 1 ? [...groups.keys()] : [],
    rows: quantities.map((quantity) => {
      const histories = historyPanels(gathered, quantity, axes[0]);
      // If all cases end with the same value, only their histories tell them apart.
      const against = histories.length > 0 && !varies(gathered, quantity, 'last') ? [] : axes;
      return [...against.map((axis) => responsePanel(gathered, quantity, axis, groups)), ...histories];
    }),
  };
}
