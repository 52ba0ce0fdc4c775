/** The terms of the balances at each node, summed over the stages of an explicit step with the method's weights. */

import type { Buffer } from '../../backend/heap.js';
import { type NodeTerms, nodeTermsOn } from '../../discretize/balance-terms.js';
import type { Equations } from '../../discretize/equations.js';
import { runsIn } from '../../grid/level.js';
import { copyRange } from '../../grid/lists.js';
import { type Mesh, meshOf, type UncoveredPart } from '../../grid/mesh.js';
import type { Clock } from '../../integrate/time.js';

/** Puts each node's own rate into `result`, and the terms into `terms`. */
export type TermEvaluation = (clock: Clock, values: Buffer, result: Buffer, terms: NodeTerms, forcing?: Buffer) => void;

export class TermSums {
  readonly total: NodeTerms;
  private readonly staged: NodeTerms;

  constructor(
    private readonly equations: Equations,
    mesh: Mesh,
    private readonly evaluate: TermEvaluation,
  ) {
    [this.total, this.staged] = [0, 1].map(() => nodeTermsOn(equations.discrete, mesh));
  }

  clear(): void {
    this.equations.discrete.vectors.clear(this.total.whole);
  }

  /** Gives the rates of a stage, and adds its terms: those of all fields, or of the ones with a 1 in `selected`. */
  add(
    clock: Clock,
    values: Buffer,
    result: Buffer,
    weight: number,
    forcing?: Buffer,
    selected?: readonly number[],
  ): void {
    const { vectors, model } = this.equations.discrete;
    const { total, staged } = this;
    this.evaluate(clock, values, result, staged, forcing);
    model.balances.forEach(({ field }, balance) => {
      if (selected?.[field] === 0) clearBalance(staged, balance, model.balances.length, model.boundary.length);
    });
    vectors.combine(total.whole, [1, total.whole], [weight, staged.whole]);
  }
}

function clearBalance({ rest, sources, flows }: NodeTerms, balance: number, count: number, segments: number): void {
  for (const { values } of [rest, sources])
    for (let entry = balance; entry < values.length; entry += count) values[entry] = 0;
  for (const { values } of flows)
    for (let entry = balance * segments; entry < values.length; entry += count * segments)
      values.fill(0, entry, entry + segments);
}

/** For a level that steps as a whole, but counts in the budget only with the cells that no finer level covers. */
export function sumsOnUncovered(equations: Equations, part: UncoveredPart): TermSums {
  const { machine, fieldCount } = equations.discrete;
  const [form, mesh] = [equations.explicit(), meshOf(part)];
  if (!part.finer) return new TermSums(equations, mesh, (...given) => form.rates(mesh, ...given));

  const [partValues, partRates, partForcing] = [0, 1, 2].map(() => machine.heap.allocate(mesh.size * fieldCount));
  const runs = runsIn(part.whole.nodes, part.nodes);
  const onPart = (whole: Buffer, result: Buffer): Buffer => {
    for (let run = 0, next = 0; run < runs.length; next += runs[run + 1], run += 2)
      copyRange(whole.values, runs[run] * fieldCount, result.values, next * fieldCount, runs[run + 1] * fieldCount);
    return result;
  };
  return new TermSums(equations, mesh, (clock, values, result, terms, forcing) => {
    form.rates(meshOf(part.whole), clock, values, result, undefined, forcing);
    form.rates(mesh, clock, onPart(values, partValues), partRates, terms, forcing && onPart(forcing, partForcing));
  });
}
