/** What the heading of a column says about it. Besides English, the usual words of some European languages are known. */
import type { TimeDefinition } from '../schema/time.js';

/** The heading in lower case, with its words parted by single spaces: "Elapsed_Time (min)" is "elapsed time min". */
function wordsOf(heading: string): string {
  return heading
    .slice(0, 200)
    .replaceAll(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .replaceAll(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

/** The words without what stands in brackets. */
function nameOf(heading: string): string {
  return wordsOf(heading.slice(0, 200).replace(/[[(].*/s, ''));
}

const UNITS: readonly (readonly [TimeDefinition['unit'], RegExp])[] = [
  ['second', /^(s|secs?|seconds?)$/],
  ['minute', /^(mins?|minutes?)$/],
  ['hour', /^(h|hrs?|hours?|stunden?|heures?|uren|horas?)$/],
  ['day', /^(d|days?|tage|jours?|dagen|dag|d[ií]as?|giorni)$/],
  ['year', /^(a|yrs?|years?|jahre?|jaar|années?|años?)$/],
];
const TIME = /^(elapsed|(elapsed )?(time|timestamp|datetime|date|zeit|datum|temps|tijd|tiempo|tempo|fecha)s?)$/;
const DATE = /\b(date|datetime|timestamp|datum|fecha|yyyymmdd\w*)\b/;

function unitNamed(word: string): TimeDefinition['unit'] | undefined {
  return UNITS.find(([, names]) => names.test(word))?.[0];
}

/**
 * How surely a heading names times: 2 for "time", "Date" or "elapsed_min"; 1 for "days" or "pumping time", which may be
 * values; 0.5 for a mere "t", which may be a temperature; and else 0.
 */
export function timeEvidence(heading: string): number {
  const words = nameOf(heading).split(' ');
  const hasUnit = words.length > 1 && unitNamed(words[words.length - 1]) !== undefined;
  const name = (hasUnit ? words.slice(0, -1) : words).join(' ').replace(/ in$| since\b.*/, '');
  if (TIME.test(name) || name === 'date time' || name === 'time elapsed') return 2;
  if (name === 't') return hasUnit || unitOfHeading(heading) ? 2 : heading.startsWith('t') ? 0.5 : 0;
  return name.endsWith(' time') || (name.length > 2 && unitNamed(name.replace(/^elapsed | elapsed$/, ''))) ? 1 : 0;
}

export function isTimeHeading(heading: string): boolean {
  return timeEvidence(heading) > 0;
}

/** Whether a heading begins with a word for time, as "time since start" and "days pumped" do. */
export function beginsWithTime(heading: string): boolean {
  return timeEvidence(wordsOf(heading).split(' ')[0]) >= 1;
}

/** Whether a heading names a part of the calendar that is no unit of t. */
export function isPeriodHeading(heading: string): boolean {
  return /^(month|week|quarter|period|season|hhmm)s?$/.test(nameOf(heading));
}

export function isDateHeading(heading: string): boolean {
  return DATE.test(wordsOf(heading));
}

/** The unit of time that a heading names, as "hours" and "time (min)" do. */
export function unitOfHeading(heading: string): TimeDefinition['unit'] | undefined {
  const words = wordsOf(heading).split(' ');
  return unitNamed(words[words.length - 1]) ?? (words[0].length > 2 ? unitNamed(words[0]) : undefined);
}

const DATE_PARTS = {
  year: /^(year|yr|yyyy|yy|jahr|jaar|année|año|anno)$/,
  month: /^(month|mon|mo|mm|monat|maand|mois|mes|mese)$/,
  day: /^(day|dy|dd|tag|dag|jour|d[ií]a|giorno)$/,
  dayOfYear: /^(doy|yday|jday|day of year|dayofyear|julian day)$/,
  hour: /^(hour|hr|hh|stunde|uur|heure|hora)$/,
  minute: /^(minute|min|mi|mn)$/,
  second: /^(second|sec|ss)$/,
  zone: /^(tz|tz cd|zone|time zone|timezone|utc offset)$/,
};
export type DatePart = keyof typeof DATE_PARTS;

/** The first column whose heading names a part of a date, or -1. */
export function columnOfDatePart(headings: readonly string[], part: DatePart): number {
  return headings.findIndex((heading) => DATE_PARTS[part].test(nameOf(heading)));
}

/** What data frames and loggers put above row numbers. */
export function isRowNumberHeading(heading: string): boolean {
  return /^(|index|idx|unnamed 0|level 0|row|rec|record|no|nr)$/.test(wordsOf(heading)) && !/^[%°]/.test(heading);
}

/** What stands above row numbers, or above the keys of a database. */
export function isIndexHeading(heading: string): boolean {
  return (
    isRowNumberHeading(heading) ||
    /^([fo]?id|objectid|site|station|stn|serial|.+ (id|no|nr|number|code))$/.test(wordsOf(heading))
  );
}

/** What stands above the names of series that are stacked in one table. */
export function isSeriesHeading(heading: string): boolean {
  return /^(well|pump|bore|site|station|location|gau?ge|sensor|logger|piezometer|borehole|series|variable|parameter|scenario|name|id)( (id|no|nr|name|code|number))?$/.test(
    wordsOf(heading),
  );
}
