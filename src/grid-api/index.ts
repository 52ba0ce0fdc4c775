/** `lugr/grid`: nested uniform grids without a model, for a solver of one's own. See docs/grid.md. */

export { type Cell, compositeCells, compositeVolumes, sample } from './composite.js';
export { baseGrid, type GridDomain } from './domain.js';
export type { Grid, GridFunction } from './grid.js';
export { type RefineOptions, refine, type TagOptions, tag } from './refinement.js';
export { type Interpolation, inject, interpolate, interpolateBorder } from './transfer.js';
