/** The files that hold the shapes of the fronts. See docs/files.md. */

import { utf8 } from '../output/formats/bytes.js';
import { pointRows, pointsHeading } from '../output/formats/front-points.js';
import { SERIES_HEAD, SERIES_TAIL, seriesEntry, vtkFronts } from '../output/formats/vtk.js';
import { frontIn } from '../output/quantities/fronts/level-set.js';
import type { SolutionCopy } from '../output/snapshot.js';
import { GrowingFile } from './export-files.js';
import type { ExportFolder } from './export-folder.js';

export const FRONT_FILES = { frontSeries: 'fronts.pvd', frontPoints: 'front-points.csv' };

export class FrontExports {
  private readonly series: GrowingFile;
  private readonly points: GrowingFile;
  private lastBytes = 0;

  constructor(
    private readonly folder: ExportFolder,
    private readonly names: readonly string[],
    private readonly dimension: number,
  ) {
    this.series = new GrowingFile(folder, FRONT_FILES.frontSeries, utf8(SERIES_HEAD), utf8(SERIES_TAIL));
    this.points = new GrowingFile(folder, FRONT_FILES.frontPoints, utf8(pointsHeading(dimension)));
  }

  /** `file` is the path of the .vtp file within the folder. A repeat takes the place of the last output. */
  add(snapshot: SolutionCopy, file: string, isRepeat: boolean): void {
    const { names, dimension } = this;
    const sets = names.map((name) => frontIn(snapshot, name));
    this.folder.write(file, vtkFronts(snapshot.t, sets, dimension));
    if (isRepeat) this.points.retract(this.lastBytes);
    else this.series.append(utf8(seriesEntry(snapshot.t, file)));
    const rows = utf8(sets.map((set, front) => pointRows(snapshot.t, names[front], set, dimension)).join(''));
    this.points.append(rows);
    this.lastBytes = rows.length;
  }
}
