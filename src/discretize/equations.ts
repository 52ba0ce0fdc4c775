/** A model's discrete equations in the forms that methods ask for. Each is compiled when it is first used. */

import type { Buffer } from '../backend/heap.js';
import type { Level } from '../grid/level.js';
import type { Mesh } from '../grid/mesh.js';
import { isExplicit, pastSolutionsOf } from '../integrate/method.js';
import type { Solution } from '../integrate/system.js';
import type { Clock } from '../integrate/time.js';
import { jet } from '../model/language/symbols.js';
import { Constraints, isValueCondition } from './boundary/constraints.js';
import { ExplicitForm } from './explicit.js';
import { ImplicitForm } from './implicit.js';
import { NullSpaces } from './jacobian/null-space.js';
import { type RoughStorage, roughStorageOf } from './rough-storage.js';
import { Courant } from './schemes/courant.js';
import { Truncation } from './schemes/truncation.js';
import type { Semidiscretization } from './semidiscretization.js';

export class Equations {
  /** F(t, u, dQ/dt) = 0. */
  readonly implicit: ImplicitForm;
  /** du/dt = f(t, u). It throws a `ModelError` if the equations cannot be written so. */
  readonly explicit: () => ExplicitForm;
  /** The boundary conditions that hold no dt, and those of them that hold no derivative either. */
  readonly constraints: Constraints;
  readonly valueConditions: Constraints;
  readonly nullSpaces: NullSpaces;
  readonly courant: Courant;
  readonly truncation: () => Truncation;
  readonly roughStorage: readonly RoughStorage[];
  private readonly storesFields: boolean;

  constructor(readonly discrete: Semidiscretization) {
    const { machine, model } = discrete;
    this.implicit = new ImplicitForm(discrete);
    this.explicit = machine.lazy(() => new ExplicitForm(discrete, this.implicit.slopes));
    this.constraints = new Constraints(discrete);
    this.valueConditions = new Constraints(discrete, isValueCondition);
    this.nullSpaces = new NullSpaces(discrete);
    this.courant = new Courant(discrete);
    this.truncation = machine.lazy(() => new Truncation(discrete));
    this.roughStorage = roughStorageOf(discrete);
    this.storesFields =
      model.stored.length === model.fields.length && model.stored.every((quantity, field) => quantity === jet(field));
  }

  /** Q of a solution. It must not be changed, since it may be the buffer of the values. */
  storedIn(mesh: Mesh, { clock, values }: Solution): Buffer {
    return this.storesFields ? values : this.implicit.stored(mesh, clock, values);
  }

  /** The values with those that conditions prescribe. The given buffer is not changed, but may be the result. */
  withBoundaryValues(level: Level, clock: Clock, values: Buffer): Buffer {
    const { vectors, model } = this.discrete;
    // An explicit multistep method takes rates from its first values as they stand, so those must meet all conditions.
    const { method } = model.settings;
    const conditions = isExplicit(method) && pastSolutionsOf(method) > 1 ? this.constraints : this.valueConditions;
    if (conditions.entriesOn(level).length === 0) return values;
    const copy = vectors.copy(values);
    // A nonlinear condition that does not settle here is left to the first step, which reports it.
    return conditions.impose(level, clock, copy) < 0 && !Number.isNaN(vectors.maxNorm(copy)) ? copy : values;
  }
}
