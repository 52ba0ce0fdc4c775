/** The worker's entry. The page has one worker for checks, and a fresh one for each run. */
import { JobModel } from './job-model.js';
import type { Batch, Reply, Request } from './messages.js';
import { Solving } from './solving.js';

const reply: (message: Reply) => void = (message) => postMessage(message);
let solving: Solving | undefined;
let onTaken: (() => void) | undefined;

function send(batch: Batch): Promise<void> {
  reply({ kind: 'batch', ...batch });
  return new Promise((resolve) => {
    onTaken = resolve;
  });
}

async function check(model: JobModel): Promise<void> {
  reply({ kind: 'verdict', ...(await model.decodeFiles()).check() });
}

async function run(model: JobModel): Promise<void> {
  try {
    const started = (await model.decodeFiles()).start();
    reply({ kind: 'heading', ...model.heading });
    solving = new Solving(model, send);
    reply({ kind: 'ending', ...(await solving.solve(started)) });
  } catch (error) {
    reply({ kind: 'ending', fault: model.faultOf(error) });
  }
}

addEventListener('message', ({ data: request }: MessageEvent<Request>) => {
  if (request.kind === 'check') check(new JobModel(request.job));
  else if (request.kind === 'run') run(new JobModel(request.job));
  else if (request.kind === 'stop') solving?.stop();
  else onTaken?.();
});
