/** Moving values between levels. A vector holds `width` numbers for each node, one node after another. */

import type { Level } from '../grid/level.js';
import { copyRange } from '../grid/lists.js';
import type { RunSet } from '../grid/run-set.js';
import { difference, intersection } from '../grid/set-algebra.js';
import { type Degree, Weights } from './weights.js';

/** Most targets lie on a coarse grid line, and have this many weights. The list grows if they need more. */
const USUAL_WEIGHTS = 4;

/** Interpolation from a level to some nodes of the next finer one. Made once, it serves any number of vectors. */
export class Prolongation {
  /** The numbers of the fine nodes. */
  readonly targets: Int32Array;
  private readonly ends: Int32Array;
  private readonly weights: Weights;

  constructor(coarse: Level, fine: Level, nodes: RunSet, degree: Degree, isBounded = false) {
    this.weights = new Weights(coarse, degree, isBounded);
    this.targets = new Int32Array(nodes.size);
    this.ends = new Int32Array(nodes.size + 1);
    this.weights.reserve(USUAL_WEIGHTS * nodes.size);
    nodes.eachRun((begin, end, j, k, first) => {
      const shift = fine.nodes.indexOf(begin, j, k) - first;
      for (let i = begin, index = first; i < end; i++, index++) {
        this.weights.addFiner(i, j, k);
        this.targets[index] = index + shift;
        this.ends[index + 1] = this.weights.count;
      }
    });
  }

  /** Writes to the targets' places in the fine vector; or, if `packed`, to one place after another. */
  apply(coarse: Float64Array, fine: Float64Array, width: number, packed = false): void {
    const { targets, ends, weights } = this;
    for (let index = 0; index < targets.length; index++) {
      const place = (packed ? index : targets[index]) * width;
      for (let component = 0; component < width; component++) {
        fine[place + component] = weights.evaluate(coarse, width, component, ends[index], ends[index + 1]);
      }
    }
  }
}

/** Fills a new level: with the old level's values where it had the node, and by interpolation elsewhere. */
export class Regridding {
  /** Triples of first old node, first new node and count. */
  private readonly copies: number[] = [];
  private readonly prolongation: Prolongation;

  constructor(coarse: Level, old: Level | undefined, fine: Level, degree: Degree, isBounded = false) {
    this.prolongation = new Prolongation(
      coarse,
      fine,
      old ? difference(fine.nodes, old.nodes) : fine.nodes,
      degree,
      isBounded,
    );
    if (!old) return;
    intersection(fine.nodes, old.nodes).eachRun((begin, end, j, k) => {
      this.copies.push(old.nodes.indexOf(begin, j, k), fine.nodes.indexOf(begin, j, k), end - begin);
    });
  }

  apply(coarse: Float64Array, old: Float64Array | undefined, fine: Float64Array, width: number): void {
    const { copies } = this;
    for (let copy = 0; old && copy < copies.length; copy += 3) {
      copyRange(old, copies[copy] * width, fine, copies[copy + 1] * width, copies[copy + 2] * width);
    }
    this.prolongation.apply(coarse, fine, width);
  }
}

/** Copies the fine level's values to the coarse nodes at the same places. */
export function inject(
  fine: Level,
  fineValues: Float64Array,
  coarse: Level,
  coarseValues: Float64Array,
  width: number,
): void {
  fine.nodes.eachRun((begin, end, j, k, first) => {
    if ((j | k) & 1) return;
    const to = coarse.nodes.indexOf(begin >> 1, j >> 1, k >> 1) * width;
    const count = ((end - begin + 1) >> 1) * width;
    for (let component = 0; component < width; component++) {
      for (let entry = 0; entry < count; entry += width)
        coarseValues[to + entry + component] = fineValues[first * width + 2 * entry + component];
    }
  });
}
