/** Clock times and time zones, as they are written. */

export const MILLISECONDS = { second: 1000, minute: 60_000, hour: 3_600_000, day: 86_400_000, year: 31_557_600_000 };

export interface Clock {
  /** Since midnight. A duration, such as 36:00, has more than a day's. */
  readonly milliseconds: number;
  /** The zone as it is written, if there is one. */
  readonly zone: string | undefined;
}

/** Hours ahead of UTC. Names that stand for several zones, such as CST, IST and BST, are left out. */
const ZONES = new Map(
  Object.entries({
    'Z UT UTC GMT WET': 0,
    'WEST CET MEZ': 1,
    'CEST MESZ EET SAST': 2,
    EEST: 3,
    AWST: 8,
    JST: 9,
    AEST: 10,
    AEDT: 11,
    NZST: 12,
    NZDT: 13,
    EDT: -4,
    'EST CDT': -5,
    MDT: -6,
    'MST PDT': -7,
    'PST AKDT': -8,
    AKST: -9,
    HST: -10,
  }).flatMap(([names, hours]) => names.split(' ').map((name) => [name, hours])),
);

const OFFSET = /^(?:UTC|GMT)? ?([-+−])(\d\d?)(?::?([0-5]\d))?$/;
const CLOCK = /^(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?:\s?([ap])\.?\s?m\b\.?)?\s?([-+−a-z].{0,11})?$/i;
const MOST_OFFSET = 14 * MILLISECONDS.hour;

/** How far a zone is ahead of UTC, in milliseconds; undefined if the text is no zone that we know. */
export function offsetOfZone(zone: string): number | undefined {
  const named = ZONES.get(zone.toUpperCase());
  if (named !== undefined) return named * MILLISECONDS.hour;
  const [, sign, hours, minutes = 0] = OFFSET.exec(zone.toUpperCase()) ?? [];
  const size = Number(hours) * MILLISECONDS.hour + Number(minutes) * MILLISECONDS.minute;
  return size <= MOST_OFFSET ? (sign === '+' ? size : 0 - size) : undefined;
}

/** Reads 14:30, 14:30:05.2, 2:30 PM and 14:30+01:00. */
export function parseClock(text: string): Clock | undefined {
  const [, hours, minutes, seconds = '0', half, zone] = CLOCK.exec(text) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const milliseconds =
    hour * MILLISECONDS.hour +
    Number(minutes) * MILLISECONDS.minute +
    Number(seconds.replace(',', '.')) * MILLISECONDS.second;
  return { milliseconds, zone };
}
