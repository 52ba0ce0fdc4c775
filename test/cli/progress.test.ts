import { expect, it } from 'vitest';
import { ProgressLog } from '../../src/cli/progress.js';
import { folderWith, lugr, ROD, reportIn, sets } from './command.js';

/** The lines for a run that takes a step each second, and is at `timeAt(seconds)`. */
function linesOf(timing, timeAt, seconds, restart = -1) {
  const log = new ProgressLog({ from: 0, accuracy: undefined, ...timing }, timeAt(0));
  return Array.from({ length: seconds }, (_, index) => index + 1).flatMap(
    (second) => log.lineAt(second, { t: timeAt(second), step: second === restart ? 0 : 0.5, nodes: [10, 5] }) ?? [],
  );
}

it('is silent in a short run, and sparing in a long one', () => {
  expect(linesOf({ until: 100 }, (seconds) => seconds, 29)).toEqual([]);
  const { length } = linesOf({ until: 86400 }, (seconds) => seconds, 86400);
  expect(length).toBeGreaterThan(24 * 6);
  expect(length).toBeLessThan(200);
});

it('counts the time left from where a resumed run went on', () => {
  expect(linesOf({ until: 20000 }, (seconds) => 9000 + seconds, 30)).toEqual([
    'After 30 s: t = 9030 (45%), step 0.5, 2 levels, 15 nodes; about 3 h 3 min left.',
  ]);
});

it('follows a run that slows down', () => {
  const lines = linesOf({ until: 363 }, (seconds) => (seconds <= 30 ? 10 * seconds : 297 + seconds / 10), 60);
  expect(lines).toEqual([expect.stringContaining('about 6 s left'), expect.stringContaining('about 10 min left')]);
});

it('promises no more than it knows', () => {
  const again = (seconds) => (seconds < 20 ? 5 * seconds : seconds - 20);
  expect(linesOf({ until: 100, accuracy: 1e-3 }, again, 30, 20)[0]).toMatch(/\(10%\).*about 90 s left in this attempt/);
  expect(linesOf({ until: Infinity }, (seconds) => seconds, 30)[0]).toMatch(/t = 30, .*not yet steady/);
});

it('goes to standard error when that is no terminal', () => {
  const folder = folderWith({ 'rod.yaml': ROD, 'clock.cjs': 'let now = 0; performance.now = () => (now += 500);' });
  const { stdout, stderr } = lugr(
    folder,
    ['run', 'rod.yaml', '--json', ...sets('solve.step=0.01')],
    ['--require', './clock.cjs'],
  );
  expect(reportIn(stdout).status).toBe('ok');
  expect(stderr).toMatch(/^(After [^\n]+: t = [^\n]+ left\.\n){2,}Checking the results on another grid\.\n$/);
});
