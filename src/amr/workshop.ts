/** The kernels and caches of a run, which all its drivers share. */

import type { Courant } from '../discretize/schemes/courant.js';
import type { Seams } from '../discretize/schemes/seams.js';
import type { Truncation } from '../discretize/schemes/truncation.js';
import type { Hierarchy } from './hierarchy.js';
import type { Ledger } from './ledger.js';
import type { Equations } from './mesh-system.js';
import type { Tape } from './tape.js';

export interface Workshop extends Equations {
  readonly hierarchy: Hierarchy;
  readonly ledger: Ledger;
  readonly courant: Courant;
  readonly truncation: () => Truncation;
  readonly seams: () => Seams;
  readonly tape: Tape;
}
