/** All diagnostics, in the order of their warnings. */

import type { Solver } from '../solver.js';
import { backwardDiffusion } from './backward-diffusion.js';
import { counterflow } from './counterflow.js';
import type { Diagnostic } from './diagnostic.js';
import { estimateTrust } from './estimate-trust.js';
import { fieldSizes } from './field-sizes.js';
import { firstValues } from './first-values.js';
import { fixedSteps } from './fixed-steps.js';
import { imbalance } from './imbalance.js';
import { leadingEdge } from './leading-edge.js';
import { levelLimit } from './level-limit.js';
import { levelMismatch } from './level-mismatch.js';
import { peclet } from './peclet.js';
import { reactionFronts } from './reaction-fronts.js';
import { skippedOutputs } from './skipped-outputs.js';
import { undefinedOutputs } from './undefined-outputs.js';
import { unstableState } from './unstable-state.js';

export const DIAGNOSTICS: readonly ((solver: Solver) => Diagnostic)[] = [
  firstValues,
  unstableState,
  skippedOutputs,
  levelLimit,
  fixedSteps,
  peclet,
  leadingEdge,
  reactionFronts,
  levelMismatch,
  counterflow,
  backwardDiffusion,
  fieldSizes,
  undefinedOutputs,
  estimateTrust,
  imbalance,
];
