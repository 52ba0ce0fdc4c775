/** A field that has grown far beyond its scale, or that varies by far less. */

import { EXPLODING, SolveFailure } from '../../amr/failure.js';
import { type Extent, magnitudeOf, ROUNDING, rangeOf, scalesOf } from '../../amr/scales.js';
import { extremeAt, whenAndWhere } from '../../amr/statistics.js';
import type { Doubt } from '../../analysis/check/verdict.js';
import { formatNumber } from '../../model/errors.js';
import { SHARE_OF_SIZE } from '../../model/least-scales.js';
import type { Field } from '../../model/model.js';
import type { Solver } from '../solver.js';
import type { Diagnostic } from './diagnostic.js';

/** A run ends when a field is this many times its first size, its scale and 1. Overflow would come much later. */
const EXPLOSION = 1e60;
/** A field is in doubt at this many times its given scale, or else its first size. */
const GROWTH = { scale: 1e3, start: 1e12 };
/** So is one whose range is below `ofScale` of its scale, unless it is also below `ofMagnitude` of its own values. */
const SMALL_RANGE = { ofScale: 1e-3, ofMagnitude: 1e-9 };

function doubtsAbout({ name, scale: given, evolves }: Field, extent: Extent, scale: number): Doubt[] {
  const { low, high, startMagnitude } = extent;
  const [range, magnitude] = [high - low, magnitudeOf(extent)];
  const doubts: Doubt[] = [];
  if (given ? range > GROWTH.scale * given : startMagnitude > 0 && magnitude > GROWTH.start * startMagnitude)
    doubts.push({
      note: `${name} has grown to ${formatNumber(magnitude, 2)}, far beyond its ${given ? 'scale' : 'first values'}.`,
      remedy: `If the growth of ${name} is not meant, the problem may be ill-posed: check the signs of diffusion and source terms.`,
      // A trace, such as a radical's, may well grow that much.
      isGrave: given !== undefined,
    });
  // An automatic scale is above the magnitude only by its floor.
  const isFloored = !given && evolves && magnitude < scale / 10;
  // A range at the level of rounding is no range at all, but a trace that the model starts with may be meant to grow.
  const isReal = range > (given ? ROUNDING : ROUNDING / SHARE_OF_SIZE) * scale || (evolves && startMagnitude > 0);
  if (range > SMALL_RANGE.ofMagnitude * magnitude && (isFloored || range < SMALL_RANGE.ofScale * scale) && isReal)
    doubts.push({
      note: `${name} varies by only ${formatNumber(range, 2)}, but its tolerances refer to a scale of ${formatNumber(scale, 2)}, so they hardly act on it.`,
      remedy: `If the variation of ${name} matters, set fields.${name}.scale: ${formatNumber(range, 1)}.`,
      scales: { [name]: range },
      isGrave: true,
    });
  return doubts;
}

export function fieldSizes({ model }: Solver): Diagnostic {
  const { fields } = model;
  return {
    name: 'sizes',
    observe({ state: { levels, time, extents } }) {
      const field = extents.findIndex(
        (extent, index) =>
          magnitudeOf(extent) > EXPLOSION * Math.max(1, extent.startMagnitude, fields[index].scale ?? 0),
      );
      if (field < 0) return undefined;
      const [{ name }, { level, history }] = [fields[field], levels[levels.length - 1]];
      const sizes = history[0].values.filter((_, entry) => entry % fields.length === field).map(Math.abs);
      const [, largest] = rangeOf(sizes, 1, 0);
      const place = whenAndWhere(extremeAt(largest, time, level, sizes.indexOf(largest)));
      throw new SolveFailure(
        `At ${place}, ${name} has grown to ${formatNumber(magnitudeOf(extents[field]), 2)}. ${EXPLODING} If such a size is meant, give it as the field's "scale".`,
        { path: ['fields', name, 'equation'] },
      );
    },
    doubts: ({ state: { extents } }) =>
      scalesOf(model, extents).flatMap((scale, field) => doubtsAbout(fields[field], extents[field], scale)),
  };
}
