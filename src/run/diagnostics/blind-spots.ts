/** What the base grid cannot see. Refinement follows the solution, so it cannot find these by itself. */

import { wholeLevels } from '../../amr/hierarchy/first-levels.js';
import { rangeOf } from '../../amr/scales.js';
import { CellTable } from '../../discretize/data/cell-table.js';
import { meansOf } from '../../discretize/data/means.js';
import type { Semidiscretization } from '../../discretize/semidiscretization.js';
import { evaluate } from '../../expr/evaluate.js';
import { add, apply, type Expr, multiply, select } from '../../expr/graph.js';
import { contains, holding, memoized, nodesUnder, substitution } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import { meshOf } from '../../grid/mesh.js';
import { instant } from '../../integrate/time.js';
import { formatPath, formatPoint } from '../../model/errors.js';
import { byChainRule } from '../../model/language/differences.js';
import { isDerivativeJet, isJet, isTime, isZoned } from '../../model/language/symbols.js';
import type { Facet } from '../../model/read/boundary.js';

const REMEDY = 'Force refinement there with solve.refine, or use more domain.cells.';
/** The fractions of the run at which terms that change are looked at. */
const LOOKS = [0, 0.13, 0.5, 1];
/** Sources and coefficients with a feature between the base nodes. */
function hiddenTerms(discrete: Semidiscretization): string[] {
  const { fields, settings, origins, domain } = discrete.model;
  const varies = holding((node) => node.kind === 'coordinate');
  const needsMore = holding((node) => isJet(node) || isZoned(node) || node.operator === 'point');
  const { holdsRough } = discrete.data.roughness;
  const terms: Expr[] = [];
  const collect = memoized<void>((node, recurse) => {
    // Rough data that lie still are averaged over the cells, and cannot be missed.
    if (holdsRough(node) && discrete.data.roughness.isStatic(node)) return;
    if (needsMore(node) || holdsRough(node)) node.operands.forEach(recurse);
    else if (varies(node)) terms.push(node);
  });
  const equations = fields.map(({ equation }) => byChainRule(equation));
  for (const equation of equations) collect(equation);
  if (terms.length === 0) return [];

  // A flux is taken between the nodes.
  const inFluxes = new Set(nodesUnder(nodesUnder(equations).filter(({ operator }) => operator === 'div')));
  const between = substitution((node) => {
    const [axis] = node.indices;
    return node.kind === 'coordinate'
      ? apply('min', add(node, multiply(0.5, spacing(axis))), domain.high[axis])
      : undefined;
  });
  const sampler = discrete.sampler(terms.map((term) => (inFluxes.has(term) ? between(term) : term)));
  const levels = wholeLevels(discrete.model);
  const finest = levels[levels.length - 1];
  const isChanging = settings.until < Infinity && terms.some((term) => contains(term, isTime));
  const times = isChanging
    ? LOOKS.map((fraction) => settings.from + fraction * (settings.until - settings.from))
    : [settings.from];
  const warnings = new Map<Expr, string>();
  for (const time of times) {
    discrete.machine.heap.scoped(() => {
      const [coarse, fine] = [levels[0], finest]
        .map((level) => sampler(level, instant(time)))
        .map(({ values }) => values);
      terms.forEach((term, index) => {
        const [[seenLow, seenHigh], [low, high]] = [coarse, fine].map((values) => rangeOf(values, terms.length, index));
        // A feature that the base grid saw at first is being followed.
        if (warnings.has(term) || !(high - low > 1e-9 * Math.max(high, -low))) return;
        const peak = high - seenHigh > seenLow - low ? high : low;
        const node = Math.floor(
          fine.findIndex((value, entry) => value === peak && entry % terms.length === index) / terms.length,
        );
        const origin = origins.get(term);
        const warning =
          `A term of ${origin ? formatPath(origin.path) : 'the equations'} has a feature near ${formatPoint(finest.coordinatesOf(node))} ` +
          `that falls between the nodes of the base grid, so refinement may miss it. ${REMEDY}`;
        warnings.set(term, seenHigh - seenLow < 0.25 * (high - low) ? warning : '');
      });
    });
  }
  return [...warnings.values()].filter(Boolean);
}

/** Flux conditions on a stretch so short that other conditions take all its base nodes. */
function hiddenConditions(discrete: Semidiscretization): string[] {
  const { model, walls } = discrete;
  const { nodes, data } = discrete.layout(model.base).wall;
  const replaced = discrete.replacedOn(meshOf(model.base));
  const acts = new Map<string, boolean>();
  model.boundary.forEach(({ conditions, isAxis }, segment) => {
    conditions.forEach((condition, field) => {
      if (!condition || isAxis || walls.treatments[segment][field].kind !== 'balance') return;
      const isKept = nodes.some(
        (node, row) => data[row * walls.dataCount + walls.areaDatum(segment)] > 0 && !((replaced[node] >> field) & 1),
      );
      acts.set(formatPath(condition.path), isKept || (acts.get(formatPath(condition.path)) ?? false));
    });
  });
  return [...acts].flatMap(([path, isKept]) =>
    isKept ? [] : `The condition ${path} acts on no node of the base grid: those beside it take them all. ${REMEDY}`,
  );
}

/** A node whose equation a condition replaces takes no share of a point source. Only at a given value is that right. */
function swallowedPoints(discrete: Semidiscretization): string[] {
  const { model, walls } = discrete;
  const { lattice } = model.base;
  const uniform = discrete.uniforms({ level: model.base, clock: instant(model.settings.from) });
  const reach = (1 - 1e-9) / 2 ** (model.settings.levels - 1);
  return model.points.flatMap((point) => {
    const place = point.operands.map((operand) => evaluate(operand, uniform));
    const isNear = ({ low, high }: Facet): boolean =>
      place
        .map((coordinate, axis) => lattice.position(axis, coordinate))
        .every((position, axis) => low[axis] - reach < position && position < high[axis] + reach);
    return model.boundary.flatMap(({ facets }, segment) =>
      walls.treatments[segment].flatMap((treatment, field) =>
        treatment.kind !== 'balance' &&
        contains(treatment.residual, isDerivativeJet) &&
        contains(model.fields[field].equation, (node) => node === point) &&
        facets.some(isNear)
          ? `The point source at ${formatPoint(place)} is partly or wholly lost, since ${formatPath(treatment.condition.path)} takes the place of the equation there. Move it one of the finest cells away from the wall.`
          : [],
      ),
    );
  });
}

function emptyZones({ model: { zones, base }, data }: Semidiscretization): string[] {
  return zones.conditions.flatMap((condition, zone) => {
    const shares = new CellTable(meansOf(data.roughness.functionOf(select(condition, 1, 0)), 'volume', 0));
    const isMet = shares.on(base).some((share) => share !== 0);
    return isMet ? [] : `zones[${zone}] holds no part of the domain, so it has no effect. Check its condition.`;
  });
}

export function blindSpots(discrete: Semidiscretization): string[] {
  const isForced = discrete.model.settings.refine.length > 0;
  return [
    ...(isForced ? [] : [...hiddenTerms(discrete), ...hiddenConditions(discrete)]),
    ...new Set(swallowedPoints(discrete)),
    ...emptyZones(discrete),
  ];
}
