/** A discrete expression with its row of the Jacobian, and the chain rule that builds one from others. */

import { differentiate } from '../../expr/differentiate.js';
import { add, type Expr, isMarker, multiply, ONE, select, ZERO } from '../../expr/graph.js';
import { memoized, nodesUnder, remembered, substitution } from '../../expr/traverse.js';

export interface Linearized {
  readonly value: Expr;
  /** ∂value/∂unknown, for the unknowns that it depends on. */
  readonly partials: ReadonlyMap<Expr, Expr>;
}

/** A value that depends on no unknown. */
export function fixed(value: Expr): Linearized {
  return { value, partials: new Map() };
}

/** Differentiates with respect to each unknown in turn, which suits a short expression such as a difference formula. */
export const linearize = remembered((value): Linearized => {
  const unknowns = nodesUnder([value]).filter((node) => node.kind === 'unknown');
  return {
    value,
    partials: weightedPartials(unknowns.map((node) => [differentiate(value, node), new Map([[node, ONE]])])),
  };
});

type Partials = Linearized['partials'];

/** Σ factor · partials */
function weightedPartials(terms: readonly (readonly [factor: Expr, partials: Partials])[]): Partials {
  const total = new Map<Expr, Expr>();
  for (const [factor, partials] of terms) {
    for (const [node, partial] of partials) total.set(node, add(total.get(node) ?? ZERO, multiply(factor, partial)));
  }
  return new Map([...total].filter(([, partial]) => partial !== ZERO));
}

export function weightedSum(terms: readonly (readonly [factor: Expr, term: Linearized])[]): Linearized {
  return {
    value: terms.reduce((total, [factor, { value }]) => add(total, multiply(factor, value)), ZERO),
    partials: weightedPartials(terms.map(([factor, { partials }]) => [factor, partials])),
  };
}

/** `condition ? a : b`. The one that is not taken may be NaN at the node. */
export function choose(condition: Expr, a: Linearized, b: Linearized = fixed(ZERO)): Linearized {
  const partials = [...new Set([...a.partials.keys(), ...b.partials.keys()])]
    .map((node) => [node, select(condition, a.partials.get(node) ?? ZERO, b.partials.get(node) ?? ZERO)] as const)
    .filter(([, partial]) => partial !== ZERO);
  return { value: select(condition, a.value, b.value), partials: new Map(partials) };
}

/** What a symbol or a marker of the model stands for on the grid; undefined leaves it as it is. */
export type Binding = (leaf: Expr) => Linearized | undefined;

/** The symbols and the outermost markers under a root. */
export const leavesOf = remembered((root): readonly Expr[] => {
  const leaves: Expr[] = [];
  memoized<void>((node, recurse) => {
    if (node.operator === 'symbol' || isMarker(node)) leaves.push(node);
    else node.operands.forEach(recurse);
  })(root);
  return leaves;
});

export function divsOf(equation: Expr): Expr[] {
  return leavesOf(equation).filter(({ operator }) => operator === 'div');
}

const derivativesOf = remembered((root) => remembered((leaf) => differentiate(root, leaf)));

/**
 * An expression of the model with its leaves replaced by what they stand for, and its partial derivatives by the chain
 * rule: d root = Σ ∂root/∂leaf · d leaf. `place` may replace the value and each ∂root/∂leaf by something equal, such as
 * an entry of an array that is computed beforehand.
 */
export function compose(
  root: Expr,
  bind: Binding,
  place: (original: Expr, bound: Expr) => Expr = (_, bound) => bound,
): Linearized {
  const bindings = new Map(leavesOf(root).map((leaf) => [leaf, bind(leaf)]));
  const substitute = substitution((node) => (bindings.has(node) ? (bindings.get(node)?.value ?? node) : undefined));
  const placed = (original: Expr): Expr => place(original, substitute(original));
  const terms = [...bindings].flatMap(([leaf, bound]) =>
    bound?.partials.size ? [[placed(derivativesOf(root)(leaf)), bound.partials] as const] : [],
  );
  return { value: placed(root), partials: weightedPartials(terms) };
}
