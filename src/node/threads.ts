/** Gives the solver Node's worker threads. */
import { availableParallelism } from 'node:os';
import { MessageChannel, Worker } from 'node:worker_threads';
import { provideThreads } from '../backend/threads.js';

provideThreads({
  cores: availableParallelism(),
  launch(serve, data) {
    const { port1, port2 } = new MessageChannel();
    const program = `const { workerData: { data, port }, receiveMessageOnPort } = require('node:worker_threads');
      (${serve})(data, () => receiveMessageOnPort(port).message);`;
    try {
      const worker = new Worker(program, {
        eval: true,
        execArgv: [],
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
