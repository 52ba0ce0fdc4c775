/** A part of what the report says about the solution at one time. */

import type { HierarchyState } from '../../amr/state.js';
import type { Output } from '../report.js';

export interface Quantity<State extends HierarchyState = HierarchyState> {
  /** Its keys of an output. The buffers that it allocates are released afterwards. */
  measure(state: State): Partial<Output>;
}
