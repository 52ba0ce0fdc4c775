/**
 * The one-sided slopes of the quantities that are limited, on both sides of each node. A limiter needs a slope
 * from outside the cell of its face, so they are computed in a pass of their own. A slope that a node lacks is NaN.
 */

import type { Buffer } from '../../backend/heap.js';
import type { Expr } from '../../expr/graph.js';
import { divide, multiply, select, subtract, sum, ZERO } from '../../expr/graph.js';
import { contains } from '../../expr/traverse.js';
import { spacing } from '../../grid/geometry/lattice-symbols.js';
import type { Level } from '../../grid/level.js';
import { indicesIn, moved } from '../../grid/level.js';
import { copyRange } from '../../grid/lists.js';
import type { Hanging, Mesh } from '../../grid/mesh.js';
import type { Triple } from '../../grid/run-set.js';
import type { Clock } from '../../integrate/time.js';
import { fieldOf, jetsIn } from '../../model/language/symbols.js';
import type { Arrays, Program, Semidiscretization, Stores } from '../semidiscretization.js';
import { callOn } from '../semidiscretization.js';
import { CENTRE, datum, own, unknown } from '../symbols.js';
import { fieldsWithCrossTerms } from './cross-slopes.js';
import { carriedAt, limitedQuantities, slopeCount, slopeSlot, upwindArrays } from './limited.js';
import { weightOf } from './node-equations.js';
import type { Stencil } from './stencil.js';

function eachLacking(slopes: Float64Array, nodes: Int32Array, width: number, visit: (entry: number) => void): void {
  for (let n = 0; n < nodes.length; n++) {
    for (let entry = nodes[n] * width; entry < (nodes[n] + 1) * width; entry++)
      if (Number.isNaN(slopes[entry])) visit(entry);
  }
}

/** Where two levels meet, each lacks the slopes on the other's side, and takes them from it. */
function exchange({ nodes, starts, parents, weights }: Hanging, slopes: Float64Array, width: number): void {
  for (let n = 0; n < nodes.length; n++) {
    for (let slot = 0; slot < width; slot++) {
      const [entry, ofParent] = [nodes[n] * width + slot, parents[starts[n]] * width + slot];
      if (Number.isNaN(slopes[entry])) {
        let mean = 0;
        for (let link = starts[n]; link < starts[n + 1]; link++)
          mean += weights[link] * slopes[parents[link] * width + slot];
        slopes[entry] = mean;
      } else if (starts[n + 1] - starts[n] === 1 && Number.isNaN(slopes[ofParent])) slopes[ofParent] = slopes[entry];
    }
  }
}

export class UpwindSlopes {
  private readonly width: number;
  private readonly readsBlend: boolean;
  private readonly program: () => Program;
  private readonly borders = new WeakMap<Level, Int32Array>();

  constructor(private readonly discrete: Semidiscretization) {
    const { model, walls } = discrete;
    this.width = slopeCount(model);
    this.readsBlend = model.carried.some((quantity) =>
      contains(carriedAt(model, quantity, CENTRE).value, ({ array }) => array === 'blend'),
    );
    const quantities = [
      ...limitedQuantities(model).map((quantity) => ({
        fields: jetsIn(quantity).map(fieldOf),
        isCross: false,
        at: (offset: Triple): Expr => carriedAt(model, quantity, offset).value,
      })),
      ...fieldsWithCrossTerms(model).map((field) => ({
        fields: [field],
        isCross: true,
        at: (offset: Triple) => unknown(field, offset),
      })),
    ];
    const storesOn = (stencil: Stencil): Stores => ({
      layouts: { blend: upwindArrays(model).blend, result: { width: this.width } },
      stores: quantities.flatMap(({ fields, at, isCross }, index) =>
        model.base.lattice.axes.flatMap((axis) => {
          const replacing = walls.replacements.filter(({ field }) => fields.includes(field));
          // A cross term needs a slope at any wall, or a whole row of faces would lose it.
          const onWalls = model.boundary.map((segment, n) =>
            segment.axis === axis ? datum(walls.areaDatum(n)) : ZERO,
          );
          const isSet = stencil.isInterior ? ZERO : isCross ? sum(onWalls) : weightOf(replacing);
          const slope = (sign: number): Expr =>
            divide(multiply(sign, subtract(at(moved(CENTRE, axis, sign)), at(CENTRE))), spacing(axis));
          // Where a condition sets the value, its one slope serves for both sides, so the first face is not limited to
          // first order.
          return [-1, 1].map(
            (sign) =>
              [
                own('result', slopeSlot(model, index, axis, sign)),
                select(stencil.hasCellToward(axis, sign), slope(sign), select(isSet, slope(-sign), Number.NaN)),
              ] as const,
          );
        }),
      ),
    });
    this.program = discrete.machine.lazy(() => discrete.program(storesOn(discrete.edge), storesOn(discrete.interior)));
  }

  /** The `upwindArrays` for these values. Where a blended method gives no `blend`, `upwind` carries the values. */
  arraysOn(mesh: Mesh, clock: Clock, values: Buffer, given?: Buffer): Arrays {
    const blend = given ?? (this.readsBlend ? this.explicitBlend(mesh, values) : undefined);
    return { blend, limiterSlopes: this.on(mesh, clock, values, blend) };
  }

  /** θ = 0 at every node, and the values as the known part. */
  private explicitBlend({ size }: Mesh, values: Buffer): Buffer {
    const { machine, fieldCount } = this.discrete;
    const blend = machine.heap.zeros(size * (1 + fieldCount));
    for (let node = 0; node < size; node++)
      copyRange(values.values, node * fieldCount, blend.values, node * (1 + fieldCount) + 1, fieldCount);
    return blend;
  }

  /** The slopes, in a new buffer; undefined if no flux is limited. */
  private on(mesh: Mesh, clock: Clock, values: Buffer, blend?: Buffer): Buffer | undefined {
    const { width } = this;
    if (width === 0) return undefined;
    const result = this.discrete.machine.heap.allocate(mesh.size * width);
    for (const part of mesh.parts)
      this.program()(callOn(mesh, part, clock, { values, blend, result }), { withBorder: true });
    const slopes = result.values;
    if (mesh.parts.length > 1) exchange(mesh.hanging, slopes, width);
    else
      eachLacking(slopes, this.borderOf(mesh.parts[0].level), width, (entry) => {
        slopes[entry] = slopes[entry ^ 1];
      });
    return result;
  }

  /** The border of a single level. Its values are given too, so it is treated like a Dirichlet boundary. */
  private borderOf(level: Level): Int32Array {
    if (!this.borders.has(level)) this.borders.set(level, indicesIn(level.nodes, level.border));
    return this.borders.get(level) as Int32Array;
  }
}
