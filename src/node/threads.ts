/** Gives the solver Node's worker threads. */
import { availableParallelism } from 'node:os';
import { MessageChannel, Worker } from 'node:worker_threads';
import { provideThreads } from '../backend/threads.js';
import { freeAddresses } from './address-space.js';
import './trial-threads.js';

/** A thread runs a few lines of JavaScript, and by default V8 would reserve 512 MB of addresses for its code. */
const CODE_RANGE_MB = 16;
/** V8 ends the whole process if a thread cannot reserve its addresses, so none starts with less than this to spare. */
const LEAST_FREE_BYTES = 2 ** 30;

provideThreads({
  cores: availableParallelism(),
  launch(serve, data) {
    if (freeAddresses() < LEAST_FREE_BYTES) return () => {};
    const { port1, port2 } = new MessageChannel();
    const program = `const { workerData: { data, port }, receiveMessageOnPort } = require('node:worker_threads');
      (${serve})(data, () => receiveMessageOnPort(port).message);`;
    try {
      const worker = new Worker(program, {
        eval: true,
        execArgv: [],
        resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB },
        workerData: { data, port: port2 },
        transferList: [port2],
      });
      // The main thread does the work of a helper that cannot be started.
      worker.on('error', () => {}).unref();
    } catch {
      return () => {};
    }
    return (module) => port1.postMessage(module);
  },
});
