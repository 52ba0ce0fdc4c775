/** The `output` key. */

import type { Expr } from '../../expr/graph.js';
import { quoted } from '../../expr/misspellings.js';
import { contains } from '../../expr/traverse.js';
import type { Level } from '../../grid/level.js';
import { locate } from '../../grid/locate.js';
import { AXES, formatNumber, formatPoint, ModelError, type Path } from '../errors.js';
import { expandBalances } from '../language/calculus.js';
import { itemsOf, positive, whole } from '../language/numbers.js';
import type { Scope } from '../language/scope.js';
import { isLocal } from '../language/symbols.js';
import type { OutputDefinition } from '../schema/output.js';
import type { Scalar } from '../schema/values.js';
import type { Settings } from './settings.js';
import { MOST_LEVELS } from './settings.js';

export interface Event {
  readonly name: string;
  readonly when: Expr;
  readonly at: readonly number[] | undefined;
  readonly stop: boolean;
}

/** A vector of `output.values`, and the columns that hold its components. */
export interface VectorValue {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface OutputPlan {
  /** Ascending. */
  readonly times: readonly number[];
  readonly every: number | undefined;
  readonly probes: readonly { readonly name: string; readonly at: readonly number[] }[];
  readonly integrals: readonly { readonly name: string; readonly of: Expr; readonly isAlongBoundary: boolean }[];
  readonly events: readonly Event[];
  /** The scalars of `output.values`, and the components of its vectors. */
  readonly values: readonly { readonly name: string; readonly of: Expr }[];
  readonly vectors: readonly VectorValue[];
  /** A front is the zero set of `of`, which is the expression minus its level. */
  readonly fronts: readonly { readonly name: string; readonly of: Expr }[];
  /** Counted from 1. */
  readonly uniformLevel: number;
}

const MOST_OUTPUTS = 1e6;

/** The most nodes of the uniform grid, when its level is chosen by default and when `uniformLevel` gives it. */
const MOST_UNIFORM_NODES = { byDefault: 3e5, asked: 1e8 };

function readValues(scope: Scope, source: OutputDefinition): Pick<OutputPlan, 'values' | 'vectors'> {
  const taken = new Set(scope.fieldNames);
  const vectors: VectorValue[] = [];
  const values = Object.entries(source.values ?? {}).flatMap(([name, given]) => {
    const path = ['output', 'values', name];
    const of = scope.observedValue(given, path);
    const scalars = Array.isArray(of)
      ? of.map((item, axis) => ({ name: `${name}_${AXES[axis]}`, of: item }))
      : [{ name, of }];
    const columns = scalars.map((scalar) => scalar.name);
    for (const column of new Set([name, ...columns])) {
      if (taken.has(column))
        throw new ModelError(
          `a field or another value is already saved as "${column}"; choose another name`,
          path,
          'key',
        );
      taken.add(column);
    }
    if (Array.isArray(of)) vectors.push({ name, columns });
    return scalars;
  });
  return { values, vectors };
}

function readFronts(scope: Scope, source: OutputDefinition): OutputPlan['fronts'] {
  return Object.entries(source.fronts ?? {}).map(([name, given]) => {
    const path = ['output', 'fronts', name];
    if (!/(?<![<>=!])=(?!=)/.test(given))
      throw new ModelError(`expected EXPRESSION = LEVEL, such as "${scope.fieldNames[0]} = 0.5"`, path);
    const of = expandBalances(scope.equation(given, path, { fields: true }, scope.fieldNames[0]), scope.space);
    if (!contains(of, isLocal))
      throw new ModelError('this is the same everywhere, so it has no front; use a field or a coordinate', path);
    return { name, of };
  });
}

function readCondition(scope: Scope, when: string, path: Path): Expr {
  const offset = when.search(/(?<![<>=!~/])=(?![<>=])/);
  if (offset < 0) return scope.observed(when, path);
  const [above, below] = ['>', '<'].map((sign) => quoted(when.slice(0, offset) + sign + when.slice(offset + 1)));
  throw new ModelError(`an event comes when a comparison turns true; write ${above} or ${below}`, path, offset);
}

function readUniformLevel(
  scope: Scope,
  given: Scalar | undefined,
  { lattice }: Level,
  { levels, accuracy }: Settings,
): number {
  const path = ['output', 'uniformLevel'];
  const nodesOn = (level: number): number =>
    lattice.axes.reduce((count, axis) => count * (lattice.cells[axis] * 2 ** (level - 1) + 1), 1);
  let level =
    given === undefined ? levels : Math.min(levels, whole(scope, given, path, accuracy ? MOST_LEVELS : levels));
  while (given === undefined && level > 1 && nodesOn(level) > MOST_UNIFORM_NODES.byDefault) level--;
  if (given === undefined || nodesOn(level) <= MOST_UNIFORM_NODES.asked) return level;
  throw new ModelError(`that grid has ${formatNumber(nodesOn(level), 2)} nodes; choose a lower level`, path);
}

export function readOutput(scope: Scope, source: OutputDefinition, base: Level, settings: Settings): OutputPlan {
  const { from, until } = settings;
  const point = (given: Scalar | readonly Scalar[], path: Path): number[] => {
    const coordinates = itemsOf(given, path).map(([item, itemPath]) => scope.number(item, itemPath));
    if (coordinates.length !== scope.dimension) {
      throw new ModelError(`expected a point [${AXES.slice(0, scope.dimension).join(', ')}]`, path);
    }
    if (locate(base, coordinates)) return coordinates;
    throw new ModelError(`the point ${formatPoint(coordinates)} lies outside the domain; move it inside`, path);
  };
  const eventPoint = (given: Scalar | readonly Scalar[], path: Path): number[] => {
    try {
      return point(given, path);
    } catch (error) {
      const probe = Object.entries(source.probes ?? {}).find(([name]) => name === String(given));
      if (!probe || !(error instanceof ModelError)) throw error;
      throw new ModelError(`"${probe[0]}" is a probe; give its coordinates, [${[probe[1]].flat().join(', ')}]`, path);
    }
  };

  const times = itemsOf(source.times, ['output', 'times']).map(([item, path]) => scope.number(item, path));
  const every = source.every === undefined ? undefined : positive(scope, source.every, ['output', 'every']);
  if (every && until < Infinity && (until - from) / every > MOST_OUTPUTS) {
    throw new ModelError(`makes more than ${formatNumber(MOST_OUTPUTS)} outputs; use a longer interval`, [
      'output',
      'every',
    ]);
  }
  return {
    times: times.sort((a, b) => a - b),
    every,
    probes: Object.entries(source.probes ?? {}).map(([name, at]) => ({
      name,
      at: point(at, ['output', 'probes', name]),
    })),
    integrals: Object.entries(source.integrals ?? {}).map(([name, given]) => {
      const path = ['output', 'integrals', name];
      const isAlongBoundary = typeof given === 'object';
      return {
        name,
        of: isAlongBoundary ? scope.observed(given.of, [...path, 'of'], { normal: true }) : scope.observed(given, path),
        isAlongBoundary,
      };
    }),
    events: Object.entries(source.events ?? {}).map(([name, { when, at, stop = false }]) => ({
      name,
      when: readCondition(scope, when, ['output', 'events', name, 'when']),
      at: at === undefined ? undefined : eventPoint(at, ['output', 'events', name, 'at']),
      stop,
    })),
    ...readValues(scope, source),
    fronts: readFronts(scope, source),
    uniformLevel: readUniformLevel(scope, source.uniformLevel, base, settings),
  };
}

/** The name under which a field's estimated error is put out. */
export function errorColumn(field: string): string {
  return `${field}_error`;
}
