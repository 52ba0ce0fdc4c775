/** The checked model: every name resolved, every number in range, every expression in the graph. */
import { partialBy } from '../expr/differentiate.js';
import { add, type Expr, marker, multiply, sum, ZERO } from '../expr/graph.js';
import { contains, nodesUnder, substitution } from '../expr/traverse.js';
import { baseLevel, findPinch } from '../grid/domain.js';
import type { Domain } from '../grid/lattice.js';
import type { Level } from '../grid/level.js';
import { expandBalances } from './calculus.js';
import type { FieldDefinition, Functions } from './definition.js';
import { AXES, formatNumber, formatPoint, ModelError, type Place } from './errors.js';
import { nonNegative, positive } from './numbers.js';
import { namedSides, readBoundary, type Stretch } from './read-boundary.js';
import { dimensionOf, readDomain } from './read-domain.js';
import { type OutputPlan, readOutput } from './read-output.js';
import { readSettings, type Settings } from './read-settings.js';
import { checkShape } from './schema.js';
import { Scope } from './scope.js';
import { switchingFunctions } from './switches.js';
import { fieldOf, holdsField, isConstant, isDerivativeJet, jet, TIME } from './symbols.js';

export interface Field {
  readonly name: string;
  /** Left side minus right side. */
  readonly equation: Expr;
  readonly initial: Expr;
  readonly exact: Expr | undefined;
  readonly scale: number | undefined;
  readonly spaceWeight: number;
  readonly timeWeight: number;
  /** Whether the field is under any `dt`. If not, its initial values are only a guess, and it may jump. */
  readonly evolves: boolean;
}

export interface Model {
  readonly title: string | undefined;
  readonly domain: Domain;
  readonly base: Level;
  readonly parameters: readonly number[];
  readonly fields: readonly Field[];
  readonly boundary: readonly Stretch[];
  /** The distinct arguments of `dt`: the quantities that the equations store. */
  readonly stored: readonly Expr[];
  /** Functions of time at whose changes of sign a step must end. */
  readonly switches: readonly Expr[];
  /** Whether equations or conditions depend on t other than through switches. */
  readonly isDriven: boolean;
  readonly settings: Settings;
  readonly output: OutputPlan;
  readonly origins: ReadonlyMap<Expr, Place>;
  readonly warnings: readonly string[];
}

const MOST_FIELDS = 32;

/** Joins the `div` terms that have constant factors into one, so that the equation has one whole flux. */
function joinBalances(equation: Expr): Expr {
  const terms = nodesUnder([equation])
    .filter((node) => node.operator === 'div')
    .map((node) => ({ node, factor: partialBy(node)(equation) }));
  // A term that a comparison or sign looks at is needed by itself.
  const jumps = nodesUnder([equation]).filter(({ operator }) => /^(less|lessOrEqual|equal|sign)$/.test(operator));
  const joined = terms.filter(
    ({ node, factor }) => isConstant(factor) && !jumps.some((jump) => contains(jump, (inner) => inner === node)),
  );
  if (joined.length === 0) return equation;
  const flux = joined[0].node.operands.map((_, axis) =>
    sum(joined.map(({ node, factor }) => multiply(factor, node.operands[axis]))),
  );
  const rest = substitution((node) => (joined.some((term) => term.node === node) ? ZERO : undefined))(equation);
  return add(rest, marker('div', flux));
}

function readField(
  scope: Scope,
  name: string,
  source: FieldDefinition,
): Omit<Field, 'evolves' | 'initial'> & { initial?: Expr } {
  const path = (key: string): string[] => ['fields', name, key];
  if (name === 'side')
    throw new ModelError('"side" is a key of boundary entries; choose another name', ['fields', name], 'key');
  const equation = scope.equation(source.equation, path('equation'), { fields: true, dt: true });
  if (!holdsField(equation))
    throw new ModelError('this equation holds no field, so it determines none', path('equation'));
  const exact = scope.exact(name);
  return {
    name,
    equation: joinBalances(equation),
    initial: source.initial === undefined ? exact : scope.scalar(source.initial, path('initial')),
    exact,
    scale: source.scale === undefined ? undefined : positive(scope, source.scale, path('scale')),
    spaceWeight: nonNegative(scope, source.spaceWeight ?? 1, path('spaceWeight')),
    timeWeight: nonNegative(scope, source.timeWeight ?? 1, path('timeWeight')),
  };
}

