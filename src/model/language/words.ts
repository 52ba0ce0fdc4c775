import { namesIn } from '../../expr/tokens.js';

/** The names in all texts under a value, but not those in its keys. */
export function wordsIn(value: unknown, words = new Set<string>(), seen = new Set<unknown>()): Set<string> {
  if (typeof value === 'string') for (const word of namesIn(value)) words.add(word);
  if (typeof value === 'object' && value !== null && !seen.has(value)) {
    seen.add(value);
    for (const item of Object.values(value)) wordsIn(item, words, seen);
  }
  return words;
}
