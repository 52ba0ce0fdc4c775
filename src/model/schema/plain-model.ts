/** A model as plain data of a bounded size, before the schema looks at it. */
import { looksLikeMethod } from '../../integrate/check-method.js';
import { ModelError, type Path } from '../errors.js';

const MOST_DEPTH = 20;
const MOST_VALUES = 1_000_000;
/** The most entries of a mapping or a list other than `output.times`. */
const MOST_ENTRIES = 10_000;

/** The keys whose text is one of a few words, or a name. Spaces around it are removed. */
const WORDS = /^(side|periodic|coordinates|interpolation|until|method|starter|limiter|coupling|monitor|unit|dates)$/;

/**
 * A copy in which a key with no value counts as left out, if `isKnown` takes it. Any other stays, to be refused.
 * Each key of the copy is what `keyFor` gives.
 */
export function plainCopy(
  input: unknown,
  isKnown: (path: Path, key: string) => boolean,
  keyFor = (key: string): string => key,
): unknown {
  let values = 0;
  const copy = (value: unknown, path: Path): unknown => {
    if (++values > MOST_VALUES)
      throw new ModelError(`a model may hold ${MOST_VALUES} values; put tables under "data"`, path.slice(0, 2));
    if (typeof value === 'string' && WORDS.test(String(path.findLast((key) => typeof key === 'string'))))
      return value.trim();
    if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
    if (path.join() === 'solve,method' && looksLikeMethod(value)) return value;
    if (path.length > MOST_DEPTH) throw new ModelError('is nested too deeply, or holds itself', path.slice(0, 3));
    const { length } = Array.isArray(value) ? value : Object.keys(value);
    if (length > (path[0] === 'output' && path[1] === 'times' ? MOST_VALUES : MOST_ENTRIES))
      throw new ModelError(
        `has ${length} entries, which is too many; use fewer, and put tables under "data"`,
        path,
        'key',
      );
    if (Array.isArray(value)) return Array.from(value, (item, index) => copy(item, [...path, index]));
    const entries = Object.entries(value).filter(
      ([key, item]) => item !== undefined && (item !== null || !isKnown(path, key)),
    );
    return Object.fromEntries(entries.map(([key, item]) => [keyFor(key), copy(item, [...path, key])]));
  };
  return copy(input, []);
}
