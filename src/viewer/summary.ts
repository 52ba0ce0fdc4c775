/** How the run is going, or how it ended, with its warnings and notes. */

import { formatPath } from '../model/errors.js';
import { type Calendar, calendarOf, formatTime } from '../model/time/calendar.js';
import type { StepRow } from '../output/recording.js';
import type { Outcome } from '../page/contents.js';
import { shortNumber } from '../picture/ticks.js';
import { box, element } from './dom.js';

function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

function timeText(t: number, calendar: Calendar | undefined): string {
  return `t = ${formatTime(t, calendar, shortNumber(t, 6))}`;
}

function statusLine(status: string, headline: string, facts: readonly string[]): HTMLElement {
  const badge = element('strong', { className: `badge ${status}` }, headline);
  return box('status', badge, ...facts.map((fact) => element('span', {}, fact)));
}

export function progressSummary({ t, nodes }: StepRow, steps: number, calendar: Calendar | undefined): HTMLElement[] {
  const total = nodes.reduce((sum, count) => sum + count, 0);
  const facts = [counted(steps, 'step'), `${counted(total, 'node')} on ${counted(nodes.length, 'level')}`];
  return [statusLine('running', `At ${timeText(t, calendar)}`, facts)];
}

function stopNotice({ status, message = '', place }: Outcome): HTMLElement {
  const heading = status === 'failed' ? 'The run failed.' : 'The run was stopped before its end.';
  const path = place ? formatPath(place.path) : '';
  const lines = [message, message.includes(path) ? '' : `In the model: ${path}`].filter((line) => line !== '');
  return element(
    'div',
    { className: `notice ${status}`, role: 'alert' },
    element('strong', {}, heading),
    ' What follows is the solution up to then.',
    ...lines.map((line) => element('p', {}, line)),
  );
}

export function outcomeSummary(outcome: Outcome): HTMLElement[] {
  const { status, steady, time, steps, levels, seconds, events, warnings, accuracy } = outcome;
  const calendar = calendarOf(outcome.calendar);
  const verb = { ok: steady ? 'Steady from' : 'Reached', failed: 'Failed after', interrupted: 'Interrupted at' }[
    status
  ];
  const facts = [
    `${counted(steps.accepted, 'step')}, ${steps.rejected.toLocaleString('en')} rejected`,
    ...(levels.length > 0 ? [counted(levels.length, 'level')] : []),
    `${(seconds.compile + seconds.solve + (seconds.check ?? 0)).toFixed(1)} s`,
    ...(accuracy
      ? [`error ${shortNumber(accuracy.reached, 2)} of scale, for ${shortNumber(accuracy.asked, 3)} asked`]
      : []),
    ...Object.entries(events).map(
      ([name, t]) => `${name} ${t === null ? 'did not come' : `at ${timeText(t, calendar)}`}`,
    ),
  ];
  const line = statusLine(status, `${verb} ${timeText(time, calendar)}`, facts);
  if (warnings.length > 0)
    line.append(element('strong', { className: 'badge warned' }, counted(warnings.length, 'warning')));
  return status === 'ok' ? [line] : [line, stopNotice(outcome)];
}

export function notices({ warnings, notes }: Outcome): HTMLElement[] {
  return [
    ...warnings.map((warning) => box('notice warning', element('strong', {}, 'Warning. '), warning)),
    ...notes.map((note) => box('notice note', element('strong', {}, 'Note. '), note)),
  ];
}
