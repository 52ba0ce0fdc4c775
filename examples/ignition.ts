// A model file from a program, compiled once: the hot spot's ignition time for two reaction rates.
import { fileURLToPath } from 'node:url';
import { compile } from 'lugr';
import { readModel } from 'lugr/node';

const file = fileURLToPath(new URL('hotspot.yaml', import.meta.url));
const hotSpot = compile(readModel(file, { set: ['output.events.ignition.stop=true'] }));

for (const R of [5, 6])
  console.log(`R = ${R}: ignition at t = ${hotSpot.solve({ R }).report().events.ignition?.toFixed(5)}`);
