/** Arbitraries for the features of a model. A failure shrinks toward the first choice of each. */

import fc from 'fast-check';

/** One of the keys of a table, so that a new row is drawn by itself. */
export const keyOf = (table) => fc.constantFrom(...Object.keys(table));

/** The plain choice in `weight` draws for each draw of one of the others. */
export function mostly(weight, plain, others) {
  const choices = [plain, ...others];
  const plainCount = Math.round(weight * others.length);
  return fc.nat(plainCount + others.length - 1).map((index) => choices[Math.max(0, index - plainCount + 1)]);
}

/** The first key of a table in `weight` draws for each draw of another. */
export function mostlyFirstOf(weight, table) {
  const [plain, ...others] = Object.keys(table);
  return mostly(weight, plain, others);
}

export const unit = mostly(0.5, 1, [1e3, 1e-3, 1e6, 1e-6]);
