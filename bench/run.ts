/**
 * Times `lugr run` as a whole process on the benchmark's cases.
 *
 *   npm run bench -- [CASE...] [--repeat N] [--peer 'COMMAND {}']
 *
 * The peer's command runs in turn with ours, with the case's name in place of {}.
 */
import { execFileSync, execSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import type { Report } from 'lugr';
import { CASES } from './cases.js';

const { values: options, positionals: names } = parseArgs({
  allowPositionals: true,
  options: { peer: { type: 'string' }, repeat: { type: 'string', default: '1' } },
});
const repeat = Number(options.repeat);
if (names.some((name) => !CASES.some((known) => known.name === name)) || !(repeat >= 1)) {
  console.error(`The cases are ${CASES.map(({ name }) => name).join(', ')}; --repeat takes a count.`);
  process.exit(2);
}

const pathOf = (relative: string): string => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const median = (times: number[]): number => times.toSorted((a, b) => a - b)[times.length >> 1];

function timed<T>(work: () => T): { result: T; seconds: number } {
  const start = performance.now();
  return { result: work(), seconds: (performance.now() - start) / 1000 };
}

const rows: Record<string, Record<string, string | number>> = {};
for (const { name, peerName = name, model, set, accuracy, original } of CASES.filter(
  ({ name }) => names.length === 0 || names.includes(name),
)) {
  console.error(`${name} ...`);
  const command = [
    pathOf('dist/cli/main.js'),
    'run',
    pathOf(`examples/${model}.yaml`),
    '--json',
    ...set.flatMap((key) => ['--set', key]),
  ];
  const peer = options.peer?.replaceAll('{}', peerName);
  const rounds = Array.from({ length: repeat }, () => ({
    ours: timed(() => execFileSync(process.execPath, command, { encoding: 'utf8', stdio: 'pipe' })),
    theirs: peer ? timed(() => execSync(peer, { stdio: ['ignore', 2, 2] })).seconds : Number.NaN,
  }));
  const report: Report = JSON.parse(rounds[0].ours.result);
  const [seconds, peerSeconds] = [
    median(rounds.map(({ ours }) => ours.seconds)),
    median(rounds.map(({ theirs }) => theirs)),
  ];
  rows[name] = {
    steps: report.steps.accepted,
    accuracy: accuracy(report),
    "the original's": original,
    seconds: Number(seconds.toFixed(2)),
    ...(peer
      ? { peer: Number(peerSeconds.toFixed(2)), 'times faster': Number((peerSeconds / seconds).toFixed(2)) }
      : {}),
  };
}
console.table(rows);
