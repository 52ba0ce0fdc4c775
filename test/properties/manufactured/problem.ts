/** A drawn problem as a model with a known solution. */

import { CONDITIONS } from '../features/conditions.js';
import { parametersOf, sumOf, termsOf } from '../features/equation.js';
import { geometryOf } from '../features/geometry.js';
import { SHAPES } from '../features/shapes.js';
import { DIFFUSIVITIES, SECOND_FIELDS, velocity } from '../features/terms.js';
import { expand } from '../symbolic/expand.js';
import { evaluate, textOf } from '../symbolic/expression.js';
import { jumpOf } from './jumps.js';
import { wellOf } from './wells.js';

/** A scale that is not given is at least 0.001 of the field's magnitude, so past this offset the model gives it. */
const MOST_OFFSET_WITHOUT_SCALE = 300;

/** The run lasts for this `span` of the unit of time. */
export function problemOf(draw, span = 1) {
  const geometry = geometryOf(draw);
  const [jump, well, second] = [jumpOf(draw, geometry), wellOf(draw, geometry), SECOND_FIELDS[draw.second]];
  const parameters = parametersOf(draw);
  const define = {
    ...geometry.define,
    ...jump.parts.define,
    ...well.define,
    s: draw.isSteady ? 0.25 : '(t - t0) / T',
    U: '(u - u0) / A',
    k: DIFFUSIVITIES[draw.diffusivity](geometry),
    q: '-(k * grad(u))',
    V: velocity(geometry),
  };
  const shape = SHAPES[draw.shape](geometry, draw.phase, jump.coordinateOf);
  const smooth = { u: `u0 + A * (${shape})`, v: `B * (${SHAPES.wave(geometry, draw.phase + 1)})` };
  const exact = { ...smooth, u: `u0 + A * (${sumOf(shape, well.potential)})` };
  const names = { ...parameters, ...define };
  const branchesOf = (text, solution) =>
    jump.branches.map((branch) => textOf(expand(text, { ...names, ...branch, ...solution }, geometry)));

  // On the axis a source has the form 0 / 0, so it is taken just beside it.
  const hasAxis = geometry.startsOnAxis('x');
  const offAxis = (text) => (hasAxis ? text.replace(/\bx\b/g, 'r') : text);
  const field = (name, terms, source, unit) => ({
    equation: `${terms} = ${source}`,
    exact: exact[name],
    initial: draw.isSteady ? (name === 'u' ? 'u0' : 0) : undefined,
    scale:
      draw.hasScale || draw.well !== 'none' || Math.abs(draw.offset) > MOST_OFFSET_WITHOUT_SCALE ? unit : undefined,
  });
  const condition = (left, isValue) => `${left} = ${(isValue ? jump.values : jump.amounts)(branchesOf(left, exact))}`;
  const terms = termsOf(draw, geometry);
  // Nothing in the second equation jumps, so its source needs no branches.
  const secondSource = second && textOf(expand(second.terms, { ...names, ...smooth }, geometry));
  const sources = {
    f: jump.amounts(branchesOf(terms, smooth).map(offAxis)),
    ...(second && { g: offAxis(secondSource) }),
  };
  const fields = {
    u: field('u', terms, sumOf('f', well.source), 'A'),
    ...(second && { v: field('v', second.terms, 'g', 'B') }),
  };
  const boundary = geometry.sides.map((side, index) => {
    const { left, isValue } = CONDITIONS[draw.conditions[index]];
    return {
      side,
      u: condition(left(side), isValue),
      ...(second?.diffuses && { v: condition(isValue ? 'v' : 'dn(v)', true) }),
    };
  });
  const solutions = Object.keys(fields).map((name) => expand(exact[name], names, geometry));

  return {
    geometry,
    /** The model on a base grid of so many cells a side, with these keys of `solve`. */
    modelOn: (cells, solve) => ({
      ...jump.parts,
      domain: { ...geometry.domain, cells },
      parameters: { ...parameters, ...jump.parts.parameters },
      define: {
        ...define,
        ...well.defineOn?.(cells * 2 ** (solve.levels - 1)),
        ...(hasAxis && { r: 'max(x, 1e-9 * L)' }),
        ...sources,
      },
      fields,
      boundary,
      solve: {
        from: parameters.t0,
        until: draw.isSteady ? 'steady' : parameters.t0 + span * parameters.T,
        method: draw.method,
        coupling: draw.coupling,
        check: false,
        ...solve,
      },
    }),
    /** The fields, each with its unit and its exact value at a place and time. */
    fields: Object.keys(fields).map((name, index) => ({
      name,
      unit: [parameters.A, parameters.B][index],
      exactAt: ([x, y, z], t) => evaluate(solutions[index], { x, y, z, t }),
    })),
    /** Whether the error at a point counts. */
    isJudged: well.isClear,
    /** The conditions that a point is near a well. */
    nearWells: well.surroundings,
  };
}
