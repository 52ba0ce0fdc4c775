/** The signals on which a command stops in good order. */

/**
 * SIGHUP comes when the terminal is closed or its connection drops, and SIGBREAK is Ctrl-Break on Windows. Node accepts
 * a listener for a signal that the system lacks.
 */
export const INTERRUPTIONS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'];

export interface Signal {
  hasCome: boolean;
}

/** The listener stays, since a wrapper such as npm passes on a signal that the process has had already. */
export function onInterruption(listener: () => void, others: readonly NodeJS.Signals[] = []): void {
  for (const name of [...INTERRUPTIONS, ...others]) process.on(name, listener);
}

/** From now on, the interruptions and these other signals only set a flag. */
export function catchSignals(others: readonly NodeJS.Signals[] = []): Signal {
  const signal = { hasCome: false };
  onInterruption(() => {
    signal.hasCome = true;
  }, others);
  return signal;
}
