/** The command line. `scripts/command.js` bundles it. */

import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { NoAddressSpace, OutOfMemory } from '../backend/heap.js';
import { ModelError } from '../model/errors.js';
import { serveTrial } from '../node/trial-threads.js';
import { type CheckOptions, check, type RunOptions, resume, run } from './commands.js';
import type { ConvergeOptions } from './converge.js';
import { converge } from './converge.js';
import { addInitCommand } from './init-command.js';
import { collect, seconds, wholeNumber } from './options.js';
import { addPlotCommand } from './plot-command.js';
import { relaunchUnderLimit } from './relaunch.js';
import { addServeCommand } from './serve-command.js';
import { addSweepCommand } from './sweep-command.js';
import { complain, EXIT, outliveStreams, UsageError } from './terminal.js';

const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const program = new Command('lugr').description(description).version(version).exitOverride();

function withOverrides(command: Command): Command {
  return command.option(
    '--set <path=value>',
    'override a key, such as solve.levels=2; null removes it; may be repeated',
    collect,
  );
}

function modelCommand(name: string, purpose: string): Command {
  return withOverrides(program.command(name).description(purpose).argument('<model>', 'a YAML or JSON model file'));
}

function solving(command: Command, action: (path: string, options: RunOptions) => Promise<number>): void {
  command
    .option(
      '--checkpoint-every <seconds>',
      'the wall time between checkpoints (default: 5 or more, by their cost)',
      seconds,
    )
    .option('--json', 'print the report as JSON, and nothing else, on standard output')
    .action(async (path: string, options: RunOptions) => {
      process.exitCode = await action(path, options);
    });
}

solving(
  modelCommand('run', 'solve a model')
    .option('--out <folder>', 'write the report page, the data files and checkpoints into this folder')
    .option('--overwrite', 'replace the results of another run in that folder'),
  run,
);

solving(
  withOverrides(program.command('resume').description('go on from a checkpoint'))
    .argument('<folder>', 'what "run --out" has written')
    .option('--overwrite', 'go on even if the journal is lost, and with it the files up to the checkpoint'),
  resume,
);

modelCommand('check', 'check a model without solving it').action((path: string, options: CheckOptions) => {
  process.exitCode = check(path, options);
});

modelCommand('converge', 'solve with ever finer cells and steps, and extrapolate')
  .option('--runs <count>', 'each has cells and steps of half the size', wholeNumber(3, 12), 3)
  .option('--json', 'print the study as JSON, and nothing else, on standard output')
  .action(async (path: string, options: ConvergeOptions) => {
    process.exitCode = await converge(path, options);
  });

addSweepCommand(program);
addInitCommand(program);
addPlotCommand(program);
addServeCommand(program);

function fail(error: unknown): void {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
  else if (error instanceof UsageError || error instanceof ModelError) {
    complain(error.message);
    process.exitCode = EXIT.badInput;
  } else if (error instanceof NoAddressSpace) {
    complain(error.message);
    process.exitCode = EXIT.failed;
  } else {
    const remedy =
      error instanceof OutOfMemory
        ? 'use fewer solve.levels or domain.cells'
        : 'this is a fault in lugr; please report it with the model';
    complain(process.env.LUGR_DEBUG ? String((error as Error).stack) : `${(error as Error).message}; ${remedy}`);
    process.exitCode = EXIT.failed;
  }
}

if (!serveTrial()) {
  outliveStreams();
  if (!relaunchUnderLimit()) program.parseAsync().catch(fail);
}
