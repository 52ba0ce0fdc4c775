/** Runs the cases of a sweep on this machine or on a cluster, and prints their progress. */
import { realpathSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { flagsForLimit } from '../node/address-space.js';
import { describeCase, numbersOf } from '../node/sweep/case-list.js';
import { type CaseCommand, runLocally } from '../node/sweep/local.js';
import { isFinal, type Outcome, outcomeOf, recordedOutcome, tally } from '../node/sweep/outcomes.js';
import { activeCases, submitCases } from '../node/sweep/slurm.js';
import { SlurmError } from '../node/sweep/slurm-client.js';
import type { Sweep } from '../node/sweep/sweep-folder.js';
import { complain, plural } from './terminal.js';

export interface RunningOptions {
  readonly jobs?: number;
  readonly limit?: number;
  readonly checkpointEvery?: number;
}

export interface Running {
  readonly sweep: Sweep;
  readonly options: RunningOptions;
  /** The cases that are queued or running. It is kept up to date. */
  readonly active: Map<number, Outcome>;
  readonly stop: AbortSignal;
  /** Called when cases may have ended. */
  readonly onChange: () => void;
}

/** Slurm's manual asks for few calls of squeue, so the pause is a share of the time waited so far. */
const PAUSE = { share: 0.1, least: 1000, most: 60_000 };
/**
 * The waiting survives this many failures of squeue in a row, since Slurm's controller is often briefly unreachable.
 */
const MOST_FAILED_POLLS = 10;

function caseCommand(
  folder: string,
  { checkpointEvery }: RunningOptions,
  nodeFlags: readonly string[] = [],
): CaseCommand {
  const checkpoints = checkpointEvery === undefined ? [] : [`--checkpoint-every=${checkpointEvery}`];
  return [process.execPath, ...nodeFlags, realpathSync(process.argv[1]), 'sweep-case', ...checkpoints, '--', folder];
}

/** The cases to start now. Those that crashed come last, so that under a limit they hold up no others. */
function casesToStart({ sweep, active, options }: Running): number[] {
  const statuses = numbersOf(sweep.plan).map((number) => recordedOutcome(sweep, number)?.status);
  const left = numbersOf(sweep.plan).filter((number) => !isFinal(statuses[number - 1]));
  const done = statuses.length - left.length;
  if (done > 0) complain(`Done before, in ${sweep.folder}: ${done} of ${plural(statuses.length, 'case')}.`);
  const hasCrashed = (number: number): number => Number(statuses[number - 1] === 'crashed');
  return left
    .filter((number) => !active.has(number))
    .sort((a, b) => hasCrashed(a) - hasCrashed(b))
    .slice(0, options.limit);
}

export async function runHere(running: Running): Promise<void> {
  const { sweep, options, active, stop, onChange } = running;
  const numbers = casesToStart(running);
  if (numbers.length === 0) return;
  const usualJobs = Math.max(1, Math.floor(availableParallelism() / sweep.plan.threads));
  const jobs = Math.min(options.jobs ?? usualJobs, numbers.length);
  complain(`Running ${plural(numbers.length, 'case')}, ${jobs} at a time, into ${sweep.folder}.`);
  let count = 0;
  await runLocally(sweep, numbers, {
    // The cases inherit this process's limits. Under Slurm each finds its own, on its node.
    command: caseCommand(sweep.folder, options, flagsForLimit()),
    jobs,
    stop,
    onStart: (number) => active.set(number, { status: 'running' }),
    onEnd(number) {
      active.delete(number);
      if (stop.aborted) return;
      const place = String(++count).padStart(String(numbers.length).length);
      complain(`[${place}/${numbers.length}] ${describeCase(sweep.plan, number)}: ${outcomeOf(sweep, number).status}`);
      onChange();
    },
  });
}

async function refresh({ sweep, active }: Running): Promise<void> {
  const found = await activeCases(sweep);
  active.clear();
  for (const [number, outcome] of found) active.set(number, outcome);
}

async function waitForSlurm(running: Running): Promise<void> {
  const { active, stop, onChange } = running;
  const began = performance.now();
  let [shown, failures] = ['', 0];
  while (active.size > 0 && !stop.aborted) {
    const line = `In Slurm, ${tally([...active.values()])}.`;
    if (line !== shown) {
      complain(shown ? line : `${line} Ctrl-C ends the waiting, and the jobs go on.`);
      onChange();
    }
    shown = line;
    const pause = Math.min(PAUSE.most, Math.max(PAUSE.least, PAUSE.share * (performance.now() - began)));
    try {
      await setTimeout(pause, undefined, { signal: stop });
      await refresh(running);
      failures = 0;
    } catch (error) {
      if (stop.aborted) return;
      if (!(error instanceof SlurmError) || ++failures === MOST_FAILED_POLLS) throw error;
    }
  }
}

export async function runOnSlurm(running: Running, sbatch: readonly string[], shouldWait: boolean): Promise<void> {
  const { sweep, options, active, stop } = running;
  const numbers = casesToStart(running);
  if (active.size > 0) complain(`Slurm has ${plural(active.size, 'case')} already.`);
  let submitted = 0;
  const onSubmit = (job: string, count: number): void => {
    for (const number of numbers.slice(submitted, submitted + count)) active.set(number, { status: 'queued' });
    submitted += count;
    complain(`Submitted ${plural(count, 'case')} as Slurm job ${job}.`);
  };
  try {
    // A job begins in the folder of the sweep.
    const command = caseCommand('.', options);
    if (numbers.length > 0) await submitCases(sweep, numbers, { command, sbatch, jobs: options.jobs, stop, onSubmit });
  } catch (error) {
    if (!(error instanceof SlurmError)) throw error;
    // Ctrl-C ends sbatch too.
    if (stop.aborted) return;
    const remedy = error.isAbsent
      ? 'Without --slurm, the cases run on this machine.'
      : `${plural(numbers.length - submitted, 'case')} could not be submitted. Mend the --sbatch options, or submit fewer at a time with --limit.`;
    throw new SlurmError(`${error.message}\n${remedy}`);
  }
  if (shouldWait) await waitForSlurm(running);
}
