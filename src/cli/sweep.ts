/** What `lugr sweep` does. See docs/sweeps.md. */
import { statSync } from 'node:fs';
import { parse } from 'node:path';
import { reasonFor } from '../node/files.js';
import { naming } from '../node/folder.js';
import { claim } from '../node/lock.js';
import { shellPath } from '../node/shell-words.js';
import { type Gathered, gather } from '../node/sweep/gathering.js';
import { settleIn } from '../node/sweep/opening.js';
import type { Status } from '../node/sweep/outcomes.js';
import { draftPlan, type Request } from '../node/sweep/planning.js';
import { activeCases, cancelCommand } from '../node/sweep/slurm.js';
import { sbatchOptions } from '../node/sweep/slurm-script.js';
import { openSweep, type Sweep } from '../node/sweep/sweep-folder.js';
import { onInterruption } from './signals.js';
import { heldWarnings, writePicture, writeTable } from './sweep-files.js';
import { type RunningOptions, runHere, runOnSlurm } from './sweep-running.js';
import { summarizeSweep, sweepCases, sweepComplaints } from './sweep-summary.js';
import { complain, EXIT, print, UsageError } from './terminal.js';

export interface SweepOptions extends Request, RunningOptions {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly plot?: readonly string[];
  readonly gather?: boolean;
  readonly slurm?: boolean;
  readonly sbatch?: readonly string[];
  readonly wait: boolean;
  readonly json?: boolean;
}

/** As cases end, the files are written again: this far apart at least, and in at most this share of the time. */
const REWRITING = { milliseconds: 10_000, share: 0.02 };

function requireFittingOptions(options: SweepOptions, isFolder: boolean): void {
  const idle = (['vary', 'cases', 'set', 'out', 'overwrite'] as const).find((name) => isFolder && options[name]);
  if (idle) throw new UsageError(`--${idle} needs a model file; a sweep in a folder goes on as it was planned`);
  if (!options.slurm && (options.sbatch || !options.wait))
    throw new UsageError(`${options.sbatch ? '--sbatch' : '--no-wait'} is for a cluster; add --slurm`);
  if (options.gather && options.overwrite) throw new UsageError('--gather replaces nothing; leave out --overwrite');
}

function statusOf({ outcomes }: Gathered, isStopped: boolean): 'ok' | 'failed' | 'interrupted' | 'running' {
  const has = (...statuses: Status[]): boolean => outcomes.some(({ status }) => statuses.includes(status));
  if (has('queued', 'running')) return isStopped ? 'interrupted' : 'running';
  if (has('interrupted', 'waiting')) return 'interrupted';
  return has('failed', 'crashed') ? 'failed' : 'ok';
}

function conclude(sweep: Sweep, gathered: Gathered, options: SweepOptions, isStopped: boolean): number {
  const { folder } = sweep;
  const status = statusOf(gathered, isStopped);
  const table = writeTable(folder, gathered);
  const picture = writePicture(folder, gathered, options.plot);
  if (options.json) {
    const cases = sweepCases(folder, gathered);
    process.stdout.write(`${JSON.stringify({ status, table, picture: picture ?? null, cases }, null, 2)}\n`);
  } else print(`${summarizeSweep(gathered)}\n\nThe results are in ${table}${picture ? ` and ${picture}` : ''}`);
  for (const line of sweepComplaints(gathered, options.plot)) complain(line);
  for (const warning of heldWarnings(folder, [table, picture])) complain(`Warning: ${warning}`);
  const statuses = new Set(gathered.outcomes.map((outcome) => outcome.status));
  if (statuses.has('queued') || statuses.has('running'))
    complain(
      `To see how far Slurm is: lugr sweep ${shellPath(folder)} --gather\nTo end its jobs: ${cancelCommand(sweep)}`,
    );
  if (statuses.has('interrupted') || statuses.has('waiting') || statuses.has('crashed'))
    complain(
      options.gather
        ? `To go on with the cases that are left (add --slurm for a cluster): lugr sweep ${shellPath(folder)}`
        : 'The same command goes on with the cases that are left.',
    );
  return status === 'running' ? EXIT.ok : EXIT[status];
}

async function seeThrough(sweep: Sweep, options: SweepOptions, sbatch: readonly string[]): Promise<number> {
  const active = await activeCases(sweep);
  const stopper = new AbortController();
  const interrupt = (): void => stopper.abort();
  onInterruption(interrupt);
  let nextWriting = performance.now() + REWRITING.milliseconds;
  const onChange = (): void => {
    const began = performance.now();
    if (began < nextWriting) return;
    const gathered = gather(sweep, active);
    try {
      writeTable(sweep.folder, gathered);
      writePicture(sweep.folder, gathered, options.plot);
    } catch (error) {
      // The cases go on without these files. If the fault lasts, the final writing reports it.
      if (!(error as NodeJS.ErrnoException).syscall) throw error;
    }
    const now = performance.now();
    nextWriting = now + Math.max(REWRITING.milliseconds, (now - began) / REWRITING.share);
  };
  const running = { sweep, options, active, stop: stopper.signal, onChange };
  if (!options.gather) await (options.slurm ? runOnSlurm(running, sbatch, options.wait) : runHere(running));
  return conclude(sweep, gather(sweep, active), options, stopper.signal.aborted);
}

export async function sweep(path: string, options: SweepOptions): Promise<number> {
  const isFolder = naming(path, () => statSync(path)).isDirectory();
  const folder = isFolder ? path : (options.out ?? `${parse(path).name}-sweep`);
  let release: (() => void) | undefined;
  try {
    requireFittingOptions(options, isFolder);
    const sbatch = sbatchOptions(options.sbatch ?? []);
    const source = isFolder ? openSweep(folder) : draftPlan(path, options);
    release = claim(folder);
    const opened = 'folder' in source ? source : await settleIn(folder, source, options.overwrite);
    return await seeThrough(opened, options, sbatch);
  } catch (error) {
    const { syscall, path: place = folder } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    complain(`${place}: cannot be written: ${reasonFor(error)}. The same command then goes on.`);
    return EXIT.failed;
  } finally {
    release?.();
  }
}
