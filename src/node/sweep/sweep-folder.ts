/** The folder of a sweep: the names in it, and its plan. See docs/sweeps.md. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isPresent, makeFolder } from '../files.js';
import { naming, writeAtomically } from '../folder.js';
import { PATIENCE, patiently, sparePath } from '../held-files.js';
import type { Plan } from './plan.js';
import type { Draft } from './planning.js';
import { SweepError } from './sweep-error.js';

export const SWEEP_FILES = { plan: 'sweep.json', table: 'sweep.csv', picture: 'sweep.png' };
/** Each folder, and the names that a sweep gives in it. */
const SUBFOLDERS = {
  cases: /^\d{4,}$/,
  inputs: /^[\da-f]{64}$/,
  slurm: /^(arrays\.json|array-\d+\.sh|\d+_\d+\.log)$/,
};

export interface Sweep {
  readonly folder: string;
  readonly plan: Plan;
}

export function caseFolder(folder: string, number: number): string {
  return join(folder, 'cases', String(number).padStart(4, '0'));
}

export function inputPath(folder: string, digest: string): string {
  return join(folder, 'inputs', digest);
}

/** Undefined if the file is not there, or is not JSON. */
export function readRecord<Content>(path: string): Content | undefined {
  if (!naming(path, () => isPresent(path))) return undefined;
  const text = naming(path, () => patiently(() => readFileSync(path, 'utf8'), PATIENCE.short));
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Undefined if the folder has none that can be read. */
export function findPlan(folder: string): Plan | undefined {
  const plan = readRecord<Plan>(join(folder, SWEEP_FILES.plan));
  return plan?.format === 1 && /^[\da-f]+$/.test(plan.id) ? plan : undefined;
}

export function openSweep(folder: string): Sweep {
  const plan = findPlan(folder);
  if (plan) return { folder, plan };
  throw new SweepError(
    `${folder} has no ${SWEEP_FILES.plan} that can be read; name a model file, or a folder that "lugr sweep" has written`,
  );
}

/** What a sweep writes, as far as the folder has it. The plan comes last. */
export function sweepFilesIn(folder: string): string[] {
  const inner = Object.entries(SUBFOLDERS).flatMap(([subfolder, pattern]) => {
    const path = join(folder, subfolder);
    const names = existsSync(path) ? naming(path, () => readdirSync(path)) : [];
    return names.filter((name) => pattern.test(name)).map((name) => join(path, name));
  });
  const { table, picture, plan } = SWEEP_FILES;
  // The table comes first: if a spreadsheet holds it, `removeSweep` fails before any case is gone.
  const present = (...names: string[]): string[] =>
    names.map((name) => join(folder, name)).filter((path) => existsSync(path));
  return [...present(table, picture, sparePath(table), sparePath(picture)), ...inner, ...present(plan)];
}

export function removeSweep(folder: string): void {
  for (const path of sweepFilesIn(folder))
    patiently(() => rmSync(path, { recursive: true, force: true }), PATIENCE.short);
}

/** The plan comes first, so that the same command knows the folder after a kill, and writes what is missing. */
export function savePlan(folder: string, { plan, contents }: Draft): void {
  writeAtomically(join(folder, SWEEP_FILES.plan), `${JSON.stringify(plan)}\n`);
  for (const [digest, content] of contents) {
    makeFolder(join(folder, 'inputs'));
    if (!existsSync(inputPath(folder, digest))) writeAtomically(inputPath(folder, digest), content);
  }
}
