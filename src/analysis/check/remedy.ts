/** The settings that make a run's results more accurate, as a user would write them. */

import { clamp } from '../../expr/counting.js';
import { formatNumber, listOf } from '../../model/errors.js';
import type { Model } from '../../model/model.js';
import { halved } from './resized.js';

/** More would cost thousands of times as much, on an estimate that is rough where the error is large. */
const MOST_HALVINGS = 3;

/**
 * The keys that make all cells and steps at least `gain` times smaller. More levels alone would leave the error of the
 * base grid, which sets the speed of a pulled front, and that of the steps.
 */
export function finerSettings(model: Model, gain: number): string {
  const { accuracy, maxStep } = model.settings;
  const halvings = clamp(Math.ceil(Math.log2(gain)), 1, MOST_HALVINGS);
  const { domain, solve } = halved(model, halvings);
  const cells = [domain.cells].flat();
  const keys = [
    ...(model.settings.levels > 1 ? (['spaceTolerance'] as const) : []),
    ...(['timeTolerance', 'maxChange', 'step'] as const),
    ...(maxStep === undefined ? [] : (['maxStep'] as const)),
  ];
  const settings =
    accuracy === undefined
      ? keys.flatMap((key) =>
          solve[key] ? `solve.${key}: ${formatNumber(Number(solve[key]), key === 'step' ? 6 : 2)}` : [],
        )
      : [`solve.accuracy: ${formatNumber(accuracy / 4 ** halvings, 2)}`];
  return listOf([`domain.cells: ${cells.length > 1 ? `[${cells.join(', ')}]` : cells[0]}`, ...settings], 'and');
}
