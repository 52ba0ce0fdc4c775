/** Runs of drawn models, and the failure that shows them. */

import { stringify } from 'yaml';
import { start } from '../../src/index.js';

/** A wrong answer or a failed run, with the models that it concerns as YAML. */
export class Fault extends Error {
  constructor(reason, ...models) {
    const texts = models.map((model) => stringify(model, { lineWidth: 0, aliasDuplicateObjects: false }));
    super([`${reason}\n`, ...texts].join('---\n'));
  }
}

/** Steps under a tolerance number some hundreds, or thousands for rkc, so a run that takes this many has stalled. */
const MOST_STEPS = 8000;

export function solved(model) {
  try {
    const run = start(model);
    let count = 0;
    for (const { t } of run.steps())
      if (!model.solve.step && ++count > MOST_STEPS) throw new Error(`${MOST_STEPS} steps have only reached t = ${t}.`);
    return run;
  } catch (error) {
    throw new Fault(`${error.name}: ${error.message}`, model);
  }
}

/** Each node that no finer level has, with its point and its values by name. */
export const nodesOf = (run) =>
  run.snapshot().levels.flatMap(({ coordinates, values, isCovered }) =>
    Array.from(isCovered, (_, node) => ({
      point: coordinates.map((axis) => axis[node]),
      valueNamed: (name) => values[name][node],
    })).filter((_, node) => !isCovered[node]),
  );

export const listed = (numbers) => numbers.map((number) => number.toPrecision(3)).join(', ');
