/** The arguments and options of `lugr sweep`. */

import type { Command } from 'commander';
import { collect, seconds, wholeNumber } from './options.js';
import type { SweepOptions } from './sweep.js';

const EXAMPLES = `
Examples:
  lugr sweep model.yaml --vary k=0.1,0.2,0.5 --vary solve.levels=2..4
  lugr sweep model.yaml --vary 'k=geomspace(1e-3, 1, 7)' --out study
  lugr sweep model.yaml --cases cases.csv --slurm --sbatch=--time=2:00:00
  lugr sweep study`;

export function addSweepCommand(program: Command): void {
  const checkpoints = ['--checkpoint-every <seconds>', 'the wall time between checkpoints of a case'] as const;
  program
    .command('sweep')
    .description('solve a model for many values, and gather the results')
    .argument('<model>', 'a model file, or the folder of a sweep to go on with')
    .option('--vary <key=values>', 'a parameter or path, and its values; if repeated, every combination', collect)
    .option('--cases <file>', 'a CSV table with a column for each key, and a row for each case')
    .option('--set <path=value>', 'override a key in all cases; may be repeated', collect)
    .option('--out <folder>', 'where the results go (default: MODEL-sweep)')
    .option('--overwrite', 'replace the results of another sweep in that folder')
    .option('--jobs <count>', 'the most cases at once (default: one for each core)', wholeNumber(1, 100_000))
    .option('--limit <count>', 'start no more than this many cases this time', wholeNumber(1, 100_000))
    .option('--plot <name>', 'a column of the table to draw; may be repeated (default: up to four)', collect)
    .option('--gather', 'start nothing; only gather the results so far')
    .option('--slurm', 'submit the cases to Slurm as job arrays, and wait for them')
    .option('--sbatch <option>', 'pass this to sbatch, as in --sbatch=--time=30; may be repeated', collect)
    .option('--no-wait', 'return once Slurm has the cases')
    .option(...checkpoints, seconds)
    .option('--json', 'print the cases and their reports as JSON, and nothing else, on standard output')
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, options: SweepOptions) => {
      const { sweep } = await import('./sweep.js');
      process.exitCode = await sweep(path, options);
    });

  program
    .command('sweep-case', { hidden: true })
    .description('solve one case of a sweep; "lugr sweep" starts this')
    .argument('<folder>')
    .argument('<number>', 'from 1', wholeNumber(1, 100_000))
    .option(...checkpoints, seconds)
    .action(async (folder: string, number: number, options: Pick<SweepOptions, 'checkpointEvery'>) => {
      const { solveCase } = await import('./sweep-case.js');
      process.exitCode = await solveCase(folder, number, options.checkpointEvery);
    });
}
