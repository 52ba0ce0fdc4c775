/** Warnings about a model that can be solved, but may not mean what its writer intended. */

import { ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import { findPinches } from '../../grid/domain.js';
import type { Level } from '../../grid/level.js';
import { SAVE_AS_UTF8, UNKNOWN_CHARACTER } from '../data/text.js';
import { formatNumber, formatPoint } from '../errors.js';
import { differencedIn } from '../language/differences.js';
import type { Scope } from '../language/scope.js';
import { isTime, isZoned } from '../language/symbols.js';
import type { Field, Model } from '../model.js';
import type { BoundarySegment } from '../read/boundary.js';
import type { Settings } from '../read/settings.js';
import type { ModelDefinition } from '../schema/definition.js';
import { formatTime } from '../time/calendar.js';
import { forcingIn } from './conditions.js';

type Checked = Pick<Model, 'definition' | 'base' | 'fields' | 'boundary' | 'settings'>;

export function modelWarnings(scope: Scope, { definition, base, fields, boundary, settings }: Checked): string[] {
  const warnings = [
    ...warningsAboutText(definition),
    ...warningsAboutZonedSlopes(fields),
    ...warningsAboutEntries(definition, boundary),
    ...(boundary.length === 0 ? warningsAboutLostSides(scope, definition) : []),
    ...warningsAboutCorners(base),
    ...warningsAboutForcedLevels(settings),
    ...scope.data.warnings,
    ...warningsAboutSeries(scope, settings),
  ];
  return [...new Set(warnings)];
}

function warningsAboutCorners(base: Level): string[] {
  const [pinch] = findPinches(base);
  if (!pinch) return [];
  return [
    `Parts of the domain touch only at a corner, at ${formatPoint(base.lattice.coordinates(pinch))}, and the node ` +
      'there lets a little through. Overlap the removed boxes to close the gap.',
  ];
}

function warningsAboutForcedLevels({ refine, levels }: Settings): string[] {
  const deepest = Math.max(0, ...refine.map(({ level }) => level));
  return deepest > levels
    ? [`solve.refine asks for level ${formatNumber(deepest)}, but solve.levels allows only ${levels}.`]
    : [];
}

/** Series whose rows do not cover the time of the run. */
function warningsAboutSeries(scope: Scope, { from, until }: Settings): string[] {
  return scope.data.seriesCalls.flatMap(({ name, argument, range }) => {
    const slack = 1e-9 * Math.abs(range[0] + (Number.isFinite(range[1]) ? range[1] : 0));
    const ends = [from, until].filter(Number.isFinite).map((time) => scope.valueAt(argument, time));
    const beyond = ends.find((end) => end < range[0] - slack || end > range[1] + slack);
    if (beyond === undefined) return [];
    const shown = (time: number): string => formatTime(time, isTime(argument) ? scope.calendar : undefined);
    const end = beyond < range[0] ? `begins at ${shown(range[0])}` : `ends at ${shown(range[1])}`;
    return `The series ${name} ${end}, but is needed at ${shown(beyond)}. Its value there is that of its nearest row.`;
  });
}

/**
 * Fluxes that hold the derivative of a parameter that zones set. Its jump between zones is ignored, since balancing it
 * would need a jump in the field, which has one value at each node.
 */
function warningsAboutZonedSlopes(fields: readonly Field[]): string[] {
  return fields
    .filter(({ equation }) => differencedIn([equation]).some((quantity) => contains(quantity, isZoned)))
    .map(
      ({ name }) =>
        `The flux of ${name} has the derivative of a parameter that zones set. It is taken within each zone, so the jumps between zones drive nothing. Solve for the quantity that is continuous, such as the head.`,
    );
}

/** Conditions that hold nowhere. One for `side: all` is a default, which later entries may well replace everywhere. */
function warningsAboutEntries(
  { boundary: entries = [], fields }: ModelDefinition,
  boundary: readonly BoundarySegment[],
): string[] {
  return Object.keys(fields).flatMap((name, field) => {
    const given = entries.flatMap((entry, index) => (Object.hasOwn(entry, name) ? index : []));
    const last = given.findLast((index) => entries[index].side === 'all') ?? -1;
    return given
      .filter((index) => entries[index].side !== 'all')
      .filter((index) => !boundary.some(({ conditions }) => conditions[field]?.entry === index))
      .map((index) => {
        const remedy =
          index < last
            ? 'Put the entry for all sides first.'
            : 'A field has one condition at each place; remove one of them.';
        return `The condition boundary[${index}].${name} holds nowhere, since later entries win. ${remedy}`;
      });
  });
}

/** On a domain that is periodic all round, an entry for `side: all` holds nowhere. Only a closed wall may be meant so. */
function warningsAboutLostSides(scope: Scope, { boundary: entries = [] }: ModelDefinition): string[] {
  const allowed = { fields: true, dt: true, normal: true };
  return entries.flatMap((entry, index) =>
    Object.entries(entry).flatMap(([name, text]) => {
      if (!scope.fieldNames.includes(name) || typeof text !== 'string') return [];
      const residual = scope.equation(text, ['boundary', index, name], allowed, name);
      if (forcingIn(residual, (leaf) => scope.parameters[leaf.indices[0]]) === ZERO) return [];
      return `The condition boundary[${index}].${name} holds nowhere, since every axis is periodic. Remove it, or domain.periodic.`;
    }),
  );
}

/** Titles and names with letters that could not be decoded. */
function warningsAboutText({ title, description, output = {} }: ModelDefinition): string[] {
  const names = [output.probes, output.integrals, output.events, output.values, output.fronts].flatMap((section) =>
    Object.keys(section ?? {}),
  );
  const isDamaged = [title, description, ...names].some((text) => text?.includes(UNKNOWN_CHARACTER));
  return isDamaged ? [`Letters of the title, the description or a name are lost: ${SAVE_AS_UTF8}.`] : [];
}
