/** Gives the check a worker thread for its trial. The thread runs the command's bundle, which starts fastest. */
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads';
import { type Errand, provideTrialThreads, serveErrand } from '../run/check/aside.js';
import { freeAddresses } from './address-space.js';

interface TrialData {
  readonly lugrErrand: Errand;
  readonly port: MessagePort;
}

/** Undefined in a user's bundle, which has no such file beside it, and as CommonJS has no URL of its own. */
function programPath(): string | undefined {
  try {
    const path = fileURLToPath(new URL('../../dist/cli/lugr-trial.js', import.meta.url));
    return existsSync(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

provideTrialThreads((lugrErrand) => {
  const program = programPath();
  // Under a limit on virtual memory, a second heap could take the addresses that the run itself will need.
  if (!program || freeAddresses() < Infinity) return undefined;
  const { port1, port2 } = new MessageChannel();
  const data: TrialData = { lugrErrand, port: port2 };
  try {
    new Worker(program, { execArgv: [], workerData: data, transferList: [port2] }).on('error', () => {}).unref();
  } catch {
    return undefined;
  }
  return () => receiveMessageOnPort(port1)?.message;
});

/** Makes the trial that this thread was started for, if any, and says whether there was one. */
export function serveTrial(): boolean {
  const { lugrErrand, port }: Partial<TrialData> = workerData ?? {};
  if (!lugrErrand || !port) return false;
  serveErrand(lugrErrand, (outcome) => port.postMessage(outcome));
  return true;
}
