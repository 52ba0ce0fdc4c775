/** Cases on this machine, each in a process of its own, so that a crash ends no other. */
import { spawn } from 'node:child_process';
import { once, setMaxListeners } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '../files.js';
import { patiently } from '../held-files.js';
import { forgetAttempt, recordLoss } from './outcomes.js';
import { caseFolder, type Sweep } from './sweep-folder.js';

/** The program and words that solve a case, once its number is added. */
export type CaseCommand = readonly string[];

export interface LocalOptions {
  readonly command: CaseCommand;
  readonly jobs: number;
  readonly stop: AbortSignal;
  readonly onStart: (number: number) => void;
  readonly onEnd: (number: number) => void;
}

const INTERRUPTIONS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

async function runCase(sweep: Sweep, number: number, command: CaseCommand, stop: AbortSignal): Promise<void> {
  const folder = caseFolder(sweep.folder, number);
  makeFolder(folder);
  forgetAttempt(sweep, number);
  const logPath = join(folder, 'log.txt');
  const log = patiently(() => openSync(logPath, 'a'));
  // The case stops when its channel closes, as it also does if this process is killed.
  const child = spawn(command[0], [...command.slice(1), String(number)], { stdio: ['ignore', log, log, 'ipc'] });
  closeSync(log);
  const dismiss = (): void => {
    if (child.connected) child.disconnect();
  };
  stop.addEventListener('abort', dismiss);
  const ending = await once(child, 'exit').then(
    ([code, signal]) => {
      if (stop.aborted || INTERRUPTIONS.includes(signal)) return undefined;
      if (signal === 'SIGKILL') return 'was killed, perhaps for want of memory; try fewer --jobs';
      return `ended with ${signal ?? `exit status ${code}`}; see ${logPath}`;
    },
    (error: Error) => `could not be started (${error.message}); try fewer --jobs`,
  );
  stop.removeEventListener('abort', dismiss);
  if (ending) recordLoss(sweep, number, 'crashed', `Its process ${ending}.`);
}

/** Runs the cases, `jobs` at a time. It waits for all its processes, also after a fault such as a full disk. */
export async function runLocally(sweep: Sweep, numbers: readonly number[], options: LocalOptions): Promise<void> {
  const { command, jobs, stop, onStart, onEnd } = options;
  setMaxListeners(0, stop);
  const queue = numbers.values();
  const faults: unknown[] = [];
  const work = async (): Promise<void> => {
    for (const number of queue) {
      if (stop.aborted || faults.length > 0) return;
      onStart(number);
      await runCase(sweep, number, command, stop);
      onEnd(number);
    }
  };
  await Promise.all(Array.from({ length: jobs }, () => work().catch((fault) => faults.push(fault))));
  if (faults.length > 0) throw faults[0];
}
