/** A drawn problem as a user might write it, with no known solution: its start need not fit its conditions. */

import { CONDITIONS } from '../features/conditions.js';
import { parametersOf, sumOf, termsOf } from '../features/equation.js';
import { geometryOf } from '../features/geometry.js';
import { PATTERNS } from '../features/patterns.js';
import { WELLS } from '../features/places.js';
import { SHAPES } from '../features/shapes.js';
import { stepped } from '../features/spellings.js';
import { DIFFUSIVITIES, SECOND_FIELDS, velocity } from '../features/terms.js';

/** The ends of a layer that has another diffusivity, another capacity and a source. A thin one fits in a base cell. */
export const LAYERS = { onGridLines: [1 / 4, 1 / 2], offGridLines: [1 / 3, 3 / 5], thin: [38 / 120, 41 / 120] };

function layerOf({ jump, layer, jumpAxis, contrast }, geometry) {
  if (jump === 'none') return { define: { layer: 1, c: 1, heating: 0 } };
  const values = { layer: [1, 1 / contrast, 1], c: [1, 2, 1], heating: [0, 1, 0] };
  return stepped(jump, geometry, geometry.axes[jumpAxis], LAYERS[layer], values);
}

/** The fractions of the sides at which a well lies. */
export const placeOfWell = (well, { axes, startsOnAxis }) =>
  axes.map((axis, index) => (startsOnAxis(axis) ? 0 : WELLS[well][index]));

function wellSource(well, rate, geometry) {
  if (!WELLS[well]) return '0';
  const point = geometry.pointAt(placeOfWell(well, geometry));
  return `${rate} * A * D * L^${geometry.axes.length + geometry.radialPower - 2} * point([${point.join(', ')}])`;
}

/** Darcy flow that the weight of u drives, from layers that are at rest. The last axis points up. */
function buoyancyOf({ axes, vectorOf }) {
  const up = vectorOf(axes.map((axis) => (axis === axes.at(-1) ? 1 : 0)));
  return {
    V: `-speed * (grad(head) + U * ${up})`,
    fields: { head: { equation: 'div(V) = 0', initial: 0 } },
    conditions: { head: 'normal(V) = 0' },
    start: `-tanh(5 * ${axes.at(-1).toUpperCase()} - 2) / 2`,
  };
}

/** A condition holds where U is 1/4 and flat. So a wall is closed, or it draws u toward that value. */
function conditionOf(kind, side) {
  const right = {
    value: 'u0 + A / 4',
    robin: '-D * A / (2 * L)',
    radiation: '-D * A / (64 * L)',
    nonlinearValue: '17 / 64',
    rate: 'A / (4 * T)',
  };
  return `${CONDITIONS[kind].left(side)} = ${right[kind] ?? 0}`;
}

/** A node at the seam of a periodic axis is judged at one end only, so the pattern is the same at both. */
function refinementOf({ pattern }, { axes, isPeriodic }) {
  const folded = (X) => `(1 - abs(2 * ${X} - 1))`;
  return PATTERNS[pattern](axes.map((axis) => (isPeriodic(axis) ? folded(axis.toUpperCase()) : axis.toUpperCase())));
}

/** The model on a base grid of so many cells a side, with these keys of `solve`. */
export function scenarioOf(draw, cells, solve) {
  const geometry = geometryOf(draw);
  const [parameters, layer, second] = [parametersOf(draw), layerOf(draw, geometry), SECOND_FIELDS[draw.second]];
  const buoyancy = draw.isBuoyant ? buoyancyOf(geometry) : undefined;
  const source = sumOf(
    'A * heating * D / L^2',
    wellSource(draw.pump, 0.5, geometry),
    wellSource(draw.idleWell, 'if(t > t0 + 1e30 * T, 1, 0)', geometry),
  );
  return {
    ...layer,
    domain: { ...geometry.domain, cells },
    parameters: { ...parameters, ...layer.parameters },
    define: {
      ...geometry.define,
      ...layer.define,
      s: draw.isSteady ? 0.25 : '(t - t0) / T',
      U: '(u - u0) / A',
      k: DIFFUSIVITIES[draw.diffusivity](geometry),
      q: '-(k * grad(u))',
      V: buoyancy?.V ?? velocity(geometry),
    },
    fields: {
      u: {
        equation: `${termsOf(draw, geometry)} = ${source}`,
        initial: `u0 + A * (${buoyancy?.start ?? SHAPES[draw.shape](geometry, draw.phase, (axis) => axis.toUpperCase())})`,
        scale: draw.hasScale ? 'A' : undefined,
      },
      ...(second && { v: { equation: `${second.terms} = 0`, initial: 0 } }),
      ...buoyancy?.fields,
    },
    boundary: geometry.sides.map((side, index) => ({
      side,
      u: conditionOf(draw.conditions[index], side),
      ...(second?.diffuses && { v: 'dn(v) = 0' }),
      ...buoyancy?.conditions,
    })),
    solve: {
      from: parameters.t0,
      until: draw.isSteady ? 'steady' : parameters.t0 + parameters.T / 4,
      method: draw.method,
      coupling: draw.coupling,
      check: false,
      interpolation: draw.interpolation,
      refine: refinementOf(draw, geometry).filter(({ level }) => level <= solve.levels),
      ...solve,
    },
  };
}
