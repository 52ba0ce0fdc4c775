/** The checked model: every name resolved, every number in range, every expression in the graph. */

import type { Lookup } from '../expr/evaluate.js';
import { type Expr, ZERO } from '../expr/graph.js';
import { contains, nodesUnder, substitution } from '../expr/traverse.js';
import { baseLevel } from '../grid/domain.js';
import type { Domain } from '../grid/lattice.js';
import type { Level } from '../grid/level.js';
import { requireActingConditions } from './checks/conditions.js';
import { requireConditions, requireEnd, requireFreeErrorColumns, requirePointsInside } from './checks/consistency.js';
import { requireFittingMethod } from './checks/method.js';
import { modelWarnings } from './checks/warnings.js';
import { Compilation } from './compilation.js';
import { AXES, ModelError, type Place } from './errors.js';
import { type Balance, balanceForm, typicalSign } from './language/balances.js';
import { byChainRuleOutsideDiv } from './language/differences.js';
import { nonNegative, positive } from './language/numbers.js';
import { Scope } from './language/scope.js';
import { fieldOf, holdsField, isJet, isZoned, jet, TIME } from './language/symbols.js';
import { carriedIn, hasUpwindOutsideDiv, isUpwind } from './language/upwind.js';
import { type BoundarySegment, namedSides, projectedResiduals, readBoundary } from './read/boundary.js';
import { isClosedBalance } from './read/coupling.js';
import { readDomain, spaceOf } from './read/domain.js';
import { type Labels, readLabels } from './read/labels.js';
import { type OutputPlan, readOutput } from './read/output.js';
import { readSettings, type Settings } from './read/settings.js';
import { readZones, type Zones } from './read/zones.js';
import type { Functions, ModelDefinition } from './schema/definition.js';
import type { FieldDefinition } from './schema/fields.js';
import { checkShape } from './schema/schema.js';
import type { SolveDefinition } from './schema/solve.js';
import { type Switch, switchesIn } from './switches.js';
import type { Calendar } from './time/calendar.js';

export interface Field {
  readonly name: string;
  /** Left side minus right side, or the reverse. */
  readonly equation: Expr;
  readonly initial: Expr;
  readonly exact: Expr | undefined;
  readonly scale: number | undefined;
  readonly spaceWeight: number;
  readonly timeWeight: number;
  /** Whether the field is under any `dt`. If not, its initial values are only a guess, and it may jump. */
  readonly evolves: boolean;
  /** Whether its own equation and conditions hold no `dt`, of any field. */
  readonly isAlgebraic: boolean;
  /** Whether its equation has an `upwind` term. */
  readonly isAdvected: boolean;
}

export interface Model {
  /** The model as it was written. */
  readonly definition: ModelDefinition;
  readonly functions: Functions;
  readonly compilation: Compilation;
  readonly title: string | undefined;
  /** The link between t and dates, if the model has the key `time`. */
  readonly calendar: Calendar | undefined;
  readonly domain: Domain;
  readonly base: Level;
  /** The value of a parameter; for one that zones set, the value outside them. */
  readonly parameterValue: Lookup;
  readonly zones: Zones;
  readonly fields: readonly Field[];
  readonly balances: readonly Balance[];
  readonly boundary: readonly BoundarySegment[];
  /** How each boundary entry names its sides. */
  readonly entrySides: readonly string[];
  /** All equations and boundary conditions. */
  readonly residuals: readonly Expr[];
  /** The distinct arguments of `dt`: the quantities that the equations store. */
  readonly stored: readonly Expr[];
  /** The distinct second arguments of `upwind`. */
  readonly carried: readonly Expr[];
  /** The `point` terms of the equations. */
  readonly points: readonly Expr[];
  readonly switches: readonly Switch[];
  /** Whether equations or conditions depend on t other than through comparisons. */
  readonly isDriven: boolean;
  readonly settings: Settings;
  readonly output: OutputPlan;
  readonly labels: Labels;
  readonly origins: ReadonlyMap<Expr, Place>;
  readonly warnings: readonly string[];
}

const MOST_FIELDS = 32;

/** The expression without the terms that a parameter of zero switches off. */
export function withoutZeroTerms(root: Expr, parameterValue: Lookup): Expr {
  return substitution((node) => (node.kind === 'parameter' && parameterValue(node) === 0 ? ZERO : undefined))(root);
}

type Draft = Omit<Field, 'evolves' | 'isAlgebraic' | 'isAdvected' | 'initial'> & { initial?: Expr; balance?: Balance };

function readField(scope: Scope, field: number, source: FieldDefinition, signOf: (root: Expr) => number): Draft {
  const name = scope.fieldNames[field];
  const path = (key: string): string[] => ['fields', name, key];
  const equation = byChainRuleOutsideDiv(
    scope.equation(source.equation, path('equation'), { fields: true, dt: true }, `dt(${name})`),
  );
  if (!holdsField(equation))
    throw new ModelError('this equation holds no field, so it determines none', path('equation'));
  if (hasUpwindOutsideDiv(equation))
    throw new ModelError('upwind(V, s) is a flux; write it inside div, as in div(upwind(V, s))', path('equation'));
  const exact = scope.exact(name);
  return {
    name,
    ...balanceForm(equation, field, signOf, scope.hasWrittenDiv(name)),
    initial: source.initial === undefined ? exact : scope.scalar(source.initial, path('initial')),
    exact,
    scale: source.scale === undefined ? undefined : positive(scope, source.scale, path('scale')),
    spaceWeight: nonNegative(scope, source.spaceWeight ?? 1, path('spaceWeight')),
    timeWeight: nonNegative(scope, source.timeWeight ?? 1, path('timeWeight')),
  };
}

