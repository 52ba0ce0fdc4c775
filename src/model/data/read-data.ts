/** The `data` key: tables that expressions call like functions, with one argument as a series and with two as a raster. */
import { callExternal, type Expr, type External } from '../../expr/graph.js';
import { contains, replace } from '../../expr/traverse.js';
import { ModelError } from '../errors.js';
import { type Builtin, ShapeError, scalarOf } from '../language/builtins.js';
import { dependsOnTimeAlone, isTime, MID_STEP, TIME } from '../language/symbols.js';
import type { DataDefinition } from '../schema/data.js';
import { readRaster } from './raster.js';
import { isEsri } from './raster-esri.js';
import { readSeries, type Series } from './series.js';
import { DataError } from './table-text.js';

/** A series that is called with a function of time. */
export interface SeriesCall {
  readonly name: string;
  readonly argument: Expr;
  readonly range: Series['range'];
}

export function dataFunction(name: string, source: string | DataDefinition, calls: SeriesCall[]): Builtin {
  const path = ['data', name];
  const { file, text, column, interpolation }: DataDefinition = typeof source === 'string' ? { file: source } : source;
  if (text === undefined) {
    const remedy =
      file === undefined
        ? 'give its "file" or its "text"'
        : 'load the model with readModel from lugr/node, or give the table as "text"';
    throw new ModelError(`the table has not been read; ${remedy}`, path);
  }
  const read = <T>(reader: (name: string, text: string, chosen: typeof column, isStepped: boolean) => T): T => {
    try {
      return reader(name, text, column, interpolation === 'step');
    } catch (error) {
      throw error instanceof DataError
        ? new ModelError(file ? `${file}: ${error.message}` : error.message, path)
        : error;
    }
  };

  const readings = new Map<boolean, Series>();
  let raster: External | undefined;
  const call: Builtin['call'] = (...operands) => {
    const [first, second, third] = operands.map((operand) => scalarOf(operand, `an argument of ${name}`));
    if (third) throw new ShapeError(`a table takes one argument, as in ${name}(t), or two, as in ${name}(x, y)`);
    if (second) {
      raster ??= read(readRaster);
      return callExternal(raster, [first, second]);
    }
    if (isEsri(text)) throw new ShapeError(`${name} is a raster; write ${name}(x, y)`);
    const isOfTime = contains(first, isTime);
    const series = readings.get(isOfTime) ?? read((...given) => readSeries(...given, isOfTime));
    readings.set(isOfTime, series);
    if (!dependsOnTimeAlone(first)) return callExternal(series.external, [first, first]);
    calls.push({ name, argument: first, range: series.range });
    // Like a comparison on t, the piece is chosen in the middle of the step.
    return callExternal(series.external, [first, replace(first, TIME, MID_STEP)]);
  };
  return { arity: 1, variadic: true, call, expands: true };
}
