/**
 * The pattern of a mesh's Jacobian in compressed rows, and the plan for assembling it.
 *
 * The kernel for interior runs writes straight into the matrix. That for edge nodes writes a record of blocks for each
 * node, and these are then added to their places. On a composite grid the hanging nodes are eliminated: their rows and
 * columns are added to those of their parents, with the weights of interpolation.
 */

import { ADDITION } from '../../backend/block-matrix.js';
import { grown, insertSorted } from '../../backend/lists.js';
import { RECORD_HEAD } from '../../backend/sweep-plan.js';
import { type Mesh, UncoveredPart } from '../../grid/mesh.js';
import type { LevelTables } from '../tables/layout.js';
import { FIRST_NEIGHBOUR_COLUMN, ROW_COLUMN, SELF_COLUMN } from '../tables/neighbourhood.js';

/** The neighbours on which the equations of a node depend, as slots of the `Neighbourhood`. */
export interface Couplings {
  readonly interior: readonly number[];
  readonly edge: readonly number[];
  /** Whether `throughLinks` is wanted. */
  readonly isLinkNeeded?: boolean;
}

export interface Sparsity {
  /** As in `BlockMatrix`. */
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** For each part, its table of interior runs with each run's first block, and the number of its first edge record. */
  readonly interior: readonly Int32Array[];
  readonly firstRecords: readonly number[];
  readonly recordCount: number;
  /** The additions that `addBlocks` makes, and their weights. */
  readonly additions: Int32Array;
  readonly weights: Float64Array;
  /** For each addition that stands for a hanging node's column: the addition's number, and then its link's. */
  readonly throughLinks: readonly number[];
}

/** The lists begin with this much room beyond their usual lengths, and that of the columns grows by this factor. */
const SPARE = { additions: 16, blocks: 1024, growth: 1.2 };

/** The edge nodes of all parts, as one list of records. */
class EdgeRecords {
  readonly firsts: number[] = [];
  /** For each node of the mesh its record, or -1. */
  readonly ofNode: Int32Array;
  /** For each record and coupling, the neighbour's node in the mesh. */
  readonly neighbours: Int32Array;

  constructor(mesh: Mesh, layouts: readonly LevelTables[], slots: readonly number[]) {
    this.ofNode = new Int32Array(mesh.size).fill(-1);
    this.neighbours = new Int32Array(layouts.reduce((total, { wall }) => total + wall.count, 0) * slots.length);
    let record = 0;
    layouts.forEach(({ wall: { records }, neighbourhood }, part) => {
      const { first } = mesh.parts[part];
      const width = RECORD_HEAD + neighbourhood.columns.edge;
      this.firsts.push(record);
      for (let at = RECORD_HEAD; at < records.length; at += width, record++) {
        this.ofNode[first + records[at + SELF_COLUMN]] = record;
        for (let n = 0; n < slots.length; n++)
          this.neighbours[record * slots.length + n] = first + records[at + FIRST_NEIGHBOUR_COLUMN + slots[n]];
      }
    });
    this.firsts.push(record);
  }
}

