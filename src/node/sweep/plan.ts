/**
 * The plan of a sweep: all that determines its results. The folder keeps a copy, so editing the user's files changes
 * no case.
 */

import { formatPath } from '../../model/errors.js';
import { firstDifference } from '../../model/schema/changes.js';
import { ModelSource } from '../../model/schema/source.js';
import { type CaseList, describeCase, numbersOf, overridesOf } from './case-list.js';

/** The files that a case reads, each by the digest of its content. */
export interface Inputs {
  readonly tables: readonly (readonly [name: string, digest: string])[];
  readonly start?: string;
}

export interface Plan extends CaseList {
  readonly format: 1;
  /** Tells this sweep's results and Slurm jobs from those of any other. */
  readonly id: string;
  readonly title: string;
  /** The model file, and the overrides that all cases share. */
  readonly source: { readonly name: string; readonly text: string; readonly overrides: readonly string[] };
  /** The most threads that a case uses. */
  readonly threads: number;
  readonly inputs: readonly Inputs[];
  /** For each case, its place in `inputs`. */
  readonly inputsOfCase: readonly number[];
}

export function inputsOf(plan: Plan, number: number): Inputs {
  return plan.inputs[plan.inputsOfCase[number - 1]];
}

/**
 * The first difference that makes the results of one plan invalid for the next, in words. Comments, labels and cases
 * added at the end do not count.
 */
export function changeBetween(before: Plan, after: Plan): string | undefined {
  const path = firstDifference(new ModelSource(before.source.text).value, new ModelSource(after.source.text).value);
  if (path) return `the model differs in ${formatPath(path)}`;
  const { overrides } = before.source;
  if (firstDifference(overrides, after.source.overrides))
    return `it was made with ${overrides.map((override) => `--set ${override}`).join(' ') || 'no --set'}`;
  if (after.rows.length < before.rows.length)
    return `it has ${before.rows.length} cases, and this one has ${after.rows.length}`;
  for (const number of numbersOf(before)) {
    if (firstDifference(overridesOf(before, number), overridesOf(after, number)))
      return `it has ${describeCase(before, number)}, and this one has ${describeCase(after, number)}`;
    const [oldInputs, newInputs] = [inputsOf(before, number), inputsOf(after, number)];
    if (oldInputs.start !== newInputs.start) return 'the checkpoint of solve.start has changed';
    const table = oldInputs.tables.find(([, digest], index) => digest !== newInputs.tables[index]?.[1]);
    if (table) return `the file of data.${table[0]} has changed`;
  }
  return undefined;
}
