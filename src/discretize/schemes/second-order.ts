/** The vertex-centred finite volume scheme of second order, with central differences for terms outside `div`. */

import { divide, type Expr, multiply } from '../../expr/graph.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import type { Model } from '../../model/model.js';
import { unknown } from '../symbols.js';
import type { ControlVolume } from './control-volume.js';
import { firstDerivative, mixedDerivative, oneSidedDerivative, secondDifference } from './differences.js';
import { Fluxes } from './fluxes.js';
import type { SpatialScheme } from './spatial-scheme.js';

function derivative(node: ControlVolume, field: number, [a, b]: readonly number[]): Expr {
  if (a === undefined) return unknown(field);
  if (b === undefined) return firstDerivative(node, field, a);
  return a === b
    ? divide(secondDifference(node, field, a), multiply(spacing(a), spacing(a)))
    : mixedDerivative(node, field, a, b);
}

export function secondOrderScheme(model: Model): SpatialScheme {
  const fluxes = new Fluxes(model);
  return {
    order: 2,
    radius: 1,
    derivative,
    oneSided: oneSidedDerivative,
    flux: (flux, face) => fluxes.through(flux, face),
    staged: fluxes.quantities,
  };
}
