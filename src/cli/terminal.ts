/** What the command prints, and its exit statuses. */
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';

export const EXIT = { ok: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

/** A fault in the command line or in a file that it names. */
export class UsageError extends Error {}

/** Text from a model must not steer the terminal, so control characters other than line ends are shown as marks. */
function printable(text: string): string {
  return text.replaceAll(/(?!\n)\p{Cc}/gu, '\uFFFD');
}

export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function complain(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Rows of cells in aligned columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: readonly string[]): string =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join('  ');
  return rows.map((row) => `  ${line(row)}`.trimEnd()).join('\n');
}

/** Lets the command finish its files and end normally when its terminal, its pipe or its log is gone. */
export function outliveStreams(): void {
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    // A reader that has seen enough, like `head`, closes the pipe. On Windows that may show as EOF.
    if (code === 'EPIPE' || code === 'EOF' || (code === 'EIO' && terminals.includes(1))) return;
    complain(`the output cannot be written: ${message}`);
    process.exitCode = EXIT.failed;
  });
  process.stderr.on('error', () => {});
  // At its exit Node restores the settings of each terminal that is still open, and aborts if one has hung up.
  process.on('exit', () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
