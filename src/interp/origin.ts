/** The result of another run, as the initial values of this one. The two grids need have nothing in common. */
import type { Level } from '../grid/level.js';
import { locate } from '../grid/locate.js';
import type { RunSet } from '../grid/run-set.js';
import { formatPoint, ModelError } from '../model/errors.js';
import { type Degree, Weights } from './weights.js';

/** A spacing below this fraction of another counts as finer. It is midway between an equal level and the next. */
const FINER = 0.75;

export interface OriginField {
  /** Its place among the fields of this run, and among those of the other. */
  readonly field: number;
  readonly column: number;
  /** Interpolated values are clipped to this range, so that a concentration stays positive. */
  readonly range: readonly [low: number, high: number];
}

export class Origin {
  constructor(
    private readonly levels: readonly Level[],
    private readonly values: readonly Float64Array[],
    private readonly fields: readonly OriginField[],
    private readonly degree: Degree,
  ) {}

  /** Overwrites the fields that the other run has. */
  fill({ nodes, lattice }: Level, result: Float64Array): void {
    const width = result.length / nodes.size;
    const columns = this.values[0].length / this.levels[0].nodes.size;
    nodes.eachPoint((i, j, k, node) => {
      const point = lattice.coordinates([i, j, k]);
      for (let depth = this.levels.length - 1; depth >= 0; depth--) {
        const position = locate(this.levels[depth], point);
        if (!position) continue;
        const weights = new Weights(this.levels[depth], this.degree);
        weights.add(...position);
        for (const { field, column, range } of this.fields) {
          const value = weights.evaluate(this.values[depth], columns, column);
          result[node * width + field] = Math.min(Math.max(value, range[0]), range[1]);
        }
        return;
      }
      throw new ModelError(`its domain does not hold ${formatPoint(point)}; start from a run that covers this domain`, [
        'solve',
        'start',
      ]);
    });
  }

  /** The nodes of a level at which the other run had finer cells. */
  finerThan({ nodes, lattice }: Level): RunSet {
    const finer = this.levels.find((level) =>
      lattice.axes.some((axis) => level.lattice.spacing[axis] < FINER * lattice.spacing[axis]),
    );
    const isHeld = new Float64Array(nodes.size);
    nodes.eachPoint((i, j, k, node) => {
      if (finer && locate(finer, lattice.coordinates([i, j, k]))) isHeld[node] = 1;
    });
    return nodes.above(isHeld, 0);
  }
}
