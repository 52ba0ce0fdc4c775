/**
 * A sweep is a loop over runs of nodes that computes some expressions and stores them. This says where it finds its
 * operands.
 *
 * A table of integers has one record for each run: its number of nodes, the lattice position (i, j, k) of its first
 * node, and columns of indices into the arrays. From one node of a run to the next, i and every index advance by one.
 */

import type { Expr } from '../expr/graph.js';
import { symbol } from '../expr/graph.js';

/** The integers of a record that come before its columns. */
export const RECORD_HEAD = 4;

export interface ArrayLayout {
  /** The number of doubles in one record of the array. */
  readonly width: number;
  /** The number of doubles from one node of a run to the next, if that is not `width`. */
  readonly stride?: number;
}

/** The double at `offset` from the place in `array` that the record's `column` points to. */
export function element(array: number, column: number, offset: number): Expr {
  return symbol('element', array, column, offset);
}

/** The node's place on the lattice, along an axis. */
export function position(axis: number): Expr {
  return symbol('position', axis);
}

export interface SweepPlan {
  readonly columns: number;
  /** Whether every run has one node. The two SIMD lanes then take two records, not two nodes of a run. */
  readonly hasSingleNodes?: boolean;
  readonly layouts: readonly ArrayLayout[];
  /** Pairs of an element and the value to store in it. */
  readonly stores: readonly (readonly [target: Expr, value: Expr])[];
}

export const variesByNode = (node: Expr): boolean => node.kind === 'element' || node === position(0);
export const variesByRun = (node: Expr): boolean => node.kind === 'element' || node.kind === 'position';
