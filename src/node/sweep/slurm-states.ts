/** What the states of Slurm's jobs mean for a case. */
import type { Task } from './slurm-client.js';

type Loss = readonly [status: 'crashed' | 'interrupted', cause: string];

/** The states from which a job does not run again. Any other, such as one that a later Slurm adds, counts as alive. */
const ENDINGS = new Map<string, Loss>([
  ['CANCELLED', ['interrupted', 'was cancelled']],
  ['TIMEOUT', ['interrupted', 'reached its time limit']],
  ['DEADLINE', ['interrupted', 'reached its deadline']],
  ['PREEMPTED', ['interrupted', 'was preempted']],
  ['OUT_OF_MEMORY', ['crashed', 'ran out of memory; ask for more with --sbatch=--mem=SIZE']],
  ['NODE_FAIL', ['crashed', 'lost its node']],
  ['BOOT_FAIL', ['crashed', 'could not be launched']],
  ['FAILED', ['crashed', 'failed; the nodes must see Node, lugr and this folder at the same paths as here']],
  ['COMPLETED', ['crashed', 'left no result; the nodes must share this folder']],
]);
/** The states of a job that waits to run, or to run again. REQUEUE stands for the three that begin so. */
const QUEUED = /^(PENDING|CONFIGURING|POWER_UP_NODE|EXPEDITING|REQUEUE|RESV_DEL_HOLD|SPECIAL_EXIT|REVOKED)/;

/** Undefined once the task has ended. */
export function activityOf({ state }: Task): 'queued' | 'running' | undefined {
  if (ENDINGS.has(state)) return undefined;
  return QUEUED.test(state) ? 'queued' : 'running';
}

/** What became of a task that has ended and left no outcome. It is undefined if Slurm has forgotten it. */
export function lossOf(task: Task | undefined): Loss {
  const ending = task && ENDINGS.get(task.state);
  if (!ending) return ['interrupted', 'has ended without a result'];
  const [, signal] = task.exitCode.split(':').map(Number);
  if (task.state !== 'FAILED') return [ending[0], `(${task.state}) ${ending[1]}`];
  // The warning of the time limit may come before the case can catch it.
  if (signal === 15) return ['interrupted', 'was ended by SIGTERM'];
  const cause = signal > 0 ? `was killed by signal ${signal}` : ending[1];
  return ['crashed', `(FAILED, exit code ${task.exitCode}) ${cause}`];
}
