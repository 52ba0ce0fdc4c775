/** A variable of a classic NetCDF file as a grid in two or three dimensions. */
import { ascending, type Grid } from '../grid.js';
import { DataError } from '../table-cells.js';
import { type Variable, variablesOf } from './netcdf-variables.js';
import { choosePart, refuseLargeRaster } from './parts.js';

const AXIS_NAMES = [
  /^(x|x[c_]\w*|lon(gitude)?|east(ing)?|projection_x_coordinate|r|radius)$/i,
  /^(y|y[c_]\w*|lat(itude)?|north(ing)?|projection_y_coordinate)$/i,
  /^(z|z[c_]\w*|depth|height|altitude|elev(ation)?|lev(el)?|layer)$/i,
];

interface Dimension {
  readonly name: string;
  readonly size: number;
  /** The distance between neighbours along it in the variable's values. */
  readonly stride: number;
  readonly coordinate: Variable | undefined;
  /** 0, 1 or 2 for x, y or z; -1 if neither its name nor its attributes tell. */
  readonly axis: number;
}

function dimensionsOf({ dimensions }: Variable, all: readonly Variable[]): Dimension[] {
  return dimensions.map(({ name, size }, place) => {
    const along = all.filter(
      (other) => other.isNumeric && other.dimensions.length === 1 && other.dimensions[0].name === name,
    );
    const isAxis = (other: Variable): boolean => AXIS_NAMES.some((names) => names.test(other.name));
    const coordinate = along.find((other) => other.name === name) ?? along.find(isAxis);
    const clues = [coordinate?.text('axis'), coordinate?.text('standard_name'), coordinate?.name, name];
    const axis = clues
      .map((clue) => AXIS_NAMES.findIndex((names) => names.test(clue ?? '')))
      .find((found) => found >= 0);
    const stride = dimensions.slice(place + 1).reduce((product, later) => product * later.size, 1);
    return { name, size, stride, coordinate, axis: axis ?? -1 };
  });
}

/** The dimensions that are the raster's arguments, in their order. */
function argumentsOf(variable: Variable, all: readonly Variable[]): Dimension[] {
  // A dimension of one entry, such as a single time or band, is dropped, unless it is an axis.
  const dimensions = dimensionsOf(variable, all).filter(
    ({ size, axis, coordinate }) => size !== 1 || (axis >= 0 && coordinate),
  );
  const timed = dimensions.find(
    ({ name, coordinate }) => /^(t|time)$/i.test(name) || / since /.test(coordinate?.text('units') ?? ''),
  );
  if (timed)
    throw new DataError(
      `the variable ${variable.name} has ${timed.size} times, and a raster holds one; save one of them, or a series as CSV`,
    );
  if (dimensions.length < 2 || dimensions.length > 3)
    throw new DataError(
      `the variable ${variable.name} has ${dimensions.length} dimension(s), and a raster needs 2 or 3; name another, or save a series as CSV`,
    );
  // Dimensions that nothing names take the axes that are left, in the order of the CF conventions: z, y, x.
  const free = [0, 1, 2].filter((axis) => !dimensions.some((dimension) => dimension.axis === axis));
  return dimensions
    .toReversed()
    .map((dimension) => (dimension.axis < 0 ? { ...dimension, axis: free.shift() ?? 2 } : dimension))
    .sort((a, b) => a.axis - b.axis);
}

export function readNetcdf(bytes: Uint8Array, wanted: string | undefined): Grid {
  const all = variablesOf(bytes);
  // Bounds of cells, and latitudes and longitudes of a projected grid, belong to other variables.
  const auxiliary = new Set(
    all.flatMap((variable) => ['bounds', 'coordinates'].flatMap((key) => variable.text(key).split(' '))),
  );
  const candidates = all.flatMap(({ name, isNumeric, dimensions }, place) =>
    isNumeric && dimensions.length > 1 && !auxiliary.has(name) ? place : [],
  );
  if (candidates.length === 0)
    throw new DataError('it has no variable of two or three dimensions, so no raster; save a series as CSV');
  const variable =
    all[
      choosePart(
        'variable',
        all.map(({ name }) => name),
        wanted,
        candidates,
      )
    ];

  const dimensions = argumentsOf(variable, all);
  refuseLargeRaster(dimensions.map(({ size }) => size));
  const axes = dimensions.map(({ name, coordinate }) => {
    if (coordinate) return Array.from(coordinate.values());
    throw new DataError(`the dimension ${name} has no coordinates; add a variable of that name which holds them`);
  });
  const stored = variable.values();
  const [x, y, z] = dimensions;
  const values = stored.map((_, place) => {
    const row = Math.floor(place / x.size);
    return stored[
      (place % x.size) * x.stride + (row % y.size) * y.stride + Math.floor(row / y.size) * (z?.stride ?? 0)
    ];
  });
  return ascending({ axes, values });
}
