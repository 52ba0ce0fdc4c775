/** The history that a method steps from, and the state after its step. */

import type { Buffer } from '../../backend/heap.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import type { RunSet } from '../../grid/run-set.js';
import type { AcceptedStep } from '../../integrate/attempts.js';
import { historyLength, pastSolutionsOf } from '../../integrate/method.js';
import type { History } from '../../integrate/system.js';
import type { Tags } from '../../refine/refiner.js';
import { advanceBudget, type BudgetStep } from '../budget.js';
import type { HierarchyState, LevelState } from '../state.js';

/**
 * A step below this share of both the one before and the one after was cut short to land on an output time. Its solution
 * takes the place of the last one, since BDF2 is unstable at so large a ratio of steps; see test/amr/step-control.test.ts.
 */
const SLIVER = 0.1;

/** These vectors at the state's times, with what they store if that is kept apart. */
export function historyOf(
  { clocks, kink = -Infinity }: Pick<HierarchyState, 'clocks' | 'kink'>,
  vectors: readonly Buffer[],
  stored: readonly Buffer[] = [],
): History {
  return vectors.map((values, age) => ({
    clock: clocks[age],
    values,
    stored: stored[age],
    precedesKink: clocks[age].time < kink,
  }));
}

/** A level at the end of a step. */
export interface SteppedLevel extends Pick<LevelState, 'stepState' | 'convergence'> {
  /** Its history before the step, on the step's grid. */
  readonly before: LevelState;
  /** With the finer levels injected, and before that. */
  readonly solution: Buffer;
  readonly own?: Buffer;
  readonly tags: Pick<Tags, 'flags' | 'needs'>;
  /** The nodes near cells that were split or merged for this step with their amounts kept. */
  readonly remapped?: RunSet;
}

export function stateAfter(
  discrete: Semidiscretization,
  state: HierarchyState,
  { clock, controller, hasJumped }: Omit<AcceptedStep<unknown>, 'result'>,
  levels: readonly SteppedLevel[],
  budget: BudgetStep,
): HierarchyState {
  const { method } = discrete.model.settings;
  const [length, amounts] = [historyLength(method), pastSolutionsOf(method)];
  const [last, before] = state.clocks;
  const step = clock.time - last.time;
  const isSliver = before !== undefined && step < SLIVER * Math.min(last.time - before.time, controller.step);
  // A jump is no part of the trend, so after one the history shows a solution at rest.
  const extended = <T>(newest: T, earlier: readonly T[], count: number): T[] =>
    [newest, ...(hasJumped ? [newest] : earlier.slice(Number(isSliver)))].slice(0, count);

  return {
    ...state,
    time: clock.time,
    clocks: hasJumped ? [clock, { ...clock, time: last.time }] : extended(clock, state.clocks, length),
    controller,
    levels: levels.map(({ before: { level, history, remapped: earlier = [] }, solution, own, tags, ...rest }) => {
      const past = history.length === 1 && length > 1 ? [withoutJumps(discrete, history[0], solution)] : history;
      return {
        level,
        history: extended(solution, past, length),
        own: own ?? solution,
        flags: tags.flags,
        needs: tags.needs,
        stepState: rest.stepState,
        convergence: rest.convergence,
        remapped: rest.remapped && [rest.remapped, ...earlier].slice(0, amounts),
      };
    }),
    budget: advanceBudget(budget, step, (newest, earlier) => extended(newest, earlier, amounts)),
  };
}

/** The start of a history, with the new values for the fields without dt. These may have jumped, which is no trend. */
function withoutJumps({ model, vectors, fieldCount }: Semidiscretization, start: Buffer, solution: Buffer): Buffer {
  if (model.fields.every(({ evolves }) => evolves)) return start;
  const result = vectors.copy(start);
  const [to, from] = [result.values, solution.values];
  model.fields.forEach(({ evolves }, field) => {
    for (let entry = field; !evolves && entry < to.length; entry += fieldCount) to[entry] = from[entry];
  });
  return result;
}
