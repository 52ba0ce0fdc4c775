/** The values after `--vary KEY=`. */
import { parseNumber } from '../../model/data/table-cells.js';
import { SweepError } from './sweep-error.js';

export const MOST_CASES = 100_000;

/** Numbers get one spelling, so that `1.0D-3` is read, and `0.50` is the same case as `0.5`. */
export function plainValue(text: string, hasDecimalComma = false): string {
  const number = parseNumber(text, hasDecimalComma);
  return Number.isFinite(number) ? String(number) : text.trim();
}

const COMMAS = 'commas part the values, so write decimals with a point, as in 0.01,0.02';

/** Such a number is most likely what follows a decimal comma. */
function refuseLeadingZero(items: readonly string[]): void {
  const padded = items.find((item) => /^[-+−]?0\d/.test(item) && Number.isFinite(parseNumber(item)));
  if (padded) throw new SweepError(`${padded} has a leading zero; ${COMMAS}`);
}

/** Cuts at the commas that are outside brackets and quotes. */
function itemsIn(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|'[^']*'|./gs)) {
    if ('([{'.includes(token)) depth++;
    if (')]}'.includes(token)) depth--;
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

function spaced(count: number, valueAt: (index: number) => number): string[] {
  if (count > MOST_CASES) throw new SweepError(`a sweep has at most ${MOST_CASES} cases; take fewer values`);
  // Rounding to twelve digits turns 0.30000000000000004 into 0.3.
  return Array.from({ length: count }, (_, index) => String(Number(valueAt(index).toPrecision(12))));
}

function spread(kind: string, inside: string): string[] {
  const parts = itemsIn(inside);
  refuseLeadingZero(parts);
  const [first, last, count, ...more] = parts.map((part) => parseNumber(part));
  if (!Number.isFinite(first + last) || !Number.isInteger(count) || count < 2 || more.length > 0)
    throw new SweepError(`${kind} takes the first value, the last, and a count of 2 or more, as in ${kind}(1, 100, 3)`);
  const steps = count - 1;
  if (kind === 'linspace')
    return spaced(count, (index) => {
      const value = (first * (steps - index) + last * index) / steps;
      return Math.abs(value) < 1e-14 * Math.min(Math.abs(first), Math.abs(last)) ? 0 : value;
    });
  if (!(last / first > 0 && last / first < Infinity))
    throw new SweepError('the ends of geomspace must have the same sign, and not be zero; or use linspace');
  return spaced(count, (index) => first * (last / first) ** (index / steps));
}

function expanded(item: string): string[] {
  if (item === '') throw new SweepError('a value is missing; write a list such as 1,2,5');
  const [, kind, inside] = /^(linspace|geomspace)\s*\((.*)\)$/.exec(item) ?? [];
  if (kind) return spread(kind, inside);
  const [, from, to] = (/^(-?\d+)\s*\.\.\s*(-?\d+)$/.exec(item) ?? []).map(Number);
  if (from <= to) return spaced(to - from + 1, (index) => from + index);
  if (/^(logspace|arange|range)\s*\(|^[\d.e+-]+(\s*(:|\.\.)\s*[\d.e+-]+)+$/i.test(item))
    throw new SweepError(
      'write a range as linspace(FIRST, LAST, COUNT), as geomspace(FIRST, LAST, COUNT), or in rising whole numbers as 1..5',
    );
  return [plainValue(item)];
}

/** Each value is YAML, as for `--set`. */
export function valuesIn(text: string): string[] {
  const items = itemsIn(text);
  // Brackets around the whole text enclose the list, and are no single value: one value would make no sweep.
  const inside = items.length === 1 ? /^\[(.*)\]$/s.exec(items[0])?.[1] : undefined;
  const listed = inside === undefined ? items : itemsIn(inside);
  refuseLeadingZero(listed);
  const values = listed.flatMap(expanded);
  const seen = new Set<string>();
  const repeated = values.find((value) => seen.size === seen.add(value).size);
  if (repeated) throw new SweepError(`${repeated} comes twice; give each value once (${COMMAS})`);
  return values;
}
