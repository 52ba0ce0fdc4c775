/** The files that other tools open, written as the run goes. See docs/files.md. */

import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { utf8 } from '../output/formats/bytes.js';
import {
  budgetColumns,
  dated,
  frontColumns,
  integralColumns,
  probeColumns,
  stepColumns,
} from '../output/formats/csv.js';
import type { ExportContents } from '../output/formats/export-contents.js';
import { NetcdfFormat } from '../output/formats/netcdf.js';
import { integers, RECORD_COUNT_OFFSET } from '../output/formats/netcdf-header.js';
import { SERIES_HEAD, SERIES_TAIL, seriesEntry, vtkGrid } from '../output/formats/vtk.js';
import type { Frame, Sink, StepRow } from '../output/recording.js';
import type { Output } from '../output/report.js';
import { snapshotOf } from '../output/snapshot.js';
import { GrowingFile, TableFile } from './export-files.js';
import { ExportFolder } from './export-folder.js';
import { makeFolder } from './files.js';
import { FRONT_FILES, FrontExports } from './front-exports.js';
import { PATIENCE, sparePath } from './held-files.js';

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
const GRID_FILE = /^(solution_\d{6,}(\.latest)?\.vtu|fronts_\d{6,}(\.latest)?\.vtp)$/;

/** Removes the files that `Exports` writes, and no others. What it gives knows those that another program holds. */
export function removeExports(path: string): ExportFolder {
  const folder = new ExportFolder(path);
  const grids = join(path, GRID_FOLDER);
  const inGrids = existsSync(grids) && statSync(grids).isDirectory() ? readdirSync(grids) : [];
  for (const name of [...EXPORTED, ...EXPORTED.map(sparePath)]) folder.remove(name);
  for (const name of inGrids) if (GRID_FILE.test(name)) folder.remove(join(GRID_FOLDER, name));
  return folder;
}

/** After each output all files are complete: data are written before the count or the list that announces them. */
export class Exports implements Sink {
  readonly folder: ExportFolder;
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
    path: string,
    private readonly contents: ExportContents,
  ) {
    const folder = removeExports(path);
    this.folder = folder;
    makeFolder(join(path, GRID_FOLDER));
    this.format = new NetcdfFormat(contents);
    this.series = new GrowingFile(folder, FILES.series, utf8(SERIES_HEAD), utf8(SERIES_TAIL));
    this.uniform = new GrowingFile(folder, FILES.uniform, this.format.beginning());
    this.byStep = [
      new TableFile(folder, FILES.probes, dated(contents, probeColumns(contents))),
      new TableFile(folder, FILES.steps, dated(contents, stepColumns(contents))),
    ];
    this.integrals = new TableFile(folder, FILES.integrals, dated(contents, integralColumns(contents)));
    this.budget = new TableFile(folder, FILES.budget, []);
    this.fronts = new TableFile(folder, FILES.fronts, dated(contents, frontColumns(contents)));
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
    this.folder.write(grid, vtkGrid(snapshot, this.contents));
    if (!isRepeat) this.series.append(utf8(seriesEntry(snapshot.t, grid)));
    this.shapes?.add(snapshot, `${GRID_FOLDER}/fronts_${number}.vtp`, isRepeat);

    this.last = { t: snapshot.t, recordBytes: 0 };
    for (const part of this.format.record(snapshot)) {
      this.uniform.append(part);
      this.last.recordBytes += part.length;
    }
    this.uniform.overwrite(integers(this.count), RECORD_COUNT_OFFSET);

    this.integrals.add(measures);
    this.budget.widen(dated(this.contents, budgetColumns(measures)));
    this.budget.add(measures);
    this.fronts.add(measures);
    this.flush();
  }

  /** Writes the rows that are still in memory. */
  flush(): void {
    for (const table of [...this.byStep, this.integrals, this.budget, this.fronts]) table.flush();
    this.folder.catchUp();
  }

  /** No file stays open between writes, so this only gives held files a last chance. */
  close(): void {
    this.flush();
    this.folder.catchUp(PATIENCE.short);
  }

  /** Takes back the last output, for one of the same time to replace it. The series keeps its entry, which serves both. */
  private retract(): void {
    this.uniform.overwrite(integers(--this.count), RECORD_COUNT_OFFSET);
    this.uniform.retract(this.last.recordBytes);
    this.integrals.retract();
    this.budget.retract();
    this.fronts.retract();
  }
}
