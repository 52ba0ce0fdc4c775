/** Starts the command again in a Node with the flags that a limit on virtual memory calls for, and stands in for it. */
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { flagsForLimit } from '../node/address-space.js';
import { INTERRUPTIONS } from './signals.js';
import { complain, EXIT } from './terminal.js';

/** These commands solve nothing in this process. */
const NEED_NO_FLAGS = ['init', 'serve'];
const PASSED_ON: readonly NodeJS.Signals[] = [...INTERRUPTIONS, 'SIGUSR1', 'SIGUSR2'];

/** The standard streams, any pipe that the shell has named as in `lugr run <(...)`, and a channel. */
function descriptors(words: readonly string[]): (number | 'ignore' | 'ipc')[] {
  const named = words.map((word) => Number(/(?:^|=)\/(?:dev|proc\/self)\/fd\/(\d{1,3})$/.exec(word)?.[1] ?? 0));
  const inherited = Array.from({ length: Math.max(2, ...named) + 1 }, (_, fd) =>
    fd < 3 || named.includes(fd) ? fd : 'ignore',
  );
  return [...inherited, 'ipc'];
}

/** The channel to the parent closes when that is killed. This process must not go on unseen. */
function endWithParent(): void {
  if (process.send) process.on('disconnect', () => process.kill(process.pid, 'SIGTERM')).channel?.unref();
}

/** True if another process has taken over the command. Its exit status or its signal then becomes this one's. */
export function relaunchUnderLimit(): boolean {
  const flags = flagsForLimit();
  if (flags.length === 0 || NEED_NO_FLAGS.includes(process.argv[2])) return false;
  if (flags.every((flag) => process.execArgv.includes(flag))) {
    endWithParent();
    return false;
  }
  const words = process.argv.slice(1);
  const child = spawn(process.execPath, [...process.execArgv, ...flags, ...words], { stdio: descriptors(words) });
  const passOn = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of PASSED_ON) process.on(signal, passOn);
  child.on('error', ({ message }) => {
    complain(`Node cannot be started again (${message}); start it with ${flags.join(' ')}, or raise "ulimit -v"`);
    process.exitCode = EXIT.failed;
  });
  child.on('exit', (status, signal) => {
    for (const name of PASSED_ON) process.off(name, passOn);
    process.exitCode = signal ? 128 + constants.signals[signal] : (status ?? EXIT.failed);
    if (signal) process.kill(process.pid, signal);
  });
  return true;
}
