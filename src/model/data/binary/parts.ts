/** Choosing one of a file's sheets, bands or variables. */
import { DataError } from '../table-cells.js';
import { MOST_RASTER_VALUES, type PART_KEYS } from './formats.js';

const MOST_SHOWN = 30;

/**
 * The place among `names` of the part that the model names, by its name or its number from 1. By default it is the only
 * one among `candidates`. Of several, the first is not taken, since it may well be the wrong one.
 */
export function choosePart(
  key: (typeof PART_KEYS)[number],
  names: readonly string[],
  wanted: string | number | undefined,
  candidates = names.map((_, place) => place),
): number {
  if (wanted === undefined && candidates.length === 1) return candidates[0];
  // YAML reads the name of a sheet "2024" as a number.
  const named = wanted === undefined ? -1 : names.indexOf(String(wanted));
  const numbered = typeof wanted === 'number' && names[wanted - 1] !== undefined ? wanted - 1 : -1;
  if (named >= 0 && numbered >= 0 && named !== numbered)
    throw new DataError(`${wanted} may be the name of one ${key} or the number of another; put a name in quotes`);
  if (Math.max(named, numbered) >= 0) return Math.max(named, numbered);
  const choices = candidates.slice(0, MOST_SHOWN).map((place) => names[place].slice(0, 60) || place + 1);
  const fault = wanted === undefined ? `it has several ${key}s with values` : `it has no ${key} "${wanted}"`;
  throw new DataError(`${fault}; set "${key}" to one of: ${choices.join(', ')}`);
}

export function refuseLargeRaster(sizes: readonly number[]): void {
  const count = sizes.reduce((product, size) => product * size, 1);
  if (count === 0) throw new DataError('it holds no values; check that the file is whole');
  if (!(count <= MOST_RASTER_VALUES))
    throw new DataError(
      `it has ${sizes.join(' x ')} values, and may have ${MOST_RASTER_VALUES}; coarsen or crop the raster`,
    );
}
