/** The types with which a program writes a method. Both `lugr` and `lugr/ode` export them. */

export type { Capability, Method, Quadrature, StageValue, StepResult } from './method.js';
export type {
  History,
  Jacobian,
  NewtonOptions,
  RightHandSide,
  Solution,
  SolvedStage,
  Spectrum,
  Stage,
  System,
  Vector,
  VectorSpace,
} from './system.js';
export type { Clock } from './time.js';
