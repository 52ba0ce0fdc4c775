/** Finds the field and the frame that tell the most, for a page to open on. */
import { deviation } from 'd3-array';
import type { Frame } from '../output/recording.js';
import { joined, NO_RANGE, type Range, rangeOf } from '../picture/range.js';

/** The author chose the output times; and the start shows nothing that the solver did. */
const WEIGHT = { output: 1.25, start: 0.1 };
/** Of fields that are about equally sharp, the model's first is shown. */
const NEAR_TIE = 0.8;

interface Candidate {
  range: Range;
  /** The sum over the frames of the largest |second difference| on the base grid. */
  sharpness: number;
  frame: number;
  score: number;
}

/** In the order of the nodes. The least of three neighbouring bends drops the two that the end of a row makes. */
function largestBend(values: Float64Array): number {
  const bend = (node: number): number => Math.abs(values[node - 1] - 2 * values[node] + values[node + 1]);
  let largest = 0;
  for (let node = 2; node < values.length - 2; node++) {
    const least = Math.min(bend(node - 1), bend(node), bend(node + 1));
    if (least > largest) largest = least;
  }
  return largest;
}

export class OpeningFinder {
  private readonly candidates = new Map<string, Candidate>();

  /** A frame scores by the field's spread, which peaks when a front is halfway, and by the size of its grids. */
  add({ snapshot: { columns, values }, measures, isOutput }: Frame, index: number): void {
    const weight = index === 0 ? WEIGHT.start : isOutput ? WEIGHT.output : 1;
    const nodes = measures.nodes.reduce((total, count) => total + count);
    for (const field of Object.keys(measures.range)) {
      const column = columns.indexOf(field);
      const base = values[0].filter((_, entry) => entry % columns.length === column);
      const candidate = this.candidates.get(field) ?? { range: NO_RANGE, sharpness: 0, frame: index, score: 0 };
      const score = weight * (deviation(base) ?? 0) * Math.sqrt(nodes);
      if (score >= candidate.score) Object.assign(candidate, { frame: index, score });
      candidate.range = joined(candidate.range, rangeOf(base));
      candidate.sharpness += largestBend(base);
      this.candidates.set(field, candidate);
    }
  }

  /** The sharpest field for its range: the salt, and not the pressure. */
  get best(): { column: string; frame: number } | undefined {
    const rank = ({ sharpness, range: [low, high] }: Candidate): number => sharpness / (high - low) || 0;
    const entries = [...this.candidates];
    const highest = Math.max(...entries.map(([, candidate]) => rank(candidate)));
    const first = entries.find(([, candidate]) => rank(candidate) >= NEAR_TIE * highest);
    return first && { column: first[0], frame: first[1].frame };
  }
}
