/** `npm run test:long`: tries every property on many seeds, and prints each failure. */

import { Command, Option } from 'commander';
import { failureOf, PROPERTIES } from './properties.js';

const names = Object.keys(PROPERTIES);
const { count, first, only, shrink } = new Command('test:long')
  .option('--count <n>', 'how many seeds to try', Number, 1000)
  .option('--first <seed>', 'the first seed', Number, 1)
  .addOption(new Option('--only <names...>', 'the properties to try').choices(names).default(names))
  .option('--shrink', 'reduce each failure to its fewest features, which takes many more runs')
  .parse()
  .opts();

const failedSeeds = Object.fromEntries(only.map((name) => [name, []]));
for (let seed = first; seed < first + count; seed++) {
  for (const name of only) {
    const failure = failureOf(name, seed, shrink);
    if (!failure) continue;
    failedSeeds[name].push(seed);
    console.log(failure);
  }
  if (seed % 50 === 0) console.error(`seed ${seed} is done`);
}
for (const [name, seeds] of Object.entries(failedSeeds)) {
  console.log(
    `# ${name}: ${count - seeds.length} of ${count} seeds hold${seeds.length ? `; not ${seeds.join(' ')}` : ''}`,
  );
  if (seeds.length > 0) process.exitCode = 1;
}
