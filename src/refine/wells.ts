/** Where point sources need the finest level. */

import { factorsOf } from '../discretize/data/products.js';
import { differentiate } from '../expr/differentiate.js';
import { apply, type Expr, isMarker, multiply, ONE, sum } from '../expr/graph.js';
import { contains } from '../expr/traverse.js';
import { isLocal } from '../model/language/symbols.js';
import type { Model } from '../model/model.js';

/**
 * For each point source, an expression that is not zero around it while it may act. One that a factor of time alone has
 * switched off needs no levels, and so leaves the solution as it would be without it.
 */
export function activeWells({ points, fields }: Model): Expr[] {
  return points.map((point) => {
    const switches = fields.map(({ equation }) => {
      const factors = factorsOf(differentiate(equation, point)).filter(
        ({ node, isDivisor }) => !isDivisor && !contains(node, (leaf) => isLocal(leaf) || isMarker(leaf)),
      );
      return multiply(ONE, ...factors.map(({ node }) => apply('less', 0, apply('abs', node))));
    });
    return multiply(point, sum(switches));
  });
}