/** `replaced` has, for each node, a bit for each field whose equation a condition replaces. */
export function findSparsity(
  mesh: Mesh,
  layouts: readonly LevelTables[],
  couplings: Couplings,
  replaced: Int32Array,
): Sparsity {
  const { neighbourhood } = layouts[0];
  const edge = new EdgeRecords(mesh, layouts, couplings.edge);
  const slots = couplings.edge.length;
  const { hanging } = mesh;
  const hangingIndex = new Int32Array(mesh.size).fill(-1);
  // For each parent, a linked list of the links to its hanging nodes.
  const [firstLink, nextLink] = [new Int32Array(mesh.size).fill(-1), new Int32Array(hanging.parents.length)];
  const childOf = new Int32Array(hanging.parents.length);
  hanging.nodes.forEach((node, n) => {
    if (mesh.parts[0].level instanceof UncoveredPart) hangingIndex[node] = n;
    for (let link = hanging.starts[n]; link < hanging.starts[n + 1]; link++) {
      [childOf[link], nextLink[link]] = [node, firstLink[hanging.parents[link]]];
      firstLink[hanging.parents[link]] = link;
    }
  });

  const starts = new Int32Array(2 * mesh.size + 1);
  let additions = new Int32Array(ADDITION.length * (edge.neighbours.length + SPARE.additions));
  let weights = new Float64Array(edge.neighbours.length + SPARE.additions);
  let added = 0;
  const throughLinks: number[] = [];
  let columns = new Int32Array(mesh.size * couplings.interior.length + SPARE.blocks);
  let block = 0;
  const reserve = (more: number): void => {
    if (block + more > columns.length) columns = grown(columns, Math.ceil(SPARE.growth * (block + more)));
  };

  /**
   * Lists an addition to the present row. Its target is a column for now, and becomes a block when the row is complete.
   */
  const addTo = (column: number, source: number, weight: number, skipped: number): void => {
    const n = hangingIndex[column];
    if (n < 0) {
      if (added === weights.length)
        [additions, weights] = [grown(additions, 2 * additions.length), grown(weights, 2 * added)];
      additions[ADDITION.length * added + ADDITION.source] = source;
      additions[ADDITION.length * added + ADDITION.target] = column;
      additions[ADDITION.length * added + ADDITION.skipped] = skipped;
      weights[added++] = weight;
    } else
      for (let link = hanging.starts[n]; link < hanging.starts[n + 1]; link++) {
        if (couplings.isLinkNeeded && hanging.weights[link] < 1) throughLinks.push(added, link);
        addTo(hanging.parents[link], source, weight * hanging.weights[link], skipped);
      }
  };
  const addRecord = (node: number, weight: number, skipped: number): void => {
    for (let source = edge.ofNode[node] * slots, end = source + slots; source < end; source++) {
      // A neighbour that the node lacks has a block of zeros; across a short periodic axis it may be its own neighbour.
      if (edge.neighbours[source] !== node || isPeriodic) addTo(edge.neighbours[source], source, weight, skipped);
    }
  };
  const isPeriodic = mesh.parts[0].level.lattice.domain.periodic.includes(true);
  const addEdgeRow = (node: number): void => {
    const firstBlock = block;
    const firstAddition = ADDITION.length * added;
    addRecord(node, 1, 0);
    for (let link = firstLink[node]; link >= 0; link = nextLink[link]) {
      const weight = (hanging.shares[link] * mesh.volumes[childOf[link]]) / mesh.volumes[node];
      addRecord(childOf[link], weight, replaced[node]);
      addTo(childOf[link], -1 - childOf[link], weight, replaced[node]);
    }
    const end = ADDITION.length * added;
    reserve(end - firstAddition);
    for (let at = firstAddition + ADDITION.target; at < end; at += ADDITION.length) {
      if (additions[at] !== node) block = insertSorted(columns, firstBlock, block, additions[at]);
    }
    for (let at = firstAddition + ADDITION.target; at < end; at += ADDITION.length) {
      let target = firstBlock;
      while (target < block && columns[target] !== additions[at]) target++;
      additions[at] = target < block ? target : -1 - node;
    }
    for (let other = firstBlock; other < block && columns[other] < node; other++) starts[2 * node + 1]++;
  };

  const lowerCount = couplings.interior.filter((slot) => slot < neighbourhood.centre).length;
  const distances = new Int32Array(couplings.interior.length);
  const interior = mesh.parts.map(({ level, first }, part) => {
    const table = layouts[part].interior.slice();
    for (let node = first, run = 0; node < first + level.nodes.size; ) {
      if (run < table.length && first + table[run + RECORD_HEAD + SELF_COLUMN] === node) {
        table[run + RECORD_HEAD + ROW_COLUMN] = block;
        couplings.interior.forEach((slot, n) => {
          const rowStart = first + table[run + RECORD_HEAD + neighbourhood.interiorColumn(slot)];
          distances[n] = rowStart + neighbourhood.placeInRow(slot) - node;
        });
        reserve(table[run] * distances.length);
        block = addInteriorRows(starts, columns, block, node, table[run], distances, lowerCount);
        node += table[run];
        run += RECORD_HEAD + neighbourhood.columns.interior;
      } else {
        starts[2 * node] = block;
        starts[2 * node + 1] = block;
        if (edge.ofNode[node] >= 0 && hangingIndex[node] < 0) addEdgeRow(node);
        node++;
      }
    }
    return table;
  });
  starts[2 * mesh.size] = block;
  return {
    starts,
    columns: columns.subarray(0, block),
    interior,
    firstRecords: edge.firsts,
    recordCount: edge.firsts[layouts.length],
    additions: additions.subarray(0, ADDITION.length * added),
    weights: weights.subarray(0, added),
    throughLinks,
  };
}

function addInteriorRows(
  starts: Int32Array,
  columns: Int32Array,
  firstBlock: number,
  first: number,
  count: number,
  distances: Int32Array,
  lowerCount: number,
): number {
  let block = firstBlock;
  for (let node = first; node < first + count; node++) {
    starts[2 * node] = block;
    starts[2 * node + 1] = block + lowerCount;
    for (let n = 0; n < distances.length; n++) columns[block++] = node + distances[n];
  }
  return block;
}
