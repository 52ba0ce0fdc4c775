/** The cases of a sweep: every row of a table with every combination of the lists. */
import type { Keys } from './keys.js';
import { SweepError } from './sweep-error.js';
import { MOST_CASES, valuesIn } from './value-lists.js';

export interface CaseColumn {
  /** As the user wrote it. */
  readonly name: string;
  /** What it sets in the model. A column of labels sets nothing. */
  readonly path?: string;
}

export interface CaseList {
  readonly columns: readonly CaseColumn[];
  /** The values of each case, in YAML. An empty one leaves the model's own. */
  readonly rows: readonly (readonly string[])[];
}

/** The list that `--vary KEY=VALUES` gives. */
export function variedList(option: string, keys: Keys): CaseList {
  try {
    const [, name, values] = /^\s*([^=]+?)\s*=(.*)$/s.exec(option) ?? [];
    if (name === undefined) throw new SweepError('expected KEY=VALUES, such as k=0.1,0.2,0.5');
    const path = keys.pathOf(name);
    if (path === undefined) throw new SweepError(keys.complaintAbout(name));
    return { columns: [{ name, path }], rows: valuesIn(values).map((value) => [value]) };
  } catch (error) {
    throw error instanceof SweepError ? new SweepError(`--vary ${option}: ${error.message}`) : error;
  }
}

/** Every combination of the rows of the lists. The last list changes fastest. */
export function product(lists: readonly CaseList[]): CaseList {
  const count = lists.reduce((total, { rows }) => total * rows.length, 1);
  if (count > MOST_CASES)
    throw new SweepError(`this makes ${count} cases, and a sweep has at most ${MOST_CASES}; take fewer values`);
  const columns = lists.flatMap((list) => list.columns);
  const repeated = columns.find(({ path }, index) => path && columns.findIndex((other) => other.path === path) < index);
  if (repeated) throw new SweepError(`${repeated.name} is varied twice; give all its values in one place`);
  return {
    columns,
    rows: lists.reduce<CaseList['rows']>(
      (earlier, { rows }) => earlier.flatMap((left) => rows.map((right) => [...left, ...right])),
      [[]],
    ),
  };
}

/** The numbers of all cases. They count from 1. */
export function numbersOf({ rows }: CaseList): number[] {
  return rows.map((_, index) => index + 1);
}

/** A case as options of `--set`. */
export function overridesOf({ columns, rows }: CaseList, number: number): string[] {
  return rows[number - 1].flatMap((value, index) => {
    const { path } = columns[index];
    return path && value ? [`${path}=${value}`] : [];
  });
}

/** Such as `case 3 (k = 0.5, R = 2)`. */
export function describeCase({ columns, rows }: CaseList, number: number): string {
  const values = rows[number - 1].flatMap((value, index) => (value ? [`${columns[index].name} = ${value}`] : []));
  return `case ${number}${values.length > 0 ? ` (${values.join(', ')})` : ''}`;
}
