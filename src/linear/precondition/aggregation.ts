/** Aggregation: strongly coupled nodes are lumped together. It sees only how strong each coupling is, in a few grades. */
import { type Coarsening, DIAGONAL, DROPPED, GRADE } from '../../backend/aggregates.js';
import { grown, insertSorted } from '../../backend/lists.js';

/** The rows of a matrix as in `BlockMatrix`, with a grade for each block. */
export interface Graph {
  readonly rows: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly grades: Int32Array;
}

const [FREE, ALONE] = [-2, -1];

/** A node with all its strong neighbours, if all are free; then each node left over joins its strongest neighbour. */
function aggregate({ rows, starts, columns, grades }: Graph): { count: number; aggregateOf: Int32Array } {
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
  for (let row = 0; row < rows; row++) {
    if (of[row] !== FREE) continue;
    let strongest = GRADE.faint;
    for (let block = starts[2 * row]; block < starts[2 * row + 2]; block++) {
      if (cores[columns[block]] < 0 || grades[block] <= strongest) continue;
      strongest = grades[block];
      of[row] = cores[columns[block]];
    }
    if (of[row] === FREE) of[row] = count++;
  }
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

export function coarsen(graph: Graph): Coarsening {
  const { starts, columns, rows } = graph;
  const { count, aggregateOf } = aggregate(graph);
  const { memberStarts, members } = listMembers(count, aggregateOf);
  const coarseStarts = new Int32Array(2 * count + 1);
  const targets = new Int32Array(starts[2 * rows]);
  const seenIn = new Int32Array(count).fill(-1);
  const places = new Int32Array(count);
  let coarseColumns = new Int32Array(10 * count);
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
