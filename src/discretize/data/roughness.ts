/** Which parts of a model's expressions depend on the place alone, and which of those cannot be sampled at points. */
import {
  callExternal,
  constant,
  divide,
  type Expr,
  type External,
  isMarker,
  multiply,
  select,
  sum,
} from '../../expr/graph.js';
import { Tape } from '../../expr/tape.js';
import { holding, memoized, nodesUnder, substitution } from '../../expr/traverse.js';
import { isZoned } from '../../model/language/symbols.js';
import type { Model } from '../../model/model.js';
import { boxOfDomain, inside } from './boxes.js';
import { Feature } from './features.js';
import { isOpaque, PlaceFunction } from './place-function.js';

export class Roughness {
  /** Whether an expression holds no field, time or marker. */
  readonly isStatic: (root: Expr) => boolean;
  /** Whether it holds a static part that jumps within the domain, or is too narrow for the base grid. */
  readonly holdsRough: (root: Expr) => boolean;
  readonly holdsJump: (root: Expr) => boolean;
  /** The number whose bit n is 1 in zone n. */
  readonly zoneBits: Expr;
  /** A static expression with numbers for its parameters, and the zones' conditions for its zoned ones. */
  readonly resolved: (root: Expr) => Expr;
  private readonly featureOf: (node: Expr) => Feature | undefined;
  private readonly functions = new Map<Expr, PlaceFunction>();

  constructor(private readonly model: Model) {
    const { zones, base, parameterValue } = model;
    const isDynamic = holding(
      (node) =>
        isMarker(node) || (node.operator === 'symbol' && !['coordinate', 'parameter', 'zoned'].includes(node.kind)),
    );
    const varies = holding(({ kind }) => kind === 'coordinate');
    this.isStatic = (root) => !isDynamic(root);
    this.zoneBits = sum(zones.conditions.map((condition, zone) => multiply(2 ** zone, select(condition, 1, 0))));
    const byBits = new Map<number, number[]>();
    const valuesIn = (bits: number): number[] => {
      if (!byBits.has(bits)) byBits.set(bits, Number.isNaN(bits) ? [] : zones.valuesIn(bits));
      return byBits.get(bits) as number[];
    };
    const zoned = (index: number): External => ({
      name: 'zones',
      order: 0,
      call: (bits) => valuesIn(bits)[index] ?? Number.NaN,
      bounds: ([low], [high]) => (low === high ? [valuesIn(low)[index], valuesIn(low)[index]] : [-Infinity, Infinity]),
    });
    const withNumbers = substitution((node) =>
      node.kind === 'parameter' ? constant(parameterValue(node)) : undefined,
    );
    const withZones = substitution((node) =>
      isZoned(node) ? callExternal(zoned(node.indices[0]), [this.zoneBits]) : undefined,
    );
    this.resolved = (root) => withNumbers(withZones(root));
    this.featureOf = memoized((node) => Feature.of(node, base.lattice));

    const jumps = (node: Expr): boolean => {
      const canJump = ['less', 'lessOrEqual', 'sign'].includes(node.operator) || node.external?.hasJumps;
      if (!canJump || isDynamic(node) || !varies(node)) return isZoned(node);
      const [low, high] = new Tape([this.resolved(node)]).over(inside(boxOfDomain(base.lattice)));
      return low < high || isOpaque(node);
    };
    this.holdsJump = holding(jumps);
    const isNarrow = (node: Expr): boolean => !isDynamic(node) && varies(node) && !!this.featureOf(this.resolved(node));
    this.holdsRough = holding(
      (node) =>
        this.holdsJump(node) || isNarrow(node) || (node.operator === 'divide' && isNarrow(divide(1, node.operands[1]))),
    );
  }

  /** A static expression, made ready for quadrature. */
  functionOf(root: Expr): PlaceFunction {
    const resolved = this.resolved(root);
    if (!this.functions.has(resolved)) {
      const features = nodesUnder([resolved]).flatMap((node) => this.featureOf(node) ?? []);
      this.functions.set(resolved, new PlaceFunction(resolved, this.model.domain, features));
    }
    return this.functions.get(resolved) as PlaceFunction;
  }
}
