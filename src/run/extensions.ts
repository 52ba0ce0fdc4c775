/** What a program adds to a run, beside its model. */

import type { Monitor } from '../refine/monitors/user.js';
import type { Observer } from './observers.js';

export interface Extensions {
  readonly monitor?: Monitor;
  readonly observers?: Readonly<Record<string, Observer>>;
  /** Most runs of a compiled model are never asked for a report, so none begins its check ahead of time. */
  readonly isOneOfMany?: boolean;
}