export function checkModel(input: unknown, functions: Functions = {}, compilation = new Compilation()): Model {
  const definition = checkShape(input);
  const count = Object.keys(definition.fields).length;
  if (count === 0 || count > MOST_FIELDS)
    throw new ModelError(`needs from 1 to ${MOST_FIELDS} fields, and has ${count}`, ['fields'], 'key');
  const reserved = ['side', ...AXES].find((name) => Object.hasOwn(definition.fields, name));
  if (reserved) {
    throw new ModelError(
      `"${reserved}" ${reserved === 'side' ? 'is a key of boundary entries' : 'names an axis'}; choose another name`,
      ['fields', reserved],
      'key',
    );
  }

  const scope = new Scope(definition, spaceOf(definition.domain), functions, compilation);
  const domain = readDomain(scope, definition.domain);
  const base = baseLevel(domain);
  const zones = readZones(scope, definition.zones ?? [], Object.keys(definition.parameters ?? {}));
  const outsideZones = zones.valuesIn(0);
  const parameterValue: Lookup = (leaf) => (isZoned(leaf) ? outsideZones : scope.parameters)[leaf.indices[0]];
  const drafts = scope.fieldNames.map((name, field) =>
    readField(scope, field, definition.fields[name], (root) => typicalSign(root, domain, parameterValue)),
  );
  const sides = namedSides(domain, Object.keys(definition.domain.remove ?? {}));
  const boundary = readBoundary(scope, definition, base.lattice, sides);

  const equations = drafts.map(({ equation }) => equation);
  const roots = [
    ...equations,
    ...boundary.flatMap(({ conditions }) => conditions.flatMap((condition) => condition?.residual ?? [])),
  ];
  const storedIn = (list: readonly Expr[]): Expr[] =>
    nodesUnder(list).flatMap((node) => (node.operator === 'dt' ? node.operands : []));
  const changing = new Set(nodesUnder(storedIn(roots.map((root) => withoutZeroTerms(root, parameterValue)))));
  const fields = drafts.map(({ balance: _, ...draft }, field): Field => {
    const path = ['fields', draft.name];
    const holdsIt = (root: Expr): boolean => contains(root, (node) => isJet(node) && fieldOf(node) === field);
    if (!equations.some(holdsIt))
      throw new ModelError(`no equation holds ${draft.name}, so nothing determines it`, path, 'key');
    const evolves = changing.has(jet(field));
    const own = [draft.equation, ...boundary.flatMap(({ conditions }) => conditions[field]?.residual ?? [])];
    const isAlgebraic = storedIn(own.map((root) => withoutZeroTerms(root, parameterValue))).length === 0;
    if (evolves && !isAlgebraic && !draft.initial && definition.solve.start === undefined)
      throw new ModelError('the key "initial" is missing; give the values to start from', path, 'key');
    return {
      ...draft,
      initial: draft.initial ?? ZERO,
      evolves,
      isAlgebraic,
      isAdvected: contains(draft.equation, isUpwind),
    };
  });
  requireConditions(fields, boundary, base, sides);
  requireActingConditions(fields, boundary, base.lattice, parameterValue);

  requireEnd(definition, roots, changing.size > 0);
  const kinds = fields.map((field, n) => ({
    ...field,
    hasWrittenDiv: scope.hasWrittenDiv(field.name),
    isClosed: isClosedBalance(drafts[n].balance, boundary),
  }));
  const settings = readSettings(scope, definition.solve, domain, kinds);
  requireFittingMethod({ fields, boundary, residuals: roots, parameterValue, settings });
  const points = nodesUnder(equations).filter((node) => node.operator === 'point');
  requirePointsInside(scope, points, base, settings.from);
  const output = readOutput(scope, definition.output ?? {}, base, settings);
  if (settings.estimateError) requireFreeErrorColumns(fields, output);
  return {
    definition,
    functions,
    compilation,
    title: definition.title,
    calendar: scope.calendar,
    domain,
    base,
    parameterValue,
    zones,
    fields,
    balances: drafts.flatMap(({ balance }) => balance ?? []),
    boundary,
    entrySides: (definition.boundary ?? []).map(({ side }) => [side].flat().join(', ')),
    residuals: roots,
    stored: storedIn(roots),
    carried: carriedIn(equations),
    points,
    switches: switchesIn(projectedResiduals(fields, boundary)),
    isDriven: roots.some((root) => contains(root, (node) => node === TIME)),
    settings,
    output,
    labels: readLabels(definition, output),
    origins: scope.origins,
    warnings: modelWarnings(scope, { definition, base, fields, boundary, settings }),
  };
}

/** The model with other settings. Its `definition` stays the one that the user wrote, which checkpoints keep. */
export function withSettings({ definition, functions, compilation }: Model, changes: Partial<SolveDefinition>): Model {
  return {
    ...checkModel({ ...definition, solve: { ...definition.solve, ...changes } }, functions, compilation),
    definition,
  };
}
