/**
 * Whether a method fits a model and its settings. Every combination that cannot work is refused here, by what the
 * method declares. Only the discretization can tell whether the equations have an explicit form.
 */

import { differentiate } from '../../expr/differentiate.js';
import type { Lookup } from '../../expr/evaluate.js';
import { type Expr, ZERO } from '../../expr/graph.js';
import { contains, nodesUnder, substitution } from '../../expr/traverse.js';
import { isExplicit, type Method, needs, pastSolutionsOf, splitsAdvection } from '../../integrate/method.js';
import { DEFAULT_METHOD, METHODS } from '../../integrate/methods/registry.js';
import { ModelError, type Path } from '../errors.js';
import { canBeSwitchedOff } from '../language/switched-off.js';
import { fieldOf, holdsField, isDerivativeJet, isJet, isTime, jet, jetsIn } from '../language/symbols.js';
import { type BoundarySegment, projectionOn } from '../read/boundary.js';
import { couplingsOf, type Settings } from '../read/settings.js';
import { isChoice } from '../switches.js';

interface Field {
  readonly name: string;
  readonly equation: Expr;
  readonly evolves: boolean;
  readonly isAlgebraic: boolean;
  readonly isAdvected: boolean;
}

export interface Problem {
  readonly fields: readonly Field[];
  readonly boundary: readonly BoundarySegment[];
  /** All equations and boundary conditions. */
  readonly residuals: readonly Expr[];
  readonly parameterValue: Lookup;
  readonly settings: Settings;
}

interface Refusal {
  readonly reason: string;
  readonly path: Path;
  /** A way out other than another method. */
  readonly remedy?: string;
}

type Rule = (method: Method, problem: Problem) => Refusal | false | undefined;

const METHOD = ['solve', 'method'];

const RULES: readonly Rule[] = [
  (method) =>
    isExplicit(method) &&
    (needs(method, 'solve') || needs(method, 'linearize')) && {
      reason: `on a grid a method is explicit or implicit, and ${method.name} needs both forms`,
      path: METHOD,
    },
  (method, { settings }) =>
    settings.until === Infinity &&
    (isExplicit(method) || splitsAdvection(method) || needs(method, 'split:axis') || needs(method, 'fixedStep')) && {
      reason: 'a steady state is reached by implicit steps that grow',
      path: ['solve', 'until'],
    },
  (method, { settings }) =>
    needs(method, 'fixedStep') &&
    settings.step === undefined && {
      reason: `${method.name} takes fixed steps`,
      path: METHOD,
      remedy: 'give solve.step',
    },
  (method, { settings }) =>
    !couplingsOf(method).includes(settings.coupling) && {
      reason: needs(method, 'split:axis')
        ? `${method.name} solves along grid lines, which a composite grid does not have`
        : `${method.name} keeps its history on the composite grid, which needs conservative coupling`,
      path: ['solve', 'coupling'],
      remedy: 'remove this key',
    },
  (method, { settings }) =>
    settings.estimateError &&
    pastSolutionsOf(method) > 1 &&
    !method.defect && {
      reason: `${method.name} has no estimate of its error`,
      path: ['solve', settings.accuracy ? 'accuracy' : 'estimateError'],
    },
  (method, { fields }) => {
    if (!splitsAdvection(method)) return undefined;
    const reason = `${method.name} takes the terms div(upwind(V, s)) explicitly`;
    if (!fields.some(({ isAdvected }) => isAdvected))
      return { reason: `${reason}, and the model has none`, path: METHOD, remedy: 'write its advection so' };
    const still = fields.find(({ isAdvected, evolves }) => isAdvected && !evolves);
    return still && { reason: `${reason}, which needs a dt(${still.name})`, path: ['fields', still.name, 'equation'] };
  },
  (method, { residuals }) =>
    needs(method, 'linearize') &&
    !residuals.every(hasConstantCapacities) && {
      reason: `${method.name} needs each dt(...) to be linear in the fields, with factors that do not change`,
      path: METHOD,
    },
  (method, problem) => {
    const path = needs(method, 'linearize') && turningCondition(problem);
    return path && { reason: `${method.name} cannot follow a condition that changes its kind during the run`, path };
  },
  (method, { fields }) => {
    const still = needs(method, 'split:axis') && fields.find(({ evolves, isAlgebraic }) => !evolves || isAlgebraic);
    return (
      still && {
        reason: `${method.name} solves along one axis at a time, which needs a dt(${still.name})`,
        path: ['fields', still.name, 'equation'],
      }
    );
  },
  (method, { fields }) =>
    needs(method, 'split:field') &&
    !positionsAmong(fields).includes(true) && {
      reason: `${method.name} needs a field whose rate depends only on other fields, as in dt(u) = v`,
      path: METHOD,
    },
];

