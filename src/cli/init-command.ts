/** The arguments and options of `lugr init`. */
import type { Command } from 'commander';
import type { InitOptions } from './init.js';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('start a model in the current folder')
    .argument('[example]', 'copy this example, with its data files (default: a commented starter, as model.yaml)')
    .option('--list', 'list the examples, and write nothing')
    .option('--overwrite', 'replace files of the same names')
    .action(async (example: string | undefined, options: InitOptions) => {
      const { init } = await import('./init.js');
      init(example, options);
    });
}
