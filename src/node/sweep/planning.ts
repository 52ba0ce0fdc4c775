/** Makes the plan of a sweep from the options of the command, and checks the models of its cases. */
import { createHash, randomBytes } from 'node:crypto';
import { basename } from 'node:path';
import { ModelError } from '../../model/errors.js';
import { checkModel } from '../../model/model.js';
import type { DataDefinition } from '../../model/schema/data.js';
import type { ModelDefinition } from '../../model/schema/definition.js';
import { ModelSource } from '../../model/schema/source.js';
import { MOST_CHARACTERS } from '../../model/schema/yaml-checks.js';
import { readText } from '../files.js';
import { ModelFile } from '../model-file.js';
import { type CaseList, describeCase, numbersOf, overridesOf, product, variedList } from './case-list.js';
import { readCaseTable } from './case-table.js';
import { Keys } from './keys.js';
import type { Inputs, Plan } from './plan.js';
import { SweepError } from './sweep-error.js';

export interface Request {
  readonly vary?: readonly string[];
  /** The path of a table. */
  readonly cases?: string;
  readonly set?: readonly string[];
}

export interface Draft {
  readonly plan: Plan;
  /** The content of each input, by its digest. */
  readonly contents: ReadonlyMap<string, Uint8Array | string>;
}

/** A case that is not checked within this time shows its fault when it runs. */
const CHECKING_MILLISECONDS = 5000;
const MOST_FAULTS_SHOWN = 3;
/** An override that may change which files are read, or how many threads are used. */
const CHANGES_NEEDS = /^(data\b|solve(\.start|\.threads)?=)/;

/**
 * The order in which to check the cases. Those with a value not seen before come first, since most faults lie in a
 * single value.
 */
function checkingOrder(list: CaseList): number[] {
  const seen = new Set<string>();
  const [novel, rest]: number[][] = [[], []];
  for (const number of numbersOf(list)) {
    const known = seen.size;
    for (const override of overridesOf(list, number)) seen.add(override);
    (seen.size > known ? novel : rest).push(number);
  }
  return [...novel, ...rest];
}

function inputsIn(
  { data = {}, solve: { start } }: ModelDefinition,
  contents: Map<string, Uint8Array | string>,
): Inputs {
  const kept = (content: Uint8Array | string): string => {
    const digest = createHash('sha256').update(content).digest('hex');
    contents.set(digest, content);
    return digest;
  };
  return {
    tables: Object.entries(data).map(([name, table]) => [name, kept((table as DataDefinition).text ?? '')]),
    ...(start !== undefined && { start: kept(start) }),
  };
}

function refusal(list: CaseList, faults: ReadonlyMap<string, readonly number[]>): SweepError {
  const lines = [...faults].slice(0, MOST_FAULTS_SHOWN).map(([fault, [first, ...others]]) => {
    const likewise = others.length > 0 ? ` and ${others.length} more` : '';
    return `${describeCase(list, first)}${likewise}: ${fault}`;
  });
  const more = faults.size > lines.length ? `There are ${faults.size - lines.length} more faults. ` : '';
  return new SweepError([...lines, `${more}No case was run.`].join('\n'));
}

function readSource(file: ModelFile): ModelSource {
  try {
    return new ModelSource(readText(file.path, MOST_CHARACTERS));
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    throw new SweepError(file.describeError(error));
  }
}

export function draftPlan(path: string, { vary = [], cases, set = [] }: Request): Draft {
  const file = new ModelFile(path);
  const { text, value } = readSource(file);
  if (vary.length === 0 && cases === undefined)
    throw new SweepError('there is nothing to vary; give --vary KEY=1,2,3, or a table with --cases FILE');
  const keys = new Keys(value);
  const list = product([
    ...(cases === undefined ? [] : [readCaseTable(cases, keys)]),
    ...vary.map((option) => variedList(option, keys)),
  ]);
  const overrides = set.map((override) => override.replace(/^[^=]+(?==)/, (key) => keys.pathOf(key.trim()) ?? key));

  const contents = new Map<string, Uint8Array | string>();
  const inputs: Inputs[] = [];
  const places = new Map<string, number>();
  const faults = new Map<string, number[]>();
  const needsOf = (number: number): string =>
    JSON.stringify(overridesOf(list, number).filter((override) => CHANGES_NEEDS.test(override)));
  const deadline = performance.now() + CHECKING_MILLISECONDS;
  let threads = 1;
  let title: string | undefined;
  for (const number of checkingOrder(list)) {
    const isKnown = places.has(needsOf(number));
    if (performance.now() > deadline && (isKnown || faults.size > 0)) continue;
    try {
      const model = checkModel(file.read([...overrides, ...overridesOf(list, number)]));
      threads = Math.max(threads, model.settings.threads ?? 1);
      title ??= model.title;
      if (!isKnown) places.set(needsOf(number), inputs.push(inputsIn(model.definition, contents)) - 1);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      const fault = file.describeError(error);
      faults.set(fault, [...(faults.get(fault) ?? []), number]);
    }
  }
  if (faults.size > 0) throw refusal(list, faults);

  const name = basename(path);
  const plan: Plan = {
    format: 1,
    id: randomBytes(4).toString('hex'),
    title: title ?? name,
    source: { name, text, overrides },
    threads,
    ...list,
    inputs,
    inputsOfCase: numbersOf(list).map((number) => places.get(needsOf(number)) as number),
  };
  return { plan, contents };
}
