/** The error for a faulty model, and helpers that word its messages. */
import { distance } from 'fastest-levenshtein';

/** The keys and list positions that lead to a value in the model. */
export type Path = readonly (string | number)[];

export interface Place {
  readonly path: Path;
  /** The offset in the value's text, or 'key' if the fault is in the last key of the path. */
  readonly within?: number | 'key';
}

export function formatPath(path: Path): string {
  return path.map((key, index) => (typeof key === 'number' ? `[${key}]` : index ? `.${key}` : key)).join('');
}

/** A model that cannot be solved as it is written. The message names the place and the remedy. */
export class ModelError extends Error {
  override readonly name = 'ModelError';
  readonly place: Place;

  constructor(
    readonly reason: string,
    path: Path,
    within?: Place['within'],
  ) {
    super(path.length > 0 ? `${formatPath(path)}: ${reason}` : reason);
    this.place = { path, within };
  }
}

export function listOf(items: readonly string[], conjunction = 'or'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

const MOST_COMPARED_LETTERS = 100;

/** The known name nearest to a mistyped one, if any is near. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  if (name.length > MOST_COMPARED_LETTERS) return undefined;
  const letters = (text: string): string => [...text].sort().join('');
  const cost = (candidate: string): number => {
    const [a, b] = [name, candidate].map((text) => text.normalize('NFKC').toLowerCase());
    // Two letters swapped are one slip; a wrong case is less than one, and so is µ for μ.
    const slips = distance(a, b) === 2 && letters(a) === letters(b) ? 1 : distance(a, b);
    return slips + 0.01 * distance(name, candidate);
  };
  const costs = known.map(cost);
  const least = costs.reduce((a, b) => Math.min(a, b), Infinity);
  return least < Math.min([...name].length, 1.5 + name.length / 4) ? known[costs.indexOf(least)] : undefined;
}

/** The remedy for a name that is not among the known ones. */
export function suggest(name: string, known: readonly string[], otherwise = `use ${listOf(known)}`): string {
  const best = nearest(name, known);
  return best === undefined ? otherwise : `did you mean "${best}"?`;
}

/** A number for a message: short, and free of rounding noise. */
export function formatNumber(value: number, digits = 6): string {
  if (!Number.isFinite(value) || value === 0) return String(value);
  const rounded = Number(value.toPrecision(digits));
  const isPlain = Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7;
  return isPlain ? String(rounded) : rounded.toExponential().replace('e+', 'e');
}

export const AXES = ['x', 'y', 'z'] as const;

export function formatPoint(coordinates: readonly number[]): string {
  return coordinates.map((value, axis) => `${AXES[axis]} = ${formatNumber(value)}`).join(', ');
}
