/** What may change in a model when its run is resumed: how it is solved and what is put out, but not the problem. */

import { ModelError, type Path } from '../errors.js';
import { wordsIn } from '../language/words.js';
import type { ModelDefinition } from './definition.js';

/** The model as data alone. A program's own method is left out, and must be given again to resume with it. */
export function storable(model: ModelDefinition): ModelDefinition {
  const { method, ...solve } = model.solve;
  return typeof method === 'object' ? { ...model, solve } : model;
}

/** The first place at which two values differ. */
export function firstDifference(a: unknown, b: unknown, path: Path = []): Path | undefined {
  if (a === b) return undefined;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return path;
  const [first, second] = [a, b].map((value) => new Map(Object.entries(value)));
  for (const key of new Set([...first.keys(), ...second.keys()])) {
    const found = firstDifference(first.get(key), second.get(key), [...path, Array.isArray(a) ? Number(key) : key]);
    if (found) return found;
  }
  return undefined;
}

/** The parameters, definitions and tables that a part of a model uses, directly or not. */
function usedBy(part: unknown, { parameters, define, data }: ModelDefinition): object {
  const words = wordsIn(part);
  const names = new Map(Object.entries({ ...parameters, ...define }));
  for (const word of words) wordsIn(names.get(word), words);
  const used = (section: object = {}): object =>
    Object.fromEntries(Object.entries(section).filter(([name]) => words.has(name)));
  return { parameters: used(parameters), define: used(define), data: used(data) };
}

/** The keys that state the problem, with what they use. */
function problemOf(model: ModelDefinition): unknown {
  const { time, fields, boundary, zones, solve } = model;
  const { unit: _unit, crs: _crs, ...domain } = model.domain;
  const equations = Object.entries(fields).map(([name, { equation, initial, exact }]) => [
    name,
    { equation, initial, exact },
  ]);
  const problem = {
    domain,
    time,
    fields: Object.fromEntries(equations),
    boundary,
    zones,
    solve: { from: solve.from ?? 0 },
  };
  return { ...problem, ...usedBy(problem, model) };
}

/** The outputs that keep their name and change their meaning, each as "probe well". */
export function redefinedOutputs(before: ModelDefinition, after: ModelDefinition): string[] {
  return (['probe', 'integral', 'value', 'front'] as const).flatMap((kind) => {
    const [earlier, later] = [before, after].map((model) => {
      const entries = Object.entries<unknown>(model.output?.[`${kind}s`] ?? {});
      return new Map(entries.map(([name, given]) => [name, [[given].flat(), usedBy(given, model)]]));
    });
    return [...later.keys()]
      .filter((name) => earlier.has(name) && firstDifference(earlier.get(name), later.get(name)))
      .map((name) => `${kind} ${name}`);
  });
}

export function requireSameProblem(before: ModelDefinition, after: ModelDefinition): void {
  const isReordered = firstDifference(Object.keys(before.fields), Object.keys(after.fields));
  const path = isReordered ? ['fields'] : firstDifference(problemOf(before), problemOf(after));
  if (!path) return;
  throw new ModelError(
    'differs from the model of the checkpoint, and a resumed run must solve the same problem; to go on from its result with a changed model, name it in solve.start',
    path,
  );
}
