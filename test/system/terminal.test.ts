import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith, MAIN, reportIn, sets } from '../cli/command.js';

/** Runs a command on a real terminal, closes that once the progress bar shows, and prints the exit status. */
const HANG_UP = `import os, pty, sys
child, terminal = pty.fork()
if child == 0:
    os.execv(sys.argv[1], sys.argv[1:])
while b"%" not in os.read(terminal, 1000):
    pass
os.close(terminal)
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))`;

it('a run whose terminal is closed ends as an interrupted one', () => {
  const folder = folderWith();
  const words = [process.execPath, MAIN, 'run', 'rod.yaml', '--out', 'out', ...sets('solve.step=2e-8')];
  const { stdout } = spawnSync(process.env.PYTHON ?? '/usr/bin/python3', ['-c', HANG_UP, ...words], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(stdout).toBe('130\n');
  expect(reportIn(readFileSync(join(folder, 'out/report.json'), 'utf8')).status).toBe('interrupted');
  expect(existsSync(join(folder, 'out/running.lock'))).toBe(false);
});
