/** The files that other tools open, written as the run goes. See docs/files.md. */

import { existsSync, lstatSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { utf8 } from '../output/formats/bytes.js';
import { budgetColumns, frontColumns, integralColumns, probeColumns, stepColumns } from '../output/formats/csv.js';
import type { ExportContents } from '../output/formats/export-contents.js';
import { NetcdfFormat } from '../output/formats/netcdf.js';
import { integers, RECORD_COUNT_OFFSET } from '../output/formats/netcdf-header.js';
import { SERIES_HEAD, SERIES_TAIL, seriesEntry, vtkGrid } from '../output/formats/vtk.js';
import type { Frame, Sink, StepRow } from '../output/recording.js';
import type { Output } from '../output/report.js';
import { snapshotOf } from '../output/snapshot.js';
import { GrowingFile, TableFile, writeWhole } from './export-files.js';
import { FRONT_FILES, FrontExports } from './front-exports.js';

const FILES = {
  series: 'solution.pvd',
  uniform: 'solution.nc',
  probes: 'probes.csv',
  steps: 'steps.csv',
  integrals: 'integrals.csv',
  budget: 'budget.csv',
  fronts: 'fronts.csv',
  ...FRONT_FILES,
};
export const EXPORTED = Object.values(FILES);
const GRID_FOLDER = 'vtk';
const GRID_FILE = /^(solution_\d{6,}\.vtu|fronts_\d{6,}\.vtp)$/;

function removeGrids(folder: string): void {
  const grids = join(folder, GRID_FOLDER);
  if (!existsSync(grids) || !statSync(grids).isDirectory()) return;
  for (const name of readdirSync(grids)) if (GRID_FILE.test(name)) rmSync(join(grids, name));
  if (readdirSync(grids).length === 0 && !lstatSync(grids).isSymbolicLink()) rmdirSync(grids);
}

/** Removes the files that `Exports` writes, and no others. */
export function removeExports(folder: string): void {
  for (const name of EXPORTED) rmSync(join(folder, name), { force: true });
  removeGrids(folder);
}

/** After each output all files are complete: data are written before the count or the list that announces them. */
export class Exports implements Sink {
  private readonly format: NetcdfFormat;
  private readonly series: GrowingFile;
  private readonly uniform: GrowingFile;
  private readonly byStep: readonly TableFile<StepRow>[];
  private readonly integrals: TableFile<Output>;
  private readonly budget: TableFile<Output>;
  private readonly fronts: TableFile<Output>;
  private readonly shapes: FrontExports | undefined;
  private count = 0;
  private last = { t: Number.NaN, recordBytes: 0 };

  constructor(
    private readonly folder: string,
    private readonly contents: ExportContents,
  ) {
    removeExports(folder);
    mkdirSync(join(folder, GRID_FOLDER), { recursive: true });
    this.format = new NetcdfFormat(contents);
    this.series = new GrowingFile(join(folder, FILES.series), utf8(SERIES_HEAD), utf8(SERIES_TAIL));
    this.uniform = new GrowingFile(join(folder, FILES.uniform), this.format.beginning());
    this.byStep = [
      new TableFile(join(folder, FILES.probes), probeColumns(contents)),
      new TableFile(join(folder, FILES.steps), stepColumns(contents)),
    ];
    this.integrals = new TableFile(join(folder, FILES.integrals), integralColumns(contents));
    this.budget = new TableFile(join(folder, FILES.budget), []);
    this.fronts = new TableFile(join(folder, FILES.fronts), frontColumns(contents));
    this.shapes = contents.fronts && new FrontExports(folder, contents.fronts, contents.domain.dimension);
  }

  step(record: StepRow): void {
    for (const table of this.byStep) table.add(record);
  }

  frame({ snapshot: plain, measures, isOutput }: Frame): void {
    if (!isOutput) return;
    const snapshot = snapshotOf(plain);
    const isRepeat = snapshot.t === this.last.t;
    if (isRepeat) this.retract();
    const number = String(this.count++).padStart(6, '0');
    const grid = `${GRID_FOLDER}/solution_${number}.vtu`;
    writeWhole(join(this.folder, grid), vtkGrid(snapshot, this.contents));
    if (!isRepeat) this.series.append(utf8(seriesEntry(snapshot.t, grid)));
    this.shapes?.add(snapshot, `${GRID_FOLDER}/fronts_${number}.vtp`, isRepeat);

    this.last = { t: snapshot.t, recordBytes: 0 };
    for (const part of this.format.record(snapshot)) {
      this.uniform.append(part);
      this.last.recordBytes += part.length;
    }
    this.uniform.overwrite(integers(this.count), RECORD_COUNT_OFFSET);

    this.integrals.add(measures);
    this.budget.widen(budgetColumns(measures));
    this.budget.add(measures);
    this.fronts.add(measures);
    this.flush();
  }

  /** Writes the rows that are still in memory. */
  flush(): void {
    for (const table of [...this.byStep, this.integrals, this.budget, this.fronts]) table.flush();
  }

  /** No file stays open between writes, so nothing else is left to do. */
  close(): void {
    this.flush();
  }

  /** Makes way for an output of the same time as the last. Its entry in the series stays as it is. */
  private retract(): void {
    this.uniform.overwrite(integers(--this.count), RECORD_COUNT_OFFSET);
    this.uniform.retract(this.last.recordBytes);
    this.integrals.retract();
    this.budget.retract();
    this.fronts.retract();
  }
}
