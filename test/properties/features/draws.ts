/** The features of a problem, drawn independently and then made to fit one another. */

import fc from 'fast-check';
import { methods } from '../../../src/ode.js';
import { keyOf, mostly, mostlyFirstOf, unit } from './choices.js';
import { CONDITIONS } from './conditions.js';
import { fitted } from './fitting.js';
import { COORDINATES, HOLES } from './geometry.js';
import { PATTERNS } from './patterns.js';
import { JUMP_PLACES, WELLS } from './places.js';
import { SHAPES } from './shapes.js';
import { SPELLINGS } from './spellings.js';
import { ADVECTIONS, DIFFUSIONS, DIFFUSIVITIES, REACTIONS, SECOND_FIELDS, STORAGES } from './terms.js';

/** The default method comes most often. Of the others, those that cost more come less often. */
const weightOf = ({ needs }) => (needs.includes('fixedStep') ? 1 : needs.includes('rhs') ? 2 : 5);
const [usual, ...others] = methods.flatMap((method) => Array(weightOf(method)).fill(method.name));

const FEATURES = {
  dimension: fc.constantFrom(1, 1, 1, 2, 2, 2, 2, 3),
  jump: mostly(2.5, 'none', Object.keys(SPELLINGS)),
  well: mostlyFirstOf(6, WELLS),
  second: mostlyFirstOf(1.5, SECOND_FIELDS),
  method: mostly(0.4, usual, others),
  coordinates: mostlyFirstOf(1, COORDINATES),
  hole: mostlyFirstOf(2, HOLES),
  periodic: fc.tuple(...Array(3).fill(mostly(4, false, [true]))),
  storage: keyOf(STORAGES),
  diffusivity: keyOf(DIFFUSIVITIES),
  spelling: mostlyFirstOf(0.7, DIFFUSIONS),
  advection: mostlyFirstOf(0.5, ADVECTIONS),
  reaction: mostlyFirstOf(0.7, REACTIONS),
  isSteady: mostly(7, false, [true]),
  pattern: keyOf(PATTERNS),
  coupling: fc.constantFrom(undefined, undefined, 'conservative', 'injection', 'none'),
  interpolation: mostly(3, undefined, ['linear']),
  monitor: fc.constantFrom('curvature', 'error'),
  hasEstimate: fc.boolean(),
  hasScale: mostly(3, false, [true]),
  amplitude: unit,
  secondAmplitude: unit,
  length: unit,
  duration: unit,
  // These three are in units of the amplitude, the length and the duration.
  offset: mostly(1, 0, [300, -1e3, 1e6]),
  origin: mostly(2, 0, [-0.5, 1e3]),
  start: mostly(3, 0, [-0.5, 1e3]),
  // The diffusivity in units of L² / T.
  diffusion: fc.constantFrom(0.1, 1, 0.02),
  jumpPlace: keyOf(JUMP_PLACES),
  jumpAxis: fc.nat(2),
  contrast: fc.constantFrom(3, 100),
  shape: keyOf(SHAPES),
  phase: fc.constantFrom(1, 0, 2, 3),
  conditions: fc.tuple(...Array(7).fill(keyOf(CONDITIONS))),
};

/** `features` holds further arbitraries, or ones that take the place of the usual. */
export const unfittedDraws = (features) => fc.record({ ...FEATURES, ...features }, { noNullPrototype: true });

export const draws = (features) => unfittedDraws(features).map((draw) => fitted(draw));
