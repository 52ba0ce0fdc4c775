/** Walking and rewriting the graph. Each function visits a shared node once. */
import { type Expr, rebuild } from './graph.js';
import { recursion } from './recursion.js';

/**
 * Recursion restarts past this depth, which is well within the stack. A sum of thousands of terms is as many nodes
 * deep.
 */
const MOST_NESTED_CALLS = 400;

/** Every node under the roots, operands before the nodes that use them. */
export function nodesUnder(roots: readonly Expr[]): Expr[] {
  const seen = new Set<Expr>();
  const order: Expr[] = [];
  // The way down to the present node, and how many operands of each node on it have been visited.
  const path: Expr[] = [];
  const visited: number[] = [];
  const enter = (node: Expr): void => {
    if (seen.has(node)) return;
    seen.add(node);
    path.push(node);
    visited.push(0);
  };
  for (const root of roots) {
    enter(root);
    for (let last = path.length - 1; last >= 0; last = path.length - 1) {
      const { operands } = path[last];
      if (visited[last] < operands.length) enter(operands[visited[last]++]);
      else {
        order.push(path.pop() as Expr);
        visited.pop();
      }
    }
  }
  return order;
}

/** The distinct operands at one place of the nodes that match. */
export function operandsUnder(roots: readonly Expr[], matches: (node: Expr) => boolean, place: number): Expr[] {
  const found = nodesUnder(roots).filter(matches);
  return [...new Set(found.map(({ operands }) => operands[place]))];
}

/** A recursive function of a node that is computed once for each node. In a deep graph, `compute` may be begun twice. */
export function memoized<T>(compute: (node: Expr, recurse: (operand: Expr) => T) => T): (node: Expr) => T {
  return recursion(compute, MOST_NESTED_CALLS);
}

/** A test of whether an expression holds a node that matches. */
export function holding(matches: (node: Expr) => boolean): (root: Expr) => boolean {
  return memoized((node, recurse) => matches(node) || node.operands.some(recurse));
}

export function contains(root: Expr, matches: (node: Expr) => boolean): boolean {
  return holding(matches)(root);
}

/** A rewriting that replaces the outermost nodes for which `replacement` gives something. */
export function substitution(replacement: (node: Expr) => Expr | undefined): (root: Expr) => Expr {
  return memoized((node, recurse) => replacement(node) ?? rebuild(node, node.operands.map(recurse)));
}

export function replace(root: Expr, target: Expr, replacement: Expr): Expr {
  return substitution((node) => (node === target ? replacement : undefined))(root);
}

/** A function of an expression that is computed once for as long as the expression lives. */
export function remembered<T>(compute: (root: Expr) => T): (root: Expr) => T {
  const known = new WeakMap<Expr, T>();
  return (root) => {
    if (!known.has(root)) known.set(root, compute(root));
    return known.get(root) as T;
  };
}
