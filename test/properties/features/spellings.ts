/** The ways to write data that are constant in layers across one axis. Each gives parts of a model. */

/** A raster has this many pixels across the domain, so the ends of layers are multiples of its reciprocal. */
const PIXELS = 120;

const byName = (values, entry) => Object.fromEntries(Object.entries(values).map(([name, list]) => entry(name, list)));

/** The condition that a point lies past a fraction of the side. */
const past = ({ at, modelAxis, isMirrored }, axis, end) =>
  `${modelAxis(axis)} ${isMirrored(axis) ? '<' : '>'} ${at(axis, end)}`;

function byIf(geometry, axis, ends, values) {
  const choice = (list) =>
    ends.reduce((before, end, index) => `if(${past(geometry, axis, end)}, ${list[index + 1]}, ${before})`, list[0]);
  return { define: byName(values, (name, list) => [name, choice(list)]) };
}

function byZones(geometry, axis, ends, values) {
  return {
    parameters: byName(values, (name, list) => [name, list[0]]),
    zones: ends.map((end, index) => ({
      where: past(geometry, axis, end),
      ...byName(values, (name, list) => [name, list[index + 1]]),
    })),
  };
}

/** The fewest pixels whose borders hold all the ends. */
function pixelsFor(ends) {
  const fits = (count) => ends.every((end) => Math.abs(end * count - Math.round(end * count)) < 1e-9);
  return Array.from({ length: PIXELS - 1 }, (_, index) => index + 2).find(fits);
}

/** A raster has two or three axes. In one dimension it is read along a line. */
function byRaster({ axes, pointAt }, axis, ends, values) {
  const centres = (count) => Array.from({ length: count }, (_, pixel) => (pixel + 0.5) / count);
  const pixels = axes.reduce(
    (rows, other) => rows.flatMap((row) => centres(other === axis ? pixelsFor(ends) : 2).map((X) => [...row, X])),
    [[]],
  );
  const lines = axes.length === 1 ? [[-1], [1]] : [[]];
  const text = (list) =>
    lines
      .flatMap((line) =>
        pixels.map((pixel) => {
          const layer = ends.filter((end) => pixel[axes.indexOf(axis)] > end).length;
          return [...pointAt(pixel), ...line, list[layer]].join(',');
        }),
      )
      .join('\n');
  const place = axes.length === 1 ? 'x, 1' : axes.join(', ');
  return {
    data: byName(values, (name, list) => [`${name}Map`, { text: text(list), interpolation: 'step' }]),
    define: byName(values, (name) => [name, `${name}Map(${place})`]),
  };
}

export const SPELLINGS = { zone: byZones, if: byIf, raster: byRaster };

/** `ends` are ascending fractions of the side, and `values` holds for each name its value in each layer. */
export const stepped = (spelling, geometry, axis, ends, values) => SPELLINGS[spelling](geometry, axis, ends, values);
