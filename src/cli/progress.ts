/** A progress bar on standard error, if that is a terminal. */
import { formatNumber } from '../model/errors.js';
import type { Progress } from '../output/report.js';
import { plural } from './terminal.js';

const WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

export function showProgress({ t, step, nodes }: Progress, from: number, until: number): void {
  if (!process.stderr.isTTY) return;
  const fraction = Number.isFinite(until) ? (t - from) / (until - from) : 0;
  const bar = '█'.repeat(Math.round(WIDTH * fraction)).padEnd(WIDTH, '░');
  const size = `${plural(nodes.length, 'level')}, ${plural(
    nodes.reduce((total, count) => total + count),
    'node',
  )}`;
  const line = `${bar} ${Math.floor(100 * fraction)}%  t = ${formatNumber(t, 4)}  step ${formatNumber(step, 2)}  ${size}`;
  process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
}
