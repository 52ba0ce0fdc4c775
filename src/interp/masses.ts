/**
 * The lumped mass matrix of a composite grid, for explicit methods. An entry's mass is its node's volume times the
 * factor of du/dt in its balance. A hanging node has no equation, so its mass and its rate of change are moved to its
 * parents.
 */
import type { Mesh } from '../grid/mesh.js';

export class Masses {
  /** For each entry, the mass of the node's own control volume. */
  private readonly own: Float64Array;
  /** `joint`, but zero for hanging nodes and for entries whose equation a condition replaces. */
  readonly lumped: Float64Array;
  /** The own masses plus the shares of the hanging nodes' masses. */
  private readonly joint: Float64Array;
  /** The nodes that are parents of hanging ones, ascending. */
  readonly parents: Int32Array;

  /** `replaced` has, for each node, a bit for each field. */
  constructor(
    private readonly mesh: Mesh,
    private readonly width: number,
    capacities: Float64Array,
    replaced: Int32Array,
  ) {
    const { volumes, hanging } = mesh;
    this.own = new Float64Array(capacities.length);
    for (let node = 0, entry = 0; node < mesh.size; node++)
      for (let field = 0; field < width; field++, entry++) this.own[entry] = volumes[node] * capacities[entry];
    this.joint = this.own.slice();
    this.addToParents((entry) => this.own[entry], this.joint);
    this.lumped = this.joint.slice();
    for (let node = 0; node < mesh.size; node++)
      for (let field = 0; replaced[node] >>> field && field < width; field++)
        if ((replaced[node] >> field) & 1) this.lumped[node * width + field] = 0;
    for (const node of hanging.nodes) this.lumped.fill(0, node * width, (node + 1) * width);
    this.parents = Int32Array.from(new Set(hanging.parents)).sort();
  }

  /** The ratio of an entry's mass with its hanging nodes' to its mass without. */
  shareAt(entry: number): number {
    return this.joint[entry] / this.own[entry];
  }

  /** Adds the amounts of the hanging nodes to their parents' totals. */
  private addToParents(amountOf: (entry: number) => number, totals: Float64Array): void {
    const { width } = this;
    const { nodes, starts, parents, shares } = this.mesh.hanging;
    for (let n = 0; n < nodes.length; n++) {
      for (let field = 0; field < width; field++) {
        const amount = amountOf(nodes[n] * width + field);
        for (let link = starts[n]; link < starts[n + 1]; link++)
          totals[parents[link] * width + field] += shares[link] * amount;
      }
    }
  }

  /**
   * Turns the rates that the nodes have by their own cells into those of the composite grid. `scratch` has as many
   * entries.
   */
  lump(rates: Float64Array, scratch: Float64Array): void {
    const { own, lumped, parents, width } = this;
    for (let n = 0; n < parents.length; n++)
      for (let entry = parents[n] * width; entry < (parents[n] + 1) * width; entry++)
        scratch[entry] = own[entry] * rates[entry];
    this.addToParents((entry) => own[entry] * rates[entry], scratch);
    for (let n = 0; n < parents.length; n++)
      for (let entry = parents[n] * width; entry < (parents[n] + 1) * width; entry++)
        if (lumped[entry] !== 0) rates[entry] = scratch[entry] / lumped[entry];
    this.mesh.fillHanging(rates, width);
  }

  /**
   * Clips a field to a range at the `suspects`, or at all nodes, and keeps its total amount. What is cut off is spread
   * over those of the suspects that lie strictly within the range. If they lack room, it is spread over all such nodes,
   * and at last over all nodes that can take any.
   */
  keepWithin(values: Float64Array, field: number, [low, high]: readonly [number, number], suspects?: Int32Array): void {
    const { lumped, width, mesh } = this;
    const each = (nodes: Int32Array | undefined, visit: (entry: number) => void): void => {
      for (let n = 0, count = nodes?.length ?? mesh.size; n < count; n++) {
        const entry = (nodes ? nodes[n] : n) * width + field;
        if (lumped[entry] > 0) visit(entry);
      }
    };
    let excess = 0;
    each(suspects, (entry) => {
      const kept = Math.min(Math.max(values[entry], low), high);
      excess += lumped[entry] * (values[entry] - kept);
      values[entry] = kept;
    });
    const between = (value: number): number => Math.min(value - low, high - value);
    const toward = (value: number): number => (excess > 0 ? high - value : value - low);
    for (const [nodes, roomAt] of [
      [suspects, between],
      [undefined, between],
      [undefined, toward],
    ] as const) {
      if (!(Math.abs(excess) > 0)) return;
      let room = 0;
      each(nodes, (entry) => {
        room += lumped[entry] * roomAt(values[entry]);
      });
      if (!(room > 0)) continue;
      const share = Math.sign(excess) * Math.min(1, Math.abs(excess) / room);
      each(nodes, (entry) => {
        values[entry] += share * roomAt(values[entry]);
      });
      excess = Math.abs(share) < 1 ? 0 : excess - share * room;
    }
  }
}
