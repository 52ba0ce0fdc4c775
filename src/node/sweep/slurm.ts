/** Cases on a cluster: submitting them as job arrays, and finding out what has become of them. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { makeFolder } from '../files.js';
import { writeAtomically } from '../folder.js';
import { shellPath } from '../shell-words.js';
import type { CaseCommand } from './local.js';
import { forgetAttempt, type Outcome, recordedOutcome, recordLoss } from './outcomes.js';
import {
  accountedTasks,
  arraySize,
  type ListedTask,
  listedTasks,
  SlurmError,
  submit,
  type Whereabouts,
} from './slurm-client.js';
import { clusterOption, requestedClusters } from './slurm-clusters.js';
import { batchScript } from './slurm-script.js';
import { activityOf, lossOf } from './slurm-states.js';
import { readRecord, type Sweep } from './sweep-folder.js';

/** Its `user` is the one who submitted it, since a colleague may gather the sweep. */
interface JobArray extends Whereabouts {
  /** The name of its script, by which the queue shows it even if sbatch's answer was lost. */
  readonly script: string;
  /** By array index. Null where the task has ended, and that has been recorded. */
  readonly cases: readonly (number | null)[];
  readonly job?: string;
}

/** The record of a sweep's job arrays. */
interface ArrayRecord {
  /** Of all arrays so far. */
  readonly count: number;
  /** Those that may have a task in the queue. */
  readonly open: readonly JobArray[];
}

export interface Submission {
  readonly command: CaseCommand;
  readonly sbatch: readonly string[];
  /** The most cases to run at once. */
  readonly jobs?: number;
  readonly stop: AbortSignal;
  readonly onSubmit: (job: string, count: number) => void;
}

function jobName({ plan }: Sweep): string {
  return `lugr-${plan.id}`;
}

function arraysPath({ folder }: Sweep): string {
  return join(folder, 'slurm', 'arrays.json');
}

function readArrays(sweep: Sweep): ArrayRecord {
  return readRecord<ArrayRecord>(arraysPath(sweep)) ?? { count: 0, open: [] };
}

function saveArrays(sweep: Sweep, record: ArrayRecord): void {
  writeAtomically(arraysPath(sweep), `${JSON.stringify(record)}\n`);
}

/** Version 0.1.0 recorded neither user nor cluster. Its jobs are where sbatch sends them by default. */
function whereaboutsOf({ clusters, user }: JobArray): Whereabouts {
  return user === undefined ? { clusters: clusters ?? requestedClusters() } : { clusters, user };
}

/** The command line that ends all jobs of the sweep. scancel takes one cluster at a time. */
export function cancelCommand(sweep: Sweep): string {
  const names = new Set(
    readArrays(sweep).open.flatMap((array) => whereaboutsOf(array).clusters?.split(',') ?? [undefined]),
  );
  return [...names]
    .map((name) => ['scancel', `--name=${jobName(sweep)}`, ...clusterOption(name && shellPath(name))].join(' '))
    .join('; ');
}

export async function submitCases(sweep: Sweep, numbers: readonly number[], submission: Submission): Promise<void> {
  const { command, sbatch, jobs, stop, onSubmit } = submission;
  let clusters = requestedClusters(sbatch);
  const user = process.getuid?.();
  const size = await arraySize(clusters);
  if (size < 1)
    throw new SlurmError('this cluster allows no job arrays; run the sweep without --slurm, inside one job');
  makeFolder(join(sweep.folder, 'slurm'));
  let previous: string | undefined;
  for (let first = 0; first < numbers.length && !stop.aborted; first += size) {
    const cases = numbers.slice(first, first + size);
    const { count, open } = readArrays(sweep);
    const script = `array-${count + 1}.sh`;
    writeAtomically(join(sweep.folder, 'slurm', script), batchScript(cases, command, sweep.plan.threads));
    for (const number of cases) forgetAttempt(sweep, number);
    saveArrays(sweep, { count: count + 1, open: [...open, { script, cases, clusters, user }] });
    const words = [
      ...sbatch,
      ...clusterOption(clusters),
      `--job-name=${jobName(sweep)}`,
      `--array=0-${cases.length - 1}${jobs ? `%${jobs}` : ''}`,
      // Slurm's limit on running tasks holds for each array alone.
      ...(jobs && previous ? [`--dependency=afterany:${previous}`] : []),
      // Slurm reads the whole path as a pattern, the working folder included.
      `--output=${resolve(sweep.folder).replaceAll('%', '%%')}/slurm/%A_%a.log`,
      `slurm/${script}`,
    ];
    const { job, cluster = clusters } = await submit(words, sweep.folder).catch((error: SlurmError) => {
      // After any other fault, such as a time-out, the job may be there all the same.
      if (error.isAbsent) saveArrays(sweep, { count, open });
      throw error;
    });
    saveArrays(sweep, { count: count + 1, open: [...open, { script, cases, job, clusters: cluster, user }] });
    onSubmit(job, cases.length);
    previous = job;
    // A dependency holds within one cluster, so the next array follows this one there.
    if (jobs) clusters = cluster;
  }
}

/** Records the ends of an array's tasks, and adds the others to `active`. Gives what is left of the array. */
async function settle(
  sweep: Sweep,
  array: JobArray,
  listed: readonly ListedTask[],
  active: Map<number, Outcome>,
): Promise<JobArray> {
  const own = listed.filter(({ job, script }) => (array.job ? job === array.job : script.endsWith(`/${array.script}`)));
  const tasks = new Map(own.map((task) => [task.index, task]));
  const job = array.job ?? own[0]?.job;
  let accounts: ReturnType<typeof accountedTasks> | undefined;
  const cases = [...array.cases];
  for (const [index, number] of cases.entries()) {
    if (number === null) continue;
    const task = tasks.get(index);
    const status = task && activityOf(task);
    if (status) {
      const reason = task.reason === 'None' ? '' : ` (${task.reason})`;
      active.set(number, { status, message: `Slurm job ${job}_${index} is ${task.state}${reason}.` });
      continue;
    }
    cases[index] = null;
    if (job === undefined || recordedOutcome(sweep, number)) continue;
    if (!task) accounts ??= accountedTasks(job, whereaboutsOf(array));
    const [ending, cause] = lossOf(task ?? (await accounts)?.find((entry) => entry.index === index));
    const log = join(sweep.folder, 'slurm', `${job}_${index}.log`);
    recordLoss(sweep, number, ending, `Slurm job ${job}_${index} ${cause}.${existsSync(log) ? ` See ${log}.` : ''}`);
  }
  return { ...array, cases, job };
}

/** The cases that Slurm still has, queued or running. It asks only if some were submitted. */
export async function activeCases(sweep: Sweep): Promise<Map<number, Outcome>> {
  const { count, open } = readArrays(sweep);
  const active = new Map<number, Outcome>();
  if (open.length === 0) return active;
  const queues = new Map<string, ListedTask[]>();
  try {
    for (const place of open.map(whereaboutsOf)) {
      const key = JSON.stringify(place);
      if (!queues.has(key)) queues.set(key, await listedTasks(jobName(sweep), place));
    }
  } catch (error) {
    throw new SlurmError(
      `${(error as Error).message}\nCases of this sweep may still be in Slurm's queue. If you know that none is, delete ${arraysPath(sweep)}.`,
    );
  }
  const left: JobArray[] = [];
  for (const array of open)
    left.push(await settle(sweep, array, queues.get(JSON.stringify(whereaboutsOf(array))) as ListedTask[], active));
  saveArrays(sweep, { count, open: left.filter(({ cases }) => cases.some((number) => number !== null)) });
  return active;
}