/** For each field, whether it is a position: one of a set of fields whose rates depend on none of that set. */
export function positionsAmong(fields: readonly Field[]): boolean[] {
  const withoutRates = substitution((node) => (node.operator === 'dt' ? ZERO : undefined));
  const dependsOn = (field: number, other: number): boolean =>
    contains(withoutRates(fields[field].equation), (node) => isJet(node) && fieldOf(node) === other);
  const positions: number[] = [];
  fields.forEach((_, field) => {
    if ([...positions, field].every((other) => !dependsOn(field, other) && !dependsOn(other, field)))
      positions.push(field);
  });
  return fields.map((_, field) => positions.includes(field));
}

/** Whether an equation has the form M du/dt = f(t, u), with an M that never changes. */
function hasConstantCapacities(residual: Expr): boolean {
  const changes = (root: Expr): boolean => contains(root, (node) => isJet(node) || isTime(node));
  return nodesUnder([residual])
    .filter(({ operator }) => operator === 'dt')
    .every((rate) => {
      const [stored] = rate.operands;
      return (
        !changes(differentiate(residual, rate)) &&
        !contains(stored, isTime) &&
        !jetsIn(stored).some((field) => changes(differentiate(stored, field)))
      );
    });
}

/** The place of a condition that can turn from a value into a flux. Only an iteration can follow that. */
function turningCondition({ boundary, parameterValue }: Problem): Path | undefined {
  const withoutSlopes = substitution((node) => (isDerivativeJet(node) ? ZERO : undefined));
  const flips = (node: Expr): boolean => isChoice(node) && contains(node, (leaf) => isJet(leaf) || isTime(leaf));
  return boundary.flatMap((segment) =>
    segment.conditions.filter((condition, field) => {
      const residual = projectionOn(segment)(condition?.residual ?? ZERO);
      const factor = differentiate(residual, jet(field, segment.axis));
      return contains(factor, flips) && holdsField(withoutSlopes(residual)) && canBeSwitchedOff(factor, parameterValue);
    }),
  )[0]?.path;
}

function refusalOf(method: Method, problem: Problem): Refusal | undefined {
  for (const rule of RULES) {
    const refusal = rule(method, problem);
    if (refusal) return refusal;
  }
  return undefined;
}

/** The built-in method that fits and is most like this one: explicit if this is, and of no lower order if that can be. */
function alternativeTo(method: Method, problem: Problem): Method {
  const fitting = METHODS.filter(
    (other) => isExplicit(other) === isExplicit(method) && !needs(other, 'fixedStep') && !refusalOf(other, problem),
  );
  const order = Math.min(method.order, Math.max(...fitting.map((other) => other.order)));
  return fitting.find((other) => other.order >= order) ?? DEFAULT_METHOD;
}

export function requireFittingMethod(problem: Problem): void {
  const { method } = problem.settings;
  const refusal = refusalOf(method, problem);
  if (!refusal) return;
  const { reason, path, remedy } = refusal;
  const { name } = alternativeTo(method, problem);
  const change = path === METHOD || remedy ? `use ${name}` : `set solve.method to ${name}`;
  throw new ModelError(`${reason}; ${remedy ? `${remedy}, or ${change}` : change}`, path);
}
