/**
 * The expression graph. Nodes are interned, so equal expressions are the same object: comparing is `===`,
 * and a shared subexpression is computed once.
 */
import { OPERATIONS, type Operation } from './operations.js';
import type { SymbolKind } from './symbol-kinds.js';

/** Operators that mark a place for the discretization to fill in. Algebra treats each as an unknown of its own. */
export type Marker = 'dt' | 'div' | 'normal' | 'point' | 'upwind' | 'difference';

export type Operator = Operation | Marker | 'constant' | 'symbol' | 'external';

/** A JavaScript function that stands in the graph as an opaque node. */
export interface External {
  readonly name: string;
  readonly call: (...values: number[]) => number;
  /** How many times the user's function has been differenced to give this one. */
  readonly order: number;
  /** The exact derivative in each argument, zero where the list has none. Without the list, it is differenced. */
  readonly slopes?: readonly External[];
  readonly hasJumps?: boolean;
  /** For a table: by argument, the ascending values at which it may jump or bend. */
  readonly edges?: readonly (readonly number[])[];
  /** Its least and greatest value for arguments between these. They are NaN if it has a gap there. */
  readonly bounds?: (low: readonly number[], high: readonly number[]) => readonly [number, number];
  /** For a table of one variable: how many of its jumps, and of its kinks, lie at or before an argument. */
  readonly pieces?: { readonly jumps: External; readonly kinks: External };
}

export interface Expr {
  readonly id: number;
  /** Depends on the structure alone. It orders the operands of sums and products alike in every process. */
  readonly hash: number;
  readonly operator: Operator;
  readonly operands: readonly Expr[];
  /** The longest way down to a leaf. */
  readonly depth: number;
  /** The value of a constant; NaN for other nodes. */
  readonly value: number;
  /** A symbol is a kind and a list of indices, as `SymbolKind` explains them. Other nodes have the empty kind. */
  readonly kind: SymbolKind | '';
  readonly indices: readonly number[];
  /** The name of the array, for a symbol that stands for an entry of one. */
  readonly array: string;
  readonly external: External | undefined;
  /** The table that lists the node, and the next node there with the same hash. */
  readonly register: Register;
  readonly next: Expr | undefined;
}

/**
 * A table of interned nodes. Each leaf and each JavaScript function owns one, and a node is listed in that of the
 * newest leaf under it. So a model's nodes are collected with its leaves, and only the leaves need weak references,
 * which are slow.
 */
interface Register {
  readonly id: number;
  readonly nodes: Map<number, Expr>;
}

const NONE: readonly never[] = [];
const leaves = new Map<string | number, WeakRef<Expr>>();
const collected = new FinalizationRegistry<string | number>((key) => {
  if (!leaves.get(key)?.deref()) leaves.delete(key);
});
const externals = new WeakMap<External, Register>();
const labelHashes = new Map<string, number>();
let nextId = 0;

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1) + 1;
  return (product ^ (product >>> 15)) >> 1;
}

function hashOf(label: string): number {
  let hash = 0;
  for (let letter = 0; letter < label.length; letter++) hash = mix(hash, label.charCodeAt(letter));
  return hash;
}

function newLeaf(
  key: string | number,
  value: number,
  kind: SymbolKind | '',
  indices: readonly number[],
  array = '',
): Expr {
  const register: Register = { id: nextId, nodes: new Map() };
  const [operator, label]: [Operator, string] = typeof key === 'number' ? ['constant', `#${key}`] : ['symbol', key];
  const leaf: Expr = {
    id: nextId++,
    hash: hashOf(label),
    operator,
    operands: NONE,
    depth: 0,
    value,
    kind,
    indices,
    array,
    external: undefined,
    register,
    next: undefined,
  };
  leaves.set(key, new WeakRef(leaf));
  collected.register(leaf, key);
  return leaf;
}

function intern(operator: Operator, operands: readonly Expr[], external?: External): Expr {
  let hash = external ? hashOf(external.name) : labelHashes.get(operator);
  if (hash === undefined) {
    hash = hashOf(operator);
    labelHashes.set(operator, hash);
  }
  let register = external ? (externals.get(external) as Register) : operands[0].register;
  let depth = 0;
  for (let n = 0; n < operands.length; n++) {
    hash = mix(hash, operands[n].hash);
    depth = Math.max(depth, operands[n].depth + 1);
    if (operands[n].register.id > register.id) register = operands[n].register;
  }
  const next = register.nodes.get(hash);
  for (let known = next; known; known = known.next) {
    let isSame =
      known.operator === operator && known.external === external && known.operands.length === operands.length;
    for (let n = 0; isSame && n < operands.length; n++) isSame = known.operands[n] === operands[n];
    if (isSame) return known;
  }
  const node: Expr = {
    id: nextId++,
    hash,
    operator,
    operands,
    depth,
    value: Number.NaN,
    kind: '',
    indices: NONE,
    array: '',
    external,
    register,
    next,
  };
  register.nodes.set(hash, node);
  return node;
}

export function constant(value: number): Expr {
  // Adding zero turns -0 into 0, which has the same key.
  return leaves.get(value)?.deref() ?? newLeaf(value, value + 0, '', NONE);
}

