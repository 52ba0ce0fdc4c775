/** Runs the built command in a temporary folder. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import type { Report } from '../../src/index.js';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** The solution, x² + 2kt, is one that the scheme reproduces up to rounding. */
export const ROD = `title: Warming rod
domain:
  x: [0, 1]
  cells: 10
parameters:
  k: 0.5
fields:
  u:
    equation: dt(u) = k * laplace(u)
    exact: x^2 + 2 * k * t
boundary:
  - side: all
    u: u = exact(u)
solve:
  until: 1
  levels: 1
  spaceTolerance: 1
output:
  times: [0.5]
  probes:
    middle: [0.5]
  integrals:
    rise: u - x^2
  events:
    warm: { when: u > 1, at: [0.5] }
    hot: { when: u > 100 }
`;

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** A folder with these files, which is removed when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = { 'rod.yaml': ROD }): string {
  const folder = mkdtempSync(join(tmpdir(), 'lugr-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function lugr(folder: string, words: readonly string[], nodeOptions: readonly string[] = []): Outcome {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [...nodeOptions, MAIN, ...words], {
    cwd: folder,
    encoding: 'utf8',
    timeout: 120_000,
    killSignal: 'SIGKILL',
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

export function sets(...overrides: string[]): string[] {
  return overrides.flatMap((override) => ['--set', override]);
}

export function reportIn(text: string): Report {
  return JSON.parse(text);
}
