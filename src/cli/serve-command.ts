/** `lugr serve`: the playground, served or written out. The server is loaded only when the command runs. */
import { lstatSync, rmSync, writeFileSync } from 'node:fs';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { listOf } from '../model/errors.js';
import { makeFolder, reasonFor } from '../node/files.js';
import { PATIENCE, patiently } from '../node/held-files.js';
import type { Site } from '../node/server.js';
import { complain, print, UsageError } from './terminal.js';

interface ServeOptions {
  readonly port?: number;
  readonly open: boolean;
  readonly out?: string;
  readonly overwrite?: boolean;
}

/** A browser keeps a user's edits by port, so the usual one is tried first. */
const USUAL_PORT = 8758;
const PORTS_TRIED = 20;
const LISTEN_REASONS: Record<string, string> = { EADDRINUSE: 'is in use', EACCES: 'is not open to this user' };
const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };

function portIn(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(text);
}

function writeSite(site: Site, folder: string, overwrite = false): void {
  try {
    makeFolder(folder);
    const taken = [...site.keys()].filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
    if (taken.length > 0 && !overwrite)
      throw new Error(`it already holds ${listOf(taken, 'and')}; choose another folder, or add --overwrite`);
    // Removed first, so that nothing is written through a link.
    for (const name of taken) patiently(() => rmSync(join(folder, name)), PATIENCE.short);
    for (const [name, content] of site) patiently(() => writeFileSync(join(folder, name), content), PATIENCE.short);
  } catch (error) {
    throw new UsageError(`${folder}: cannot be written: ${reasonFor(error)}`);
  }
  print(`The playground is in ${folder}. Put these files on any web server.`);
}

async function onFreePort(listen: (port: number) => Promise<Server>, asked: number | undefined): Promise<Server> {
  const last = asked ?? USUAL_PORT + PORTS_TRIED - 1;
  for (let port = asked ?? USUAL_PORT; ; port++) {
    try {
      return await listen(port);
    } catch (error) {
      const reason = LISTEN_REASONS[(error as NodeJS.ErrnoException).code ?? ''];
      if (!reason) throw error;
      if (port === last)
        throw new UsageError(`port ${port} ${reason}; choose another with --port, or any free one with --port 0`);
      if (port === USUAL_PORT) complain(`Port ${port} ${reason}. Edits made there do not show on another port.`);
    }
  }
}

async function openBrowser(address: string): Promise<void> {
  const { spawn } = await import('node:child_process');
  // Detached, so that Ctrl-C here does not close the browser.
  spawn(OPENERS[process.platform] ?? 'xdg-open', [address], { detached: true, stdio: 'ignore' })
    .on('error', () => complain('No browser could be started; open the address yourself.'))
    .unref();
}

async function serve({ port, open, out, overwrite }: ServeOptions): Promise<void> {
  const { HOST, readPlayground, serveSite } = await import('../node/server.js');
  const site = readPlayground();
  if (out !== undefined) return writeSite(site, out, overwrite);

  const server = await onFreePort((candidate) => serveSite(site, candidate), port);
  const end = (): void => server.close().closeAllConnections();
  process.once('SIGINT', end).once('SIGTERM', end);
  const address = `http://${HOST}:${(server.address() as AddressInfo).port}/`;
  print(`The playground is at ${address} (Ctrl-C ends it)`);
  if (open && process.stdout.isTTY) await openBrowser(address);
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('open the playground, to edit and solve models in a browser')
    .option(
      '--port <number>',
      `listen on this port; 0 is any free one (default: ${USUAL_PORT}, or the next free)`,
      portIn,
    )
    .option('--no-open', 'do not open a browser')
    .addOption(new Option('--out <folder>', 'write the playground as static files instead').conflicts('port'))
    .option('--overwrite', 'replace files of the same names in that folder')
    .action(serve);
}
