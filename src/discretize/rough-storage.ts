/** Stored quantities with a kink or an infinite slope, as Freundlich sorption has at zero and a soil where it saturates. */
import { differentiate } from '../expr/differentiate.js';
import type { Expr } from '../expr/graph.js';
import { contains } from '../expr/traverse.js';
import { jet } from '../model/language/symbols.js';
import type { Sampler, Semidiscretization } from './semidiscretization.js';

export interface RoughStorage {
  readonly field: number;
  /** Q and ∂Q/∂u at the nodes. */
  readonly stored: Sampler;
  readonly capacity: Sampler;
}

export function roughStorageOf(discrete: Semidiscretization): RoughStorage[] {
  const { balances, parameterValue } = discrete.model;
  const samplerOf = (root: Expr): Sampler => discrete.sampler([root], discrete.data.inBalance);
  return balances.flatMap(({ field, stored }) => {
    const isRoot = ({ operands: [base, exponent] }: Expr): boolean =>
      base === jet(field) && !((exponent.kind === 'parameter' ? parameterValue(exponent) : exponent.value) >= 1);
    const isRough = (node: Expr): boolean =>
      ['min', 'max', 'abs', 'less', 'lessOrEqual'].includes(node.operator)
        ? contains(node, (leaf) => leaf === jet(field))
        : node.operator === 'power' && isRoot(node);
    if (!stored || !contains(stored, isRough)) return [];
    return [{ field, stored: samplerOf(stored), capacity: samplerOf(differentiate(stored, jet(field))) }];
  });
}
