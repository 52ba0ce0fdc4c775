/** All built-in methods. Where several would serve, a message suggests the one that comes first here. */

import type { Method } from '../method.js';
import { exponentialEuler } from './exponential/euler.js';
import { bdf2, implicitEuler } from './multistep/bdf.js';
import { multistep } from './multistep/explicit.js';
import { ros3p } from './rosenbrock/ros3p.js';
import { dirk3 } from './runge-kutta/dirk3.js';
import { rungeKutta } from './runge-kutta/explicit.js';
import { verlet } from './second-order/verlet.js';
import { splitting, thetaBdf2 } from './splitting/advection.js';
import { douglas } from './splitting/douglas.js';
import { rkc } from './stabilized/rkc.js';

export const METHODS = [
  bdf2,
  implicitEuler,
  dirk3,
  ros3p,
  thetaBdf2,
  splitting,
  rkc,
  rungeKutta('euler'),
  rungeKutta('ssprk3'),
  rungeKutta('rk24'),
  rungeKutta('rk25'),
  rungeKutta('rk27'),
  rungeKutta('rk29'),
  multistep('tvb33'),
  multistep('tvb44'),
  multistep('tvb54'),
  multistep('ebdf3'),
  multistep('ebdf4'),
  douglas,
  exponentialEuler,
  verlet,
] as const;

export type MethodName = (typeof METHODS)[number]['name'];

export const METHOD_NAMES: readonly MethodName[] = METHODS.map(({ name }) => name);

export const DEFAULT_METHOD: Method = bdf2;

/** The methods that can take the first steps of a multistep method and keep its bounds. The first is the default. */
export const STARTERS = ['ssprk3', 'euler'] as const satisfies readonly MethodName[];

export function methodNamed(name: MethodName): Method {
  return METHODS[METHOD_NAMES.indexOf(name)];
}
