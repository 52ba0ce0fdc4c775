/** Pictures from a program. What draws them is loaded at the first call. See docs/pictures.md. */
import { start } from '../index.js';
import type { ModelDefinition } from '../model/schema/definition.js';
import { Run } from '../run/run.js';
import type { AnimateOptions, PlotOptions } from './plot-options.js';
import type { Subject } from './plot-subject.js';

export type { AnimateOptions, PlotOptions };

/** A run, which is advanced as far as the picture needs; a model, which is solved; or a folder of results. */
type Source<Field extends string> = Run<Field> | ModelDefinition<Field> | string;

async function subjectOf<Field extends string>(source: Source<Field>): Promise<Subject> {
  const { recordedSubject, runSubject } = await import('./plot-subject.js');
  if (typeof source !== 'string') return runSubject(source instanceof Run ? source : start(source));
  const { readRecording } = await import('./folder.js');
  return recordedSubject(readRecording(source));
}

/** One field at one time, as the bytes of a PNG file. Rejects with a `RangeError` if an option cannot be met. */
export async function plot<Field extends string>(
  source: Source<Field>,
  options: PlotOptions = {},
): Promise<Uint8Array> {
  const { makePicture } = await import('./plot-files.js');
  return makePicture(await subjectOf(source), options).bytes;
}

/** One field as time passes, as the bytes of a GIF file. Rejects with a `RangeError` if an option cannot be met. */
export async function animate<Field extends string>(
  source: Source<Field>,
  options: AnimateOptions = {},
): Promise<Uint8Array> {
  const { makeAnimation } = await import('./plot-files.js');
  return makeAnimation(await subjectOf(source), options).bytes;
}
