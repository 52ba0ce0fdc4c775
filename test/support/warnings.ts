/** Models whose right values are known, for tests of what a run warns of. */
import { fileURLToPath } from 'node:url';
import { solve } from '../../src/index.js';
import { readModel } from '../../src/node/index.js';

export function knownModel(name, ...set) {
  return readModel(fileURLToPath(new URL(`warnings/${name}.yaml`, import.meta.url)), { set });
}

export function knownReport(name, ...set) {
  return solve(knownModel(name, ...set)).report();
}

/** The settings that a warning of the check asks for, as overrides. */
export function remedyIn(warnings) {
  const [, settings] = /Solve again with (.*?)(\. |\.$)/.exec(warnings.join(' '));
  return [...settings.matchAll(/([\w.]+): (\[.*?\]|[\d.e-]+)/g)].map(([, key, value]) => `${key}=${value}`);
}
