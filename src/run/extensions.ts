/** What a program adds to a run, beside its model. */

import type { Monitor } from '../refine/monitors/user.js';
import type { Observer } from './observers.js';

export interface Extensions {
  readonly monitor?: Monitor;
  readonly observers?: Readonly<Record<string, Observer>>;
}
