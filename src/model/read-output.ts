/** The `output` key. */
import type { Expr } from '../expr/graph.js';
import type { Level } from '../grid/level.js';
import { locate } from '../grid/locate.js';

import type { OutputDefinition, Scalar } from './definition.js';
import { AXES, formatNumber, formatPoint, ModelError, type Path } from './errors.js';
import { itemsOf, positive } from './numbers.js';
import type { Settings } from './read-settings.js';
import type { Scope } from './scope.js';

export interface Event {
  readonly name: string;
  readonly when: Expr;
  readonly at: readonly number[] | undefined;
  readonly stop: boolean;
}

export interface OutputPlan {
  /** Ascending. */
  readonly times: readonly number[];
  readonly every: number | undefined;
  readonly probes: readonly { readonly name: string; readonly at: readonly number[] }[];
  readonly integrals: readonly { readonly name: string; readonly of: Expr; readonly isAlongBoundary: boolean }[];
  readonly events: readonly Event[];
}

const MOST_OUTPUTS = 1e6;

export function readOutput(scope: Scope, source: OutputDefinition, base: Level, { from, until }: Settings): OutputPlan {
  const point = (given: Scalar | readonly Scalar[], path: Path): number[] => {
    const coordinates = itemsOf(given, path).map(([item, itemPath]) => scope.number(item, itemPath));
    if (coordinates.length !== scope.dimension) {
      throw new ModelError(`expected a point [${AXES.slice(0, scope.dimension).join(', ')}]`, path);
    }
    if (locate(base, coordinates)) return coordinates;
    throw new ModelError(`the point ${formatPoint(coordinates)} lies outside the domain; move it inside`, path);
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
      when: scope.observed(when, ['output', 'events', name, 'when']),
      at: at === undefined ? undefined : point(at, ['output', 'events', name, 'at']),
      stop,
    })),
  };
}
