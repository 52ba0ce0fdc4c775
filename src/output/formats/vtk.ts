/** VTK's XML formats: a grid (.vtu) and fronts (.vtp) for each time, and the series (.pvd) that lists them. */

import { zlibSync } from 'fflate';
import type { LevelSet } from '../quantities/fronts/level-set.js';
import { piecesOf } from '../quantities/fronts/pieces.js';
import type { SolutionCopy } from '../snapshot.js';
import { bytesOf, joined, utf8 } from './bytes.js';
import { columnOf, type ExportContents } from './export-contents.js';
import { plainName, uniqueNames } from './names.js';
import { type UnstructuredGrid, unstructuredGrid } from './unstructured.js';

/** VTK's numbers for a line, a quad and a hexahedron. */
const CELL_TYPES = [3, 9, 12];
const PIECE_KINDS = ['Verts', 'Lines', 'Polys'];

export const SERIES_HEAD = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n<Collection>\n';
export const SERIES_TAIL = '</Collection>\n</VTKFile>\n';

export function seriesEntry(t: number, file: string): string {
  return `<DataSet timestep="${t}" part="0" file="${file}"/>\n`;
}

function escaped(text: string): string {
  return text.replaceAll(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The arrays that follow the XML. Each is one zlib block, after the count of blocks and three sizes. */
class AppendedData {
  readonly parts: Uint8Array[] = [];
  private offset = 0;

  /** Gives the element that points to the array. */
  add(name: string, values: Float64Array | Int32Array | Uint8Array, components = 1): string {
    const packed = zlibSync(bytesOf(values), { level: 1 });
    const sizes = bytesOf(BigUint64Array.from([1, values.byteLength, 0, packed.length], BigInt));
    const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
    const shape = `NumberOfComponents="${components}" NumberOfTuples="${values.length / components}"`;
    const element = `<DataArray type="${type}" Name="${escaped(name)}" ${shape} format="appended" offset="${this.offset}"/>`;
    this.parts.push(sizes, packed);
    this.offset += sizes.length + packed.length;
    return element;
  }
}

function vtkFile(type: string, t: number, data: AppendedData, piece: readonly string[]): Uint8Array {
  const head = [
    '<?xml version="1.0"?>',
    `<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">`,
    `<${type}>`,
    `<FieldData>${data.add('TimeValue', Float64Array.of(t))}</FieldData>`,
    ...piece,
    `</${type}>`,
    '<AppendedData encoding="raw">',
    '_',
  ];
  return joined([utf8(head.join('\n')), ...data.parts, utf8('\n</AppendedData>\n</VTKFile>\n')]);
}

function pointData(
  data: AppendedData,
  grid: UnstructuredGrid,
  snapshot: SolutionCopy,
  contents: ExportContents,
): string[] {
  const components = new Set(contents.vectors.flatMap(({ columns }) => columns));
  const arrays = [
    ...contents.columns.filter((name) => !components.has(name)).map((name) => ({ name, columns: [name], width: 1 })),
    ...contents.vectors.map((vector) => ({ ...vector, width: 3 })),
  ];
  const names = uniqueNames(arrays.map(({ name }) => plainName(name)));
  const elements = arrays.map(({ columns, width }, index) => {
    const values = new Float64Array(grid.nodes.length * width);
    columns.forEach((column, component) => {
      const valueAt = columnOf(snapshot, column);
      grid.nodes.forEach((node, point) => {
        values[point * width + component] = valueAt(grid.depths[point], node);
      });
    });
    return data.add(names[index], values, width);
  });
  const active = (role: string, width: number): string => {
    const first = arrays.findIndex((array) => array.width === width);
    return first < 0 ? '' : ` ${role}="${escaped(names[first])}"`;
  };
  return [`<PointData${active('Scalars', 1)}${active('Vectors', 3)}>`, ...elements, '</PointData>'];
}

/** The composite grid and its values, as a .vtu file. */
export function vtkGrid(snapshot: SolutionCopy, contents: ExportContents): Uint8Array {
  const { dimension } = contents.domain;
  const grid = unstructuredGrid(snapshot.levels);
  const cellCount = grid.levels.length;
  const ends = new Int32Array(cellCount).map((_, cell) => (cell + 1) << dimension);
  const data = new AppendedData();
  return vtkFile('UnstructuredGrid', snapshot.t, data, [
    `<Piece NumberOfPoints="${grid.nodes.length}" NumberOfCells="${cellCount}">`,
    ...pointData(data, grid, snapshot, contents),
    `<CellData>${data.add('level', grid.levels)}</CellData>`,
    `<Points>${data.add('Points', grid.points, 3)}</Points>`,
    '<Cells>',
    data.add('connectivity', grid.corners),
    data.add('offsets', ends),
    data.add('types', new Uint8Array(cellCount).fill(CELL_TYPES[dimension - 1])),
    '</Cells>',
    '</Piece>',
  ]);
}

/** The fronts as a .vtp file. The cell data `front` counts them from 1. */
export function vtkFronts(t: number, sets: readonly LevelSet[], dimension: number): Uint8Array {
  const [corners, ends, fronts]: number[][] = [[], [], []];
  let count = 0;
  sets.forEach((set, front) => {
    for (const piece of piecesOf(set, dimension)) {
      for (const point of piece) corners.push(count + point);
      ends.push(corners.length);
      fronts.push(front + 1);
    }
    count += set.points.length / 3;
  });
  const kind = PIECE_KINDS[dimension - 1];
  const data = new AppendedData();
  return vtkFile('PolyData', t, data, [
    `<Piece NumberOfPoints="${count}" NumberOf${kind}="${ends.length}">`,
    `<CellData Scalars="front">${data.add('front', Int32Array.from(fronts))}</CellData>`,
    `<Points>${data.add('Points', Float64Array.from(sets.flatMap(({ points }) => points)), 3)}</Points>`,
    `<${kind}>`,
    data.add('connectivity', Int32Array.from(corners)),
    data.add('offsets', Int32Array.from(ends)),
    `</${kind}>`,
    '</Piece>',
  ]);
}
