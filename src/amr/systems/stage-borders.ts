/**
 * The border of a level that takes the same implicit step as the coarser one. Both go through the same stages, so the
 * n-th vector that the method finds on this level gets its border from the n-th on the coarser (Trompert's thesis, 4.2).
 */

import type { Buffer } from '../../backend/heap.js';
import type { Vectors } from '../../backend/vectors.js';
import type { Prolongation } from '../../interp/transfer.js';

export class StageBorders {
  /** What this level has found so far, for the next finer one. */
  readonly found: Buffer[] = [];

  constructor(
    private readonly vectors: Vectors,
    private readonly width: number,
    private readonly coarser?: { readonly prolongation: Prolongation; readonly found: readonly Buffer[] },
  ) {}

  get hasCoarser(): boolean {
    return this.coarser !== undefined;
  }

  /** Sets the border of the vector that is being found. */
  set(vector: Buffer): void {
    const { coarser, found, width } = this;
    if (!coarser) return;
    if (found.length >= coarser.found.length)
      throw new TypeError('an implicit method must solve and constrain the same number of times on every level');
    coarser.prolongation.apply(coarser.found[found.length].values, vector.values, width);
  }

  /** Keeps a copy of the vector that has been found, since the method may go on to change it. */
  keep(vector: Buffer): void {
    this.found.push(this.vectors.copy(vector));
  }
}
