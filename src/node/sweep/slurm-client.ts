/** Slurm's commands, and what they print. */
import { execFile } from 'node:child_process';
import { clusterOption } from './slurm-clusters.js';
import { SweepError } from './sweep-error.js';

/** A command of Slurm's that is absent, or has refused. */
export class SlurmError extends SweepError {
  constructor(
    message: string,
    readonly isAbsent = false,
  ) {
    super(message);
  }
}

/** One element of a job array. */
export interface Task {
  readonly job: string;
  readonly index: number;
  readonly state: string;
  /** As `STATUS:SIGNAL`. */
  readonly exitCode: string;
}

export interface ListedTask extends Task {
  /** Why it is pending. */
  readonly reason: string;
  /** The path of its batch script. */
  readonly script: string;
}

/** Where a job is, and whose. Without `clusters` it is on the local one; without `user` it may be anyone's. */
export interface Whereabouts {
  readonly clusters?: string;
  readonly user?: number;
}

const USUAL_ARRAY_SIZE = 1001;
/**
 * A user's defaults that the commands must not see. Those of squeue, such as a partition, would hide jobs, which would
 * then be submitted twice. The cluster is always given as an option. The rest would make sbatch wait, or part the log.
 */
const WITHHELD_VARIABLES = /^(SQUEUE_.*|(SLURM|SBATCH)_CLUSTERS|SBATCH_(WAIT|ERROR))$/;

function ask(program: string, words: readonly string[], cwd?: string): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !WITHHELD_VARIABLES.test(name)));
  return new Promise((resolve, reject) => {
    execFile(program, words, { cwd, env, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT')
        reject(new SlurmError(`${program} was not found; run this on a login node, with Slurm on the PATH`, true));
      else
        reject(new SlurmError(`${program} has refused:\n${(stderr.trim() || error.message).replaceAll(/^/gm, '  ')}`));
    }).stdin?.end();
  });
}

/** Indices must stay below MaxArraySize, and their count within max_array_tasks. */
export function arraySizeIn(configuration: string): number {
  const size = /^MaxArraySize\s*=\s*(\d+)/im.exec(configuration)?.[1] ?? USUAL_ARRAY_SIZE;
  const tasks = /^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)/im.exec(configuration)?.[1] ?? size;
  return Math.min(Number(size), Number(tasks));
}

/** The most tasks in one array, on whichever of these clusters it goes to. */
export async function arraySize(clusters: string | undefined): Promise<number> {
  // scontrol takes one cluster at a time, and does not know the word "all".
  const names = clusters === undefined || clusters === 'all' ? [undefined] : clusters.split(',');
  try {
    const configurations = await Promise.all(
      names.map((name) => ask('scontrol', [...clusterOption(name), 'show', 'config'])),
    );
    return Math.min(...configurations.map(arraySizeIn));
  } catch (error) {
    if (error instanceof SlurmError && error.isAbsent) return USUAL_ARRAY_SIZE;
    throw error;
  }
}

/** Gives the job's id, and its cluster if sbatch names one. An id is unique only within its cluster. */
export async function submit(words: readonly string[], folder: string): Promise<{ job: string; cluster?: string }> {
  const answer = await ask('sbatch', ['--parsable', ...words], folder);
  const [, job, cluster] = /^(\d+)(?:;(\S+))?\s*$/m.exec(answer) ?? [];
  if (job === undefined) throw new SlurmError(`sbatch gave no job id, but "${answer.trim()}"`);
  return { job, cluster };
}

/** The tasks of this name that the controller knows. It forgets them some minutes after their end. */
export async function listedTasks(name: string, { clusters, user }: Whereabouts): Promise<ListedTask[]> {
  const format = ['ArrayJobID', 'ArrayTaskID', 'State', 'exit_code', 'Reason', 'Command'].map((field) => `${field}:0|`);
  const words = [
    ...clusterOption(clusters),
    // squeue filters by name itself. Only for a single user does the controller send less than the whole queue.
    ...(user === undefined ? [] : [`--user=${user}`]),
    ...['--noheader', '--all', '--array', '--states=all', `--name=${name}`, `--Format=${format.join(',')}`],
  ];
  const answer = (await ask('squeue', words)).replaceAll(/^CLUSTER:.*$/gm, '').trim();
  const lines = [...answer.matchAll(/^(\d+)\|([^|\n]+)\|(\w+)\|([\d:]*)\|([^|\n]*)\|(.*?)\|$/gms)];
  // To take this for an empty queue would be to submit the cases twice.
  if (answer && lines.length === 0) throw new SlurmError(`squeue's answer is not understood: ${answer.split('\n')[0]}`);
  return lines.map(([, job, index, state, code, reason, script]) => ({
    job,
    index: Number(index),
    state,
    // Older versions print the status as wait(2) gives it.
    exitCode: code.includes(':') ? code : `${(Number(code) >> 8) & 255}:${Number(code) & 127}`,
    reason,
    script,
  }));
}

/** The tasks of a job as the accounts have them; none on a cluster that keeps no accounts. */
export async function accountedTasks(job: string, { clusters }: Whereabouts): Promise<Task[]> {
  const words = ['--noheader', '--parsable2', '--allocations', `--jobs=${job}`, '--format=JobID,State,ExitCode'];
  const answer = await ask('sacct', [...clusterOption(clusters), ...words]).catch(() => '');
  return [...answer.matchAll(/^\d+_(\d+)\|(\w+)[^|\n]*\|(\d+:\d+)$/gm)].map(([, index, state, exitCode]) => ({
    job,
    index: Number(index),
    state,
    exitCode,
  }));
}
