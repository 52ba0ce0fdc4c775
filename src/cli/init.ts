/** `lugr init`: copies the starter or an example into the working folder, with the schema for an editor. */
import { lstatSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parse } from 'yaml';
import { listOf, suggest } from '../model/errors.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import { reasonFor } from '../node/files.js';
import { PATIENCE, patiently } from '../node/held-files.js';
import { print, UsageError } from './terminal.js';

export interface InitOptions {
  readonly list?: boolean;
  readonly overwrite?: boolean;
}

const PACKAGE = new URL('../../', import.meta.url);
/**
 * The schema is copied beside the model, so that it needs no network and survives a move of the package or the folder.
 */
const SCHEMA = 'lugr.schema.json';

const shipped = (path: string): string => readFileSync(new URL(path, PACKAGE), 'utf8');
const exampleModel = (name: string): ModelDefinition => parse(shipped(`examples/${name}.yaml`));

function exampleNames(): string[] {
  return readdirSync(new URL('examples', PACKAGE))
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => basename(file, '.yaml'))
    .sort();
}

function exampleList(): string {
  const names = exampleNames();
  const width = Math.max(...names.map(({ length }) => length));
  return names.map((name) => `  ${name.padEnd(width)}  ${exampleModel(name).title ?? ''}`).join('\n');
}

/** The text of each file by its name, the model first. */
function filesOf(example: string | undefined): Map<string, string> {
  const withSchema = (path: string): string => `# yaml-language-server: $schema=./${SCHEMA}\n${shipped(path)}`;
  if (example === undefined) return new Map([['model.yaml', withSchema('assets/starter.yaml')]]);
  const name = example.replace(/^examples[/\\]|\.yaml$/g, '');
  if (!exampleNames().includes(name)) {
    const remedy = suggest(name, exampleNames(), 'leave out the name for a starter.');
    throw new UsageError(`there is no example "${example}"; ${remedy} The examples are:\n${exampleList()}`);
  }
  const files = new Map([[`${name}.yaml`, withSchema(`examples/${name}.yaml`)]]);
  for (const table of Object.values(exampleModel(name).data ?? {})) {
    const file = typeof table === 'string' ? table : table.file;
    if (file) files.set(file, shipped(`examples/${file}`));
  }
  return files;
}

function write(name: string, text: string, overwrite: boolean): void {
  try {
    // Removed first, so that nothing is written through a link.
    patiently(() => {
      if (overwrite) rmSync(name, { force: true });
      writeFileSync(name, text, { flag: 'wx' });
    }, PATIENCE.short);
  } catch (error) {
    throw new UsageError(`${name}: cannot be written: ${reasonFor(error)}`);
  }
}

function nextSteps(model: string): string {
  const lugr = process.env.npm_command === 'exec' ? 'npx lugr' : 'lugr';
  const steps = [
    [`${lugr} run ${model} --out results`, 'solves it; then open results/report.html'],
    [`${lugr} plot results`, 'draws a picture'],
  ];
  return steps.map(([command, does]) => `  ${command.padEnd(steps[0][0].length)}  # ${does}`).join('\n');
}

export function init(example: string | undefined, { list, overwrite = false }: InitOptions): void {
  if (list) {
    print(exampleList());
    return;
  }
  const files = filesOf(example);
  const isTaken = (name: string): boolean => !overwrite && lstatSync(name, { throwIfNoEntry: false }) !== undefined;
  const taken = [...files.keys()].filter(isTaken);
  if (taken.length > 0)
    throw new UsageError(`this folder already holds ${listOf(taken, 'and')}; work in another, or add --overwrite`);
  // The models of a folder share one schema.
  if (!isTaken(SCHEMA)) files.set(SCHEMA, shipped('dist/model.schema.json'));
  for (const [name, text] of files) write(name, text, overwrite);
  const names = [...files.keys()];
  print(`Wrote ${listOf(names, 'and')}. Next:\n${nextSteps(names[0])}`);
}
