/** Gives the check a worker thread for its trial. The thread runs the command's bundle, which starts fastest. */

import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads';
import { type Errand, provideTrialThreads, serveErrand } from '../run/check/aside.js';
import { freeAddresses } from './address-space.js';
import { builtFile } from './built-file.js';

interface TrialData {
  readonly lugrErrand: Errand;
  readonly port: MessagePort;
}

provideTrialThreads((lugrErrand) => {
  const program = builtFile('cli/lugr-trial.js');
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
