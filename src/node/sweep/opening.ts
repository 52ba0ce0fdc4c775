/** Taking a folder for a sweep: a new one, the same again, or one in the place of another. */
import { changeBetween } from './plan.js';
import type { Draft } from './planning.js';
import { activeCases, cancelCommand } from './slurm.js';
import { SweepError } from './sweep-error.js';
import { findPlan, removeSweep, type Sweep, savePlan, sweepFilesIn } from './sweep-folder.js';

/**
 * Saves the plan in the folder. If that holds the same sweep, it goes on even under `overwrite`, so that repeating a
 * command never loses results.
 */
export async function settleIn(folder: string, draft: Draft, overwrite = false): Promise<Sweep> {
  const before = findPlan(folder);
  const change = before && changeBetween(before, draft.plan);
  if (before && !change) {
    // The old text of the model stays. The new one may list the fields in another order than the cases' checkpoints.
    const plan = { ...draft.plan, id: before.id, source: before.source };
    savePlan(folder, { ...draft, plan });
    return { folder, plan };
  }
  const [obstacle] = sweepFilesIn(folder);
  if (obstacle && !overwrite) {
    const what = change ? `another sweep: ${change}` : `${obstacle}, and no plan that it belongs to`;
    throw new SweepError(`${folder} holds ${what}. Choose another --out, or add --overwrite to replace it`);
  }
  if (before && (await activeCases({ folder, plan: before })).size > 0)
    throw new SweepError(
      `${folder} holds a sweep that Slurm is still working on; wait for it, or end it with: ${cancelCommand({ folder, plan: before })}`,
    );
  removeSweep(folder);
  savePlan(folder, draft);
  return { folder, plan: draft.plan };
}
