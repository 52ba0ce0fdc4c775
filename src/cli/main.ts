#!/usr/bin/env node
/** The command line. */
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { OutOfMemory } from '../wasm/heap.js';
import { type CheckOptions, check, type RunOptions, run } from './commands.js';
import { complain, EXIT, UsageError } from './terminal.js';

const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const program = new Command('lugr').description(description).version(version).exitOverride();

function modelCommand(name: string, purpose: string): Command {
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  return program
    .command(name)
    .description(purpose)
    .argument('<model>', 'a YAML or JSON model file')
    .option('--set <path=value>', 'override a key, such as solve.levels=2; null removes it; may be repeated', collect);
}

modelCommand('run', 'solve a model')
  .option('--out <folder>', 'write the results into this folder')
  .option('--overwrite', 'replace the results of another run in that folder')
  .option('--json', 'print the report as JSON, and nothing else, on standard output')
  .action(async (path: string, options: RunOptions) => {
    process.exitCode = await run(path, options);
  });

modelCommand('check', 'check a model without solving it').action((path: string, options: CheckOptions) => {
  process.exitCode = check(path, options);
});

// A reader that has seen enough, like `head`, closes the pipe.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  complain(`the output cannot be written: ${error.message}`);
  process.exitCode = EXIT.failed;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.badInput;
  else if (error instanceof UsageError) {
    complain(error.message);
    process.exitCode = EXIT.badInput;
  } else {
    const remedy =
      error instanceof OutOfMemory
        ? 'use fewer solve.levels or domain.cells'
        : 'this is a fault in lugr; please report it with the model';
    complain(process.env.LUGR_DEBUG ? String((error as Error).stack) : `${(error as Error).message}; ${remedy}`);
    process.exitCode = EXIT.failed;
  }
}
