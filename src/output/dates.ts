/** The dates in the report of a model that has the key `time`. */
import type { Calendar } from '../model/time/calendar.js';
import type { Output, Report } from './report.js';

export function datedOutput({ t, date: _, ...rest }: Output, calendar: Calendar | undefined): Output {
  const date = calendar?.dateAt(t);
  return { t, ...(date && { date }), ...rest };
}

export function datedReport(report: Report, calendar: Calendar | undefined): Report {
  if (!calendar) return report;
  const { outputs, ...rest } = report;
  const date = calendar.dateAt(report.time);
  const eventDates = Object.entries(report.events).map(([name, t]) => [
    name,
    t === null ? null : (calendar.dateAt(t) ?? null),
  ]);
  return {
    ...rest,
    calendar: calendar.definition,
    ...(date && { date }),
    eventDates: Object.fromEntries(eventDates),
    outputs: outputs.map((output) => datedOutput(output, calendar)),
  };
}
