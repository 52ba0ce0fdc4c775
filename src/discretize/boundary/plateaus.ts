/**
 * A condition on a value that may have a plateau in its own field, as a wall temperature has in the enthalpy. Newton's
 * method cannot cross a plateau, so the condition is solved for the field by a search that brackets its nearest root.
 */
import { differentiate } from '../../expr/differentiate.js';
import { callExternal, divide, type Expr, type External, isMarker, negate, subtract } from '../../expr/graph.js';
import { Tape } from '../../expr/tape.js';
import { contains, holding, remembered, substitution } from '../../expr/traverse.js';
import { coordinate, isDerivativeJet, jet } from '../../model/language/symbols.js';

/** The search for a change of sign starts this share of the value away, and widens by this factor so many times. */
const SEARCH = { share: 1e-9, widening: 4, rounds: 100 };
/** Bisection halves a bracket down to rounding in fewer steps than this. */
const MOST_STEPS = 120;

/** The root nearest to `start`, or NaN. */
function nearestRoot(at: (value: number) => number, start: number): number {
  const first = at(start);
  if (!first) return start + first;
  let reach = SEARCH.share * (Math.abs(start) || Math.abs(first));
  for (let round = 0; round < SEARCH.rounds; round++, reach *= SEARCH.widening) {
    const end = [start + reach, start - reach].find((value) => at(value) * Math.sign(first) <= 0);
    if (end !== undefined) return rootBetween(at, start, end, Math.sign(first));
  }
  return Number.NaN;
}

/** The function has this sign at `from`, and not at `to`. Secant steps, which are exact on a line, alternate with halving. */
function rootBetween(at: (value: number) => number, from: number, to: number, sign: number): number {
  let [a, b, atA, atB] = [from, to, at(from), at(to)];
  for (let step = 0; step < MOST_STEPS; step++) {
    const isSecant = step % 2 === 0 && atB !== 0;
    const next = isSecant ? a - (atA * (b - a)) / (atB - atA) : (a + b) / 2;
    if (next === a || next === b) return isSecant ? next : b;
    const atNext = at(next);
    if (isSecant && atNext === 0) return next;
    if (atNext * sign > 0) [a, atA] = [next, atNext];
    else [b, atB] = [next, atNext];
  }
  return b;
}

function solved(residual: Expr, own: Expr): Expr {
  const holdsOwn = holding((node) => node === own);
  const isPiecewise = (node: Expr): boolean =>
    (['min', 'max', 'less', 'lessOrEqual'].includes(node.operator) || node.external?.pieces !== undefined) &&
    holdsOwn(node);
  const isPlain =
    residual.operator !== 'select' && !contains(residual, (node) => isDerivativeJet(node) || isMarker(node));
  if (!isPlain || !contains(residual, isPiecewise)) return residual;

  // The field, and then each part that is free of it, stand for the arguments of the search.
  const operands = [own];
  const template = substitution((node) => {
    if (node.operator === 'constant' || (node !== own && holdsOwn(node))) return undefined;
    if (!operands.includes(node)) operands.push(node);
    return coordinate(operands.indexOf(node));
  })(residual);
  const tape = new Tape([template]);
  const call = (...values: number[]): number =>
    nearestRoot((value) => {
      values[0] = value;
      return tape.at(values);
    }, values[0]);
  const slopes = operands.map((_, n): External => {
    const slope = new Tape([
      negate(divide(differentiate(template, coordinate(n)), differentiate(template, coordinate(0)))),
    ]);
    const atRoot = (...values: number[]): number => {
      const found = n === 0 ? 0 : slope.at(values.with(0, call(...values)));
      return Number.isFinite(found) ? found : 0;
    };
    return { name: 'root', order: 0, call: atRoot, slopes: [] };
  });
  return subtract(own, callExternal({ name: 'root', order: 0, call, slopes }, operands));
}

const byField = remembered((own) => remembered((residual) => solved(residual, own)));

/** The condition as u - root = 0, if it is of that kind; and else as it is. */
export function solvedAcrossPlateaus(residual: Expr, field: number): Expr {
  return byField(jet(field))(residual);
}
