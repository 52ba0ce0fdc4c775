/** What sbatch is given: a script, and the user's options. */
import { quotedForSh } from '../shell-words.js';
import type { CaseCommand } from './local.js';
import { SweepError } from './sweep-error.js';

/**
 * The options that a user may not give. The sweep finds its jobs and logs by some, and the others change what sbatch
 * does or prints.
 */
const OWN_OPTIONS = /^(--(array|job-name|chdir|output|error|wait|wrap|test-only|quiet)(=|$)|-[aJDoeWQ])/;

/**
 * The script of one array. It holds case numbers and the command, and nothing from the model or the table of cases.
 * The case replaces the shell, so that it gets the signal, and its exit status is the job's. Options of sbatch
 * override the directives.
 */
export function batchScript(numbers: readonly number[], command: CaseCommand, threads: number): string {
  return [
    '#!/bin/sh',
    '#SBATCH --ntasks=1',
    `#SBATCH --cpus-per-task=${Number(threads)}`,
    '#SBATCH --signal=B:TERM@60',
    '#SBATCH --open-mode=append',
    '# The cases, by array index.',
    `set -- ${numbers.join(' ')}`,
    'shift "$SLURM_ARRAY_TASK_ID"',
    `exec ${command.map(quotedForSh).join(' ')} "$1"`,
    '',
  ].join('\n');
}

/** One word for each option. A text may hold several, as they would be typed after sbatch. */
export function sbatchOptions(texts: readonly string[]): string[] {
  return texts
    .flatMap((text) => text.trim().split(/\s+(?=--?[a-z])/i))
    .map((text) => {
      const option = text.replace(/^(--[\w-]+)\s+/, '$1=').replace(/^(-\w)\s+/, '$1');
      const refuse = (reason: string): never => {
        throw new SweepError(`--sbatch ${text}: ${reason}`);
      };
      if (!/^--?[a-z]/i.test(option)) refuse('expected an option of sbatch, as in --sbatch=--time=2:00:00');
      if (OWN_OPTIONS.test(option)) refuse('the sweep settles this itself; leave it out');
      return option;
    });
}
