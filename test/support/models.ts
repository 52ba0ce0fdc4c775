import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { solve, start } from '../../src/index.js';
import { readModel } from '../../src/node/index.js';
import { Recorder } from '../../src/run/recorder.js';
import references from './references.json';

export { references };

export function example(name, ...set) {
  return readModel(fileURLToPath(new URL(`../../examples/${name}.yaml`, import.meta.url)), { set });
}

/** The grid of the papers on the two brine problems, which is coarser than that of their examples. */
export const PUBLISHED_BRINE = ['solve.levels=3', 'solve.spaceTolerance=0.1'];

/** A model of `exact/`, or else an example. */
export function withExactSolution(name, ...set) {
  const path = fileURLToPath(new URL(`exact/${name}.yaml`, import.meta.url));
  return existsSync(path) ? readModel(path, { set }) : example(name, ...set);
}

/** The last output of a model of `right-answers/`, with the report. It is solved once, without the check. */
export function answerOf(name, ...set) {
  const path = fileURLToPath(new URL(`right-answers/${name}.yaml`, import.meta.url));
  return lastOf(readModel(path, { set }));
}

/** The same for any model. The run must end well. */
export function lastOf(model) {
  const report = solve({ ...model, solve: { ...model.solve, check: false } }).report();
  if (report.status !== 'ok') throw new Error(report.message);
  return { ...report.outputs.at(-1), report };
}

export function reportOf(name, ...set) {
  return solve(example(name, ...set)).report();
}

/** The largest error of any field at the end. */
export function maxError(report) {
  return Math.max(...Object.values(report.outputs.at(-1).error).map(({ max }) => max));
}

export function relativeError(value, expected) {
  return Math.abs(value / expected - 1);
}

/** The pairs of computed and reference value for an integral, or for a field at every probe, from time `from` on. */
export function beside(report, name, quantity, from = 0) {
  const pairs = Object.entries(references[name]).flatMap(([time, values]) => {
    if (!(Number(time) >= from)) return [];
    const output = report.outputs.find(({ t }) => t === Number(time));
    return Object.entries(values).flatMap(([key, expected]) => {
      const [probe, field] = key.split('.');
      if ((field ?? probe) !== quantity) return [];
      return [
        {
          label: `${key} at t = ${time}`,
          expected,
          value: field ? output.probes[probe][field] : output.integrals[key],
        },
      ];
    });
  });
  if (pairs.length === 0) throw new Error(`no reference values of ${quantity} for ${name}`);
  return pairs;
}

/** The slope of log error against log size, by least squares. */
export function fittedOrder(sizes, errors) {
  const [x, y] = [sizes, errors].map((list) => list.map(Math.log));
  const mean = (list) => list.reduce((a, b) => a + b) / list.length;
  return (
    mean(x.map((value, n) => (value - mean(x)) * (y[n] - mean(y)))) / mean(x.map((value) => (value - mean(x)) ** 2))
  );
}

/** Solves a model, and gives all that the recorder keeps of it. */
export function recordingOf(model) {
  const run = start(model);
  const [steps, frames] = [[], []];
  const recorder = new Recorder(run, { step: (record) => steps.push(record), frame: (frame) => frames.push(frame) });
  for (const progress of run.steps()) recorder.record(progress);
  recorder.finish();
  const { title = 'Untitled', description = '' } = model;
  return { title, description, source: { text: stringify(model), overrides: [] }, report: run.report(), steps, frames };
}