export function symbol(kind: SymbolKind, ...indices: number[]): Expr {
  const key = `$${kind} ${indices.join(' ')}`;
  return leaves.get(key)?.deref() ?? newLeaf(key, Number.NaN, kind, indices);
}

export function arraySymbol(kind: SymbolKind, array: string, ...indices: number[]): Expr {
  const key = `$${kind} ${array} ${indices.join(' ')}`;
  return leaves.get(key)?.deref() ?? newLeaf(key, Number.NaN, kind, indices, array);
}

export function marker(operator: Marker, operands: readonly Expr[]): Expr {
  return intern(operator, operands);
}

export function callExternal(external: External, operands: readonly Expr[]): Expr {
  if (!externals.has(external)) externals.set(external, { id: nextId++, nodes: new Map() });
  return intern('external', operands, external);
}

export const ZERO: Expr = constant(0);
export const ONE: Expr = constant(1);
const MINUS_ONE = constant(-1);

export function isMarker(node: Expr): node is Expr & { operator: Marker } {
  const { operator } = node;
  return (
    operator === 'dt' ||
    operator === 'div' ||
    operator === 'normal' ||
    operator === 'point' ||
    operator === 'upwind' ||
    operator === 'difference'
  );
}

/** An expression, or a number that stands for its constant. */
export type Operand = Expr | number;

export function lift(operand: Operand): Expr {
  return typeof operand === 'number' ? constant(operand) : operand;
}

/** The node for an operation, simplified. No rule regroups a sum or a product, so rounding is as written. */
export function apply(operation: Operation, ...given: Operand[]): Expr {
  const operands = given as Expr[];
  let isConstant = true;
  for (let n = 0; n < given.length; n++) {
    operands[n] = lift(given[n]);
    isConstant &&= operands[n].operator === 'constant';
  }
  if (isConstant) {
    return constant(OPERATIONS[operation](operands[0].value, operands[1]?.value, operands[2]?.value));
  }
  const simpler = simplify(operation, operands[0], operands[1], operands[2]);
  if (simpler) return simpler;
  if ((operation === 'add' || operation === 'multiply') && operands[0].hash > operands[1].hash) operands.reverse();
  return intern(operation, operands);
}

function simplify(operation: Operation, a: Expr, b: Expr, c: Expr): Expr | undefined {
  switch (operation) {
    case 'add':
      if (a === ZERO) return b;
      if (b === ZERO) return a;
      if (b.operator === 'negate') return subtract(a, b.operands[0]);
      if (a.operator === 'negate') return subtract(b, a.operands[0]);
      return undefined;
    case 'subtract':
      if (b === ZERO) return a;
      if (a === ZERO) return negate(b);
      if (a === b) return ZERO;
      return b.operator === 'negate' ? add(a, b.operands[0]) : undefined;
    case 'multiply':
      if (a === ZERO || b === ZERO) return ZERO;
      if (a === ONE) return b;
      if (b === ONE) return a;
      if (a === MINUS_ONE) return negate(b);
      if (b === MINUS_ONE) return negate(a);
      if (a.operator === 'negate') return negate(multiply(a.operands[0], b));
      return b.operator === 'negate' ? negate(multiply(a, b.operands[0])) : undefined;
    case 'divide':
      if (a === ZERO || b === ONE) return a;
      if (b === MINUS_ONE) return negate(a);
      if (a.operator === 'negate') return negate(divide(a.operands[0], b));
      return b.operator === 'negate' ? negate(divide(a, b.operands[0])) : undefined;
    case 'negate':
      return a.operator === 'negate' ? a.operands[0] : undefined;
    case 'power':
      if (b === ZERO) return ONE;
      return b === ONE ? a : undefined;
    case 'select':
      if (a.operator === 'constant') return a.value !== 0 ? b : c;
      return b === c ? b : undefined;
    default:
      return undefined;
  }
}

/** The same operator on other operands. */
export function rebuild(node: Expr, operands: readonly Expr[]): Expr {
  if (operands.every((operand, index) => operand === node.operands[index])) return node;
  if (node.external) return callExternal(node.external, operands);
  if (isMarker(node)) return marker(node.operator, operands);
  return apply(node.operator as Operation, ...operands);
}

export function add(a: Operand, b: Operand): Expr {
  return apply('add', a, b);
}

export function subtract(a: Operand, b: Operand): Expr {
  return apply('subtract', a, b);
}

export function multiply(first: Operand, ...rest: Operand[]): Expr {
  return rest.reduce<Expr>((product, factor) => apply('multiply', product, factor), lift(first));
}

export function divide(a: Operand, b: Operand): Expr {
  return apply('divide', a, b);
}

export function negate(a: Operand): Expr {
  return apply('negate', a);
}

export function sum(terms: readonly Operand[]): Expr {
  return terms.reduce<Expr>(add, ZERO);
}

/** Joins one or more items as a balanced tree, whose depth is the logarithm of their number. */
export function joinInPairs<T>(items: readonly T[], join: (a: T, b: T) => T): T {
  if (items.length === 1) return items[0];
  const half = Math.ceil(items.length / 2);
  return join(joinInPairs(items.slice(0, half), join), joinInPairs(items.slice(half), join));
}

/** `condition ? a : b`. The branch not taken may be anything, NaN included. */
export function select(condition: Operand, a: Operand, b: Operand): Expr {
  return apply('select', condition, a, b);
}
