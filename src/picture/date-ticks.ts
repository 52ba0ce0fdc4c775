/** Ticks at round dates and clock times, along an axis of t. */
import { tickStep } from 'd3-array';
import type { Calendar } from '../model/time/calendar.js';
import { MILLISECONDS } from '../model/time/clock-text.js';
import type { Range } from './range.js';
import { linearTicks, type Ticks } from './ticks.js';

const { second, minute, hour, day, year } = MILLISECONDS;
const MONTH = year / 12;
const STEPS = [
  ...[second, minute].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * hour),
  ...[1, 2, 7, 14].map((count) => count * day),
  ...[1, 2, 3, 6].map((count) => count * MONTH),
];
/** Weeks are counted from this Monday, 5 January 1970. */
const MONDAY = 4 * day;

/** The multiples of a step between two instants, in milliseconds from 1970. Months are those of the calendar. */
function roundInstants(first: number, last: number, step: number): number[] {
  const instants: number[] = [];
  if (step < MONTH) {
    for (let at = MONDAY + step * Math.ceil((first - MONDAY) / step); at <= last; at += step) instants.push(at);
    return instants;
  }
  const months = Math.round(step / MONTH);
  for (let month = months * Math.floor((12 * new Date(first).getUTCFullYear()) / months); ; month += months) {
    const at = new Date(0).setUTCFullYear(0, month, 1);
    if (at > last) return instants;
    if (at >= first) instants.push(at);
  }
}

/** Plain numbers are kept for a span of a few seconds or less, and for one beyond the years 0 to 9999. */
export function dateTicks(calendar: Calendar, [low, high]: Range, count: number): Ticks {
  const [first, last] = [low, high].map((time) => calendar.localAt(time));
  const wanted = Math.max(3, count);
  const [from, until] = [calendar.dateAt(low), calendar.dateAt(high)];
  if (!from || !until || last - first < wanted * second) return linearTicks('t', [low, high], count);
  const step =
    STEPS.find((size) => Math.round((last - first) / size) <= wanted) ??
    year * Math.max(1, tickStep(first / year, last / year, wanted));
  const isOneDay = from.slice(0, 10) === until.slice(0, 10);
  // The part of "2024-01-31 14:30:00" that tells the ticks apart. What they share is in the title.
  const [start, end] =
    step >= day ? [0, step >= year ? 4 : step >= MONTH ? 7 : 10] : [isOneDay ? 11 : 5, step < minute ? 19 : 16];
  const marks = roundInstants(first, last, step).map((local) => ({
    value: calendar.timeAt({ local, offset: undefined }),
    label: new Date(local).toISOString().replace('T', ' ').slice(start, end),
  }));
  return { marks, title: start === 0 ? 'date' : `time ${isOneDay ? 'on' : 'from'} ${from.slice(0, 10)}` };
}
