/** The facets of a level set, joined as far as they can be: points, polylines or triangles. */
import type { LevelSet } from './level-set.js';

/** Lines that have ends come first. A closed one ends with its first point. */
function polylines({ points, facets }: LevelSet): number[][] {
  const onward = Array.from({ length: points.length / 3 }, (): number[] => []);
  // How many more segments leave a point than reach it.
  const surplus = new Int32Array(onward.length);
  for (let entry = 0; entry < facets.length; entry += 2) {
    onward[facets[entry]].push(facets[entry + 1]);
    surplus[facets[entry]]++;
    surplus[facets[entry + 1]]--;
  }
  const lines: number[][] = [];
  const follow = (first: number): void => {
    const line = [first];
    for (let next = onward[first].pop(); next !== undefined; next = onward[next].pop()) line.push(next);
    lines.push(line);
  };
  for (let point = 0; point < onward.length; point++) while (surplus[point]-- > 0) follow(point);
  for (let point = 0; point < onward.length; point++) while (onward[point].length > 0) follow(point);
  return lines;
}

/** Each piece is a list of the set's points. In one dimension they are in ascending order of x. */
export function piecesOf(set: LevelSet, dimension: number): number[][] {
  const { points, facets } = set;
  if (dimension === 1) return facets.toSorted((a, b) => points[3 * a] - points[3 * b]).map((point) => [point]);
  if (dimension === 2) return polylines(set);
  return Array.from({ length: facets.length / 3 }, (_, facet) => facets.slice(3 * facet, 3 * facet + 3));
}