function requireConditions(
  fields: readonly Field[],
  boundary: readonly Stretch[],
  base: Level,
  sides: ReturnType<typeof namedSides>,
): void {
  fields.forEach(({ name, equation }, field) => {
    const bare = boundary.find((stretch) => !stretch.conditions[field]);
    if (!bare || !contains(expandBalances(equation), (node) => isDerivativeJet(node) && fieldOf(node) === field))
      return;
    const [facet] = bare.facets;
    const [side] = [...sides].find(([key, holds]) => key !== 'all' && holds(facet)) ?? [];
    const centre = base.lattice.axes.map((axis) =>
      base.lattice.coordinate(axis, (facet.low[axis] + facet.high[axis]) / 2),
    );
    throw new ModelError(
      `the field ${name} has no condition on side ${side}, at ${formatPoint(centre)}; ` +
        `add an entry such as { side: ${side}, ${name}: dn(${name}) = 0 }`,
      ['boundary'],
      'key',
    );
  });
}

function warningsAbout(base: Level, settings: Settings): string[] {
  const warnings: string[] = [];
  const pinch = findPinch(base);
  if (pinch) {
    warnings.push(
      `Parts of the domain touch only at a corner, at ${formatPoint(base.lattice.coordinates(pinch))}, and the node ` +
        'there lets a little through. Overlap the removed boxes to close the gap.',
    );
  }
  const deepest = Math.max(0, ...settings.refine.map(({ level }) => level));
  if (deepest > settings.levels) {
    warnings.push(
      `solve.refine asks for level ${formatNumber(deepest)}, but solve.levels allows only ${settings.levels}.`,
    );
  }
  return warnings;
}

export function checkModel(input: unknown, functions: Functions = {}): Model {
  const definition = checkShape(input);
  const count = Object.keys(definition.fields).length;
  if (count === 0 || count > MOST_FIELDS)
    throw new ModelError(`needs from 1 to ${MOST_FIELDS} fields, and has ${count}`, ['fields'], 'key');
  const axisName = AXES.find((axis) => Object.hasOwn(definition.fields, axis));
  if (axisName) throw new ModelError(`"${axisName}" names an axis; choose another name`, ['fields', axisName], 'key');

  const scope = new Scope(definition, dimensionOf(definition.domain), functions);
  const domain = readDomain(scope, definition.domain);
  const base = baseLevel(domain);
  const drafts = scope.fieldNames.map((name) => readField(scope, name, definition.fields[name]));
  const sides = namedSides(domain, Object.keys(definition.domain.remove ?? {}));
  const boundary = readBoundary(scope, definition.boundary ?? [], base.lattice, sides);

  const equations = drafts.map(({ equation }) => equation);
  const roots = [
    ...equations,
    ...boundary.flatMap(({ conditions }) => conditions.flatMap((condition) => condition?.residual ?? [])),
  ];
  const stored = nodesUnder(roots).flatMap((node) => (node.operator === 'dt' ? node.operands : []));
  const fields = drafts.map((draft, field): Field => {
    const path = ['fields', draft.name];
    const holdsIt = (root: Expr): boolean => contains(root, (node) => node.kind === 'jet' && fieldOf(node) === field);
    if (!equations.some(holdsIt))
      throw new ModelError(`no equation holds ${draft.name}, so nothing determines it`, path, 'key');
    const evolves = stored.some((quantity) => contains(quantity, (node) => node === jet(field)));
    if (evolves && !draft.initial)
      throw new ModelError('the key "initial" is missing; give the values to start from', path, 'key');
    return { ...draft, initial: draft.initial ?? ZERO, evolves };
  });
  requireConditions(fields, boundary, base, sides);

  const settings = readSettings(scope, definition.solve, domain);
  const output = readOutput(scope, definition.output ?? {}, base, settings);
  return {
    title: definition.title,
    domain,
    base,
    parameters: scope.parameters,
    fields,
    boundary,
    stored,
    switches: switchingFunctions(roots),
    isDriven: roots.some((root) => contains(root, (node) => node === TIME)),
    settings,
    output,
    origins: scope.origins,
    warnings: warningsAbout(base, settings),
  };
}
