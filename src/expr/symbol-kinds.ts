/**
 * The kinds of symbols, with the meaning of their indices. An expression passes through them from top to bottom: the
 * discretization replaces the model's symbols by those of a stencil, and a kernel replaces these by places in memory.
 */
export type SymbolKind = ModelSymbol | DiscreteSymbol | KernelSymbol;

type ModelSymbol =
  | 'time'
  /** The middle of the step, at which comparisons on t are judged. */
  | 'midStep'
  /** (axis) */
  | 'coordinate'
  /** (index) */
  | 'parameter'
  /** (index): a parameter that zones set. */
  | 'zoned'
  /** (field, ...axes): a field or one of its space derivatives. */
  | 'jet'
  /** (index): a part of an output, or of an event's comparison, that is computed as one quantity. */
  | 'whole';

type DiscreteSymbol =
  /** (field, i, j, k): a field's value at an offset from the node. The Jacobian is taken with respect to these. */
  | 'unknown'
  /** (field): the field's du/dt at the node, which an explicit method solves for. */
  | 'rate'
  /** (component): an entry of the node's own record in the named array. */
  | 'own'
  /** (component, i, j, k): an entry of the record in the named array of the node at this offset. */
  | 'neighbour'
  /** (quantity, i, j, k): a quantity that was computed beforehand for the cell with this lowest corner. */
  | 'staged'
  /** (kind, axis): a function of the place that the named array holds as means over the parts of each cell. */
  | 'cellMean'
  /** (field, axis, sign): the one-sided difference of a field within the cells on one side of the node. */
  | 'cellDerivative'
  /** (field, axis): the limited derivative of a field along a face. */
  | 'crossSlope'
  /** (component, axis?): a component of the named array, or its derivative, taken on a face as a field's would be. */
  | 'auxiliary'
  /** (axis): 1 or -1, for the side of its grid line on which a part of a face lies. */
  | 'sideOfEdge'
  /** (axis): the width of the level's cells. */
  | 'spacing'
  /** (axis): the number of the level's cells that would span the domain. */
  | 'cellCount'
  /** (index): a number that the caller of a kernel gives. */
  | 'input';

type KernelSymbol =
  /** (array, column, offset): a double in memory. */
  | 'element'
  /** (axis): the node's integer position on the lattice. */
  | 'position';
