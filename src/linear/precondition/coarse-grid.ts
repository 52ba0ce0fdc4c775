/**
 * One level of aggregation multigrid for one field. The coarse matrix is Pᵀ W A P, where P gives each row the value of
 * its aggregate, and W multiplies each row by its node's volume, which makes a diffusion matrix symmetric.
 *
 * Where a boundary condition replaces the balance, the row has other units and cannot be added to the others. Its volume
 * is given as zero, so it has no part in the coarse equations. Its unknown still moves with a neighbour's aggregate, as
 * it must under a condition on a derivative.
 */

import type { Coarsening } from '../../backend/aggregates.js';
import type { BlockMatrix } from '../../backend/block-matrix.js';
import type { Machine } from '../../backend/machine.js';
import { MultigridKernels, type Transfers } from '../../backend/multigrid-kernels.js';
import { coarsen } from './aggregation.js';

/**
 * A coupling is strong if -aᵢⱼ exceeds this times √(aᵢᵢ aⱼⱼ). It lies well below the 1/6 of a Laplacian in three
 * dimensions, and above what is left across a large jump in a coefficient.
 */
const STRENGTH_THRESHOLD = 0.06;
/** A coarse level with more than this fraction of the rows is not used, since a W-cycle visits it twice. */
const MOST_KEPT = 0.6;

/**
 * The last aggregation of a matrix with one pattern of blocks. An aggregation follows from the grades alone, so using
 * it again while they stay the same changes no bit of a result.
 */
export interface MultigridCache {
  known?: { readonly grades: Int32Array; readonly coarsening: Coarsening; readonly coarser: MultigridCache };
}

export interface CoarseGrid extends Transfers {
  readonly matrix: BlockMatrix;
  /** For the coarsening of the coarse matrix. */
  readonly cache: MultigridCache;
}

/** Undefined if the field's rows do not coarsen well enough. Without `volumes`, W only makes the diagonal positive. */
export function coarseGrid(
  machine: Machine,
  matrix: BlockMatrix,
  field: number,
  cache: MultigridCache,
  volumes?: Float64Array,
): CoarseGrid | undefined {
  const { rows } = matrix;
  const kernels = new MultigridKernels(machine, matrix, field);
  const grades = kernels.grade(STRENGTH_THRESHOLD, volumes, cache.known?.grades);
  if (cache.known?.grades !== grades) {
    const graph = { rows, starts: matrix.starts.integers, columns: matrix.columns.integers, grades, volumes };
    cache.known = { grades, coarsening: coarsen(graph), coarser: {} };
  }
  const { coarsening, coarser } = cache.known;
  if (coarsening.count === 0 || coarsening.count > MOST_KEPT * rows) return undefined;
  return { matrix: kernels.galerkin(coarsening), cache: coarser, ...kernels.transfers(coarsening) };
}
