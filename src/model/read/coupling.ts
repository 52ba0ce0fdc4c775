/** The coupling of a model that names none. */
import { differentiate } from '../../expr/differentiate.js';
import type { Expr } from '../../expr/graph.js';
import { JUMPS } from '../../expr/operations.js';
import { contains, nodesUnder } from '../../expr/traverse.js';
import type { Balance } from '../language/balances.js';
import { isConstant, isDerivativeJet, isZoned, jet, jetsIn } from '../language/symbols.js';
import type { BoundarySegment } from './boundary.js';

export interface EquationKind {
  readonly equation: Expr;
  readonly isAlgebraic: boolean;
  readonly hasWrittenDiv: boolean;
  /** Whether no condition sets its value and no source depends on it, so that an error in its amount stays for ever. */
  readonly isClosed: boolean;
}

const isDiv = ({ operator }: Expr): boolean => operator === 'div';

/** Whether a flux is a sum of derivatives of fields with constant factors, as that of `laplace` is. */
function isPlainDiffusion(flux: Expr): boolean {
  return jetsIn(flux).every((leaf) => isDerivativeJet(leaf) && isConstant(differentiate(flux, leaf)));
}

/** Whether a `div` stands within a nonlinear function, where a part of a balance means nothing. */
function isNonlinearInDiv(equation: Expr): boolean {
  const divs = nodesUnder([equation]).filter(isDiv);
  return divs.some((div) => contains(differentiate(equation, div), isDiv));
}

function isRoughDatum(node: Expr): boolean {
  const canJump = JUMPS.has(node.operator) || node.external?.hasJumps;
  return (
    isZoned(node) || node.operator === 'point' || (!!canJump && contains(node, ({ kind }) => kind === 'coordinate'))
  );
}

export function isClosedBalance(balance: Balance | undefined, boundary: readonly BoundarySegment[]): boolean {
  if (!balance) return false;
  const holdsValue = (root: Expr): boolean => contains(root, (node) => node === jet(balance.field));
  const conditions = boundary.flatMap(({ conditions }) => conditions[balance.field]?.residual ?? []);
  return ![balance.source, ...conditions].some(holdsValue);
}

/**
 * Injection is cheaper, and right where a coarse level's error stays near the place that it does not resolve. That is
 * not so in an elliptic equation or on the way to a steady state, where the error reaches everywhere; nor where a flux
 * carries an amount across the levels' borders, a
 * closed domain keeps what they lose, or a source is too fine for the coarse levels.
 */
export function usualCoupling(fields: readonly EquationKind[], until: number): 'conservative' | 'injection' {
  if (fields.some(({ equation }) => isNonlinearInDiv(equation))) return 'injection';
  const needsIt = ({ equation, isAlgebraic, hasWrittenDiv, isClosed }: EquationKind): boolean => {
    const fluxes = nodesUnder([equation]).flatMap((node) => (isDiv(node) ? node.operands : []));
    const isElliptic = (isAlgebraic || until === Infinity) && contains(equation, isDerivativeJet);
    return (
      hasWrittenDiv || isElliptic || isClosed || !fluxes.every(isPlainDiffusion) || contains(equation, isRoughDatum)
    );
  };
  return fields.some(needsIt) ? 'conservative' : 'injection';
}
