/**
 * Plain aggregation: strongly coupled rows are merged into one coarse unknown. It sees only the grades of the couplings,
 * so the same aggregates serve for as long as those stay the same.
 */
import { type Coarsening, DIAGONAL, DROPPED, GRADE } from '../../backend/aggregates.js';
import { grown, insertSorted } from '../../backend/lists.js';

/** The rows of a matrix as in `BlockMatrix`, with a grade for each block. */
export interface Graph {
  readonly rows: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly grades: Int32Array;
  /** Zero for the rows that are boundary conditions, if there are any. */
  readonly volumes?: Float64Array;
}

/** A first guess at the blocks in a coarse row. The list grows if it is too low. */
const USUAL_NEIGHBOURS = 10;

/** Marks for a row that waits for an aggregate, and for one that gets none. */
const [FREE, ALONE] = [-2, -1];

/** The aggregate of the neighbour to which a row has its strongest coupling, if that is more than faint; else `FREE`. */
function strongestAggregate({ starts, columns, grades }: Graph, row: number, aggregateOf: Int32Array): number {
  let strongest = GRADE.faint;
  let aggregate = FREE;
  for (let block = starts[2 * row]; block < starts[2 * row + 2]; block++) {
    if (aggregateOf[columns[block]] < 0 || grades[block] <= strongest) continue;
    strongest = grades[block];
    aggregate = aggregateOf[columns[block]];
  }
  return aggregate;
}

/**
 * A row and its strong neighbours form an aggregate, if all are still free. Then each row that is left joins its
 * strongest neighbour, or forms an aggregate by itself.
 */
function aggregate(graph: Graph): { count: number; aggregateOf: Int32Array } {
  const { rows, starts, columns, grades, volumes } = graph;
  const of = new Int32Array(rows).fill(ALONE);
  for (let row = 0; row < rows; row++) {
    for (let block = starts[2 * row]; block < starts[2 * row + 2] && of[row] === ALONE; block++)
      if (grades[block] !== GRADE.none) of[row] = FREE;
  }
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (of[row] !== FREE) continue;
    const first = starts[2 * row];
    const end = starts[2 * row + 2];
    let members = 0;
    for (let block = first; block < end && members >= 0; block++) {
      if (grades[block] === GRADE.strong && of[columns[block]] !== ALONE)
        members = of[columns[block]] === FREE ? members + 1 : -1;
    }
    if (members <= 0) continue;
    for (let block = first; block < end; block++)
      if (grades[block] === GRADE.strong && of[columns[block]] === FREE) of[columns[block]] = count;
    of[row] = count++;
  }
  const cores = of.slice();
  const conditions: number[] = [];
  for (let row = 0; row < rows; row++) {
    if (of[row] !== FREE) continue;
    of[row] = strongestAggregate(graph, row, cores);
    if (of[row] !== FREE) continue;
    if (volumes?.[row] === 0) conditions.push(row);
    else of[row] = count++;
  }
  // A condition adds nothing to the coarse matrix, so an aggregate of its own would be a row of zeros.
  for (const row of conditions) of[row] = Math.max(ALONE, strongestAggregate(graph, row, of));
  return { count, aggregateOf: of };
}

function listMembers(count: number, aggregateOf: Int32Array): Pick<Coarsening, 'memberStarts' | 'members'> {
  const memberStarts = new Int32Array(count + 1);
  for (let row = 0; row < aggregateOf.length; row++) if (aggregateOf[row] >= 0) memberStarts[aggregateOf[row]]++;
  for (let coarse = 1; coarse <= count; coarse++) memberStarts[coarse] += memberStarts[coarse - 1];
  const members = new Int32Array(memberStarts[count]);
  for (let row = aggregateOf.length - 1; row >= 0; row--)
    if (aggregateOf[row] >= 0) members[--memberStarts[aggregateOf[row]]] = row;
  return { memberStarts, members };
}

/** The aggregates, the pattern of the coarse matrix, and where in it each fine block is added. */
export function coarsen(graph: Graph): Coarsening {
  const { starts, columns, rows } = graph;
  const { count, aggregateOf } = aggregate(graph);
  const { memberStarts, members } = listMembers(count, aggregateOf);
  const coarseStarts = new Int32Array(2 * count + 1);
  const targets = new Int32Array(starts[2 * rows]);
  const seenIn = new Int32Array(count).fill(-1);
  const places = new Int32Array(count);
  let coarseColumns = new Int32Array(USUAL_NEIGHBOURS * count);
  let end = 0;
  for (let coarse = 0; coarse < count; coarse++) {
    const first = end;
    if (first + count > coarseColumns.length) coarseColumns = grown(coarseColumns, 2 * (first + count));
    for (let member = memberStarts[coarse]; member < memberStarts[coarse + 1]; member++) {
      for (let block = starts[2 * members[member]], last = starts[2 * members[member] + 2]; block < last; block++) {
        const other = aggregateOf[columns[block]];
        targets[block] = other;
        if (other < 0 || other === coarse || seenIn[other] === coarse) continue;
        seenIn[other] = coarse;
        end = insertSorted(coarseColumns, first, end, other);
      }
    }
    coarseStarts[2 * coarse] = first;
    coarseStarts[2 * coarse + 1] = first;
    for (let block = first; block < end; block++) {
      places[coarseColumns[block]] = block - first;
      if (coarseColumns[block] < coarse) coarseStarts[2 * coarse + 1]++;
    }
    places[coarse] = DIAGONAL;
    for (let member = memberStarts[coarse]; member < memberStarts[coarse + 1]; member++) {
      for (let block = starts[2 * members[member]], last = starts[2 * members[member] + 2]; block < last; block++)
        targets[block] = targets[block] < 0 ? DROPPED : places[targets[block]];
    }
  }
  coarseStarts[2 * count] = end;
  return {
    count,
    aggregateOf,
    memberStarts,
    members,
    starts: coarseStarts,
    columns: coarseColumns.subarray(0, end),
    targets,
  };
}
