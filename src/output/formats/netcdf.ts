/** The solution on a uniform grid as a NetCDF file by the CF conventions. It grows by one record for each time. */
import { Lattice } from '../../grid/lattice.js';
import { baseOf } from '../../grid/plain.js';
import { AXES } from '../../model/errors.js';
import type { Crs } from '../../model/read/labels.js';
import { MILLISECONDS } from '../../model/time/clock-text.js';
import type { SolutionCopy } from '../snapshot.js';
import { joined } from './bytes.js';
import { columnOf, type ExportContents } from './export-contents.js';
import { uniqueNames } from './names.js';
import { type Attributes, doubles, header, legalName, padded, paddedLength, type Variable } from './netcdf-header.js';
import { UniformGrid } from './uniform.js';

/** The variable whose attributes give the map projection. CF calls it the grid mapping. */
const MAPPING = 'crs';

/**
 * The standard names tell GDAL that x and y are planar. They have no `axis` attribute, since VTK takes the axes X and Y
 * for longitude and latitude, and wraps the grid onto a sphere.
 */
function axisAttributes(axis: number, { domain, labels }: ExportContents): Attributes {
  return {
    long_name: axis === 0 && domain.metric > 0 ? 'radius' : AXES[axis],
    ...(axis < 2 && { standard_name: `projection_${AXES[axis]}_coordinate` }),
    ...(labels?.lengthUnit && { units: labels.lengthUnit }),
  };
}

/** CF has an attribute only for well-known text. GDAL also reads a code, from `srid`. */
function mappingVariable(crs: Crs): Variable {
  const attributes: Attributes = 'wkt' in crs ? { crs_wkt: crs.wkt } : { srid: `EPSG:${crs.epsg}` };
  return { name: MAPPING, type: 'byte', dimensions: [], attributes, size: paddedLength(1) };
}

/** The year of CF is not that of a model, and many readers refuse it. So years are written as days. */
const DAYS_IN_YEAR = MILLISECONDS.year / MILLISECONDS.day;

function timeAttributes({ calendar }: ExportContents): Attributes {
  const plain = { long_name: 'time', axis: 'T' };
  if (!calendar) return plain;
  const origin = calendar.origin
    .replace('T', ' ')
    .replace(/Z$/, '')
    .replace(/(?<=:.*)[-+]/, ' $&');
  const unit = calendar.unit === 'year' ? 'day' : calendar.unit;
  return { ...plain, standard_name: 'time', units: `${unit}s since ${origin}`, calendar: 'proleptic_gregorian' };
}

export class NetcdfFormat {
  private readonly grid: UniformGrid;

  constructor(private readonly contents: ExportContents) {
    this.grid = new UniformGrid(new Lattice(baseOf(contents.domain).lattice.domain, contents.uniformLevel - 1));
  }

  /** The header and the coordinates. */
  beginning(): Uint8Array {
    const { title, columns, labels, levels, uniformLevel } = this.contents;
    const { lattice, shape, size } = this.grid;
    const axes = lattice.axes.map((axis) => ({ name: AXES[axis], length: shape[axis] }));
    const mappings = labels?.crs ? [mappingVariable(labels.crs)] : [];
    const units = new Map(Object.entries(labels?.units ?? {}));
    const coordinate = (name: string, dimension: number, length: number, attributes: Attributes): Variable => ({
      name,
      type: 'double',
      dimensions: [dimension],
      attributes,
      size: 8 * length,
    });
    const onGrid = (name: string, type: Variable['type'], attributes: Attributes): Variable => ({
      name,
      type,
      dimensions: [0, ...lattice.axes.map((axis) => lattice.dimension - axis)],
      attributes: { ...attributes, ...(labels?.crs && { grid_mapping: MAPPING }) },
      size: type === 'double' ? 8 * size : paddedLength(size),
    });
    const reserved = ['time', 'level', ...[...axes, ...mappings].map(({ name }) => name)];
    const names = uniqueNames(columns.map(legalName), reserved);
    const variables = [
      ...axes.map(({ name, length }, axis) => coordinate(name, axis + 1, length, axisAttributes(axis, this.contents))),
      ...mappings,
      coordinate('time', 0, 1, timeAttributes(this.contents)),
      ...columns.map((column, index) => {
        const unit = units.get(column);
        return onGrid(names[index], 'double', {
          long_name: column,
          ...(unit && { units: unit }),
          _FillValue: Number.NaN,
        });
      }),
      onGrid('level', 'byte', {
        long_name: 'finest level',
        _FillValue: Int8Array.of(0),
        valid_range: Int8Array.of(1, levels),
      }),
    ];
    const attributes = {
      Conventions: 'CF-1.8',
      ...(title && { title }),
      source: `lugr, on the uniform grid of level ${uniformLevel}`,
    };
    return joined([
      header([{ name: 'time', length: 0 }, ...axes], attributes, variables),
      ...axes.map(({ length }, axis) => doubles(Array.from({ length }, (_, node) => lattice.coordinate(axis, node)))),
      ...mappings.map((mapping) => new Uint8Array(mapping.size)),
    ]);
  }

  /** One variable after another, so that a large grid is in memory only once. */
  *record(snapshot: SolutionCopy): Generator<Uint8Array> {
    const { grid, contents } = this;
    yield doubles([contents.calendar?.unit === 'year' ? snapshot.t * DAYS_IN_YEAR : snapshot.t]);
    for (const name of contents.columns) yield doubles(grid.sample(snapshot.levels, columnOf(snapshot, name)));
    // As a byte, the NaN of a hole is 0.
    yield padded(grid.sample(snapshot.levels, (depth) => depth + 1));
  }
}
