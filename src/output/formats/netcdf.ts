/** The solution on a uniform grid as a NetCDF file, which grows by one record for each time. */
import { Lattice } from '../../grid/lattice.js';
import { baseOf } from '../../grid/plain.js';
import { AXES } from '../../model/errors.js';
import type { Snapshot } from '../snapshot.js';
import { joined } from './bytes.js';
import { columnOf, type ExportContents } from './export-contents.js';
import { uniqueNames } from './names.js';
import { type Attributes, doubles, header, legalName, padded, paddedLength, type Variable } from './netcdf-header.js';
import { UniformGrid } from './uniform.js';

export class NetcdfFormat {
  private readonly grid: UniformGrid;

  constructor(private readonly contents: ExportContents) {
    this.grid = new UniformGrid(new Lattice(baseOf(contents.domain).lattice.domain, contents.uniformLevel - 1));
  }

  /** The header and the coordinates. */
  beginning(): Uint8Array {
    const { title, columns, levels, uniformLevel } = this.contents;
    const { lattice, shape, size } = this.grid;
    const axes = lattice.axes.map((axis) => ({ name: AXES[axis], length: shape[axis] }));
    const coordinate = (name: string, dimension: number, length: number): Variable => ({
      name,
      type: 'double',
      dimensions: [dimension],
      attributes: { axis: name[0].toUpperCase() },
      size: 8 * length,
    });
    const onGrid = (name: string, type: Variable['type'], attributes: Attributes): Variable => ({
      name,
      type,
      dimensions: [0, ...lattice.axes.map((axis) => lattice.dimension - axis)],
      attributes,
      size: type === 'double' ? 8 * size : paddedLength(size),
    });
    const names = uniqueNames(columns.map(legalName), ['time', 'level', ...axes.map(({ name }) => name)]);
    const variables = [
      ...axes.map(({ name, length }, axis) => coordinate(name, axis + 1, length)),
      coordinate('time', 0, 1),
      ...columns.map((column, index) => onGrid(names[index], 'double', { long_name: column, _FillValue: Number.NaN })),
      onGrid('level', 'byte', {
        long_name: 'finest level',
        _FillValue: Int8Array.of(0),
        valid_range: Int8Array.of(1, levels),
      }),
    ];
    const attributes = { ...(title && { title }), source: `lugr, on the uniform grid of level ${uniformLevel}` };
    return joined([
      header([{ name: 'time', length: 0 }, ...axes], attributes, variables),
      ...axes.map(({ length }, axis) => doubles(Array.from({ length }, (_, node) => lattice.coordinate(axis, node)))),
    ]);
  }

  /** One variable after another, so that a large grid is in memory only once. */
  *record(snapshot: Snapshot): Generator<Uint8Array> {
    const { grid, contents } = this;
    yield doubles([snapshot.t]);
    for (const name of contents.columns) yield doubles(grid.sample(snapshot.levels, columnOf(snapshot, name)));
    // As a byte, the NaN of a hole is 0.
    yield padded(grid.sample(snapshot.levels, (depth) => depth + 1));
  }
}
