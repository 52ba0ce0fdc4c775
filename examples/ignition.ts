// A model file from a program: the hot spot's ignition time for two reaction rates.
import { fileURLToPath } from 'node:url';
import { solve } from 'lugr';
import { readModel } from 'lugr/node';

const file = fileURLToPath(new URL('hotspot.yaml', import.meta.url));

for (const rate of [5, 6]) {
  const model = readModel(file, { set: [`parameters.R=${rate}`, 'output.events.ignition.stop=true'] });
  console.log(`R = ${rate}: ignition at t = ${solve(model).report().events.ignition?.toFixed(5)}`);
}
