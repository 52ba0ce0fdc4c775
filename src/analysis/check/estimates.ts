/** Holds an estimate of the error that is in doubt against the change of the fields on another grid. */

import { scalesOf } from '../../amr/scales.js';
import { formatNumber } from '../../model/errors.js';
import type { Output } from '../../output/report.js';
import type { Reference, Subject } from './comparison.js';
import { fieldChange } from './field-sample.js';
import { likelyError, type Verdict, withCells } from './verdict.js';

/**
 * The estimate over the error that the change implies. That is 0.55 for an exact estimate at second order, and
 * 1.8 at first. Between `low` and `high` it is borne out. Below `misleading` it gets a warning, if the error reaches
 * `least` of scale somewhere.
 */
const RATIO = { low: 0.35, high: 2, misleading: 0.2, least: 0.015 };

export interface EstimateVerdict extends Verdict {
  /** The fields whose estimate at the end is borne out. */
  readonly confirmed: readonly string[];
}

export const NO_VERDICT: EstimateVerdict = { warnings: [], notes: [], confirmed: [] };

/** The output, with the estimates of these fields marked as trusted. */
export function withTrust(output: Output, confirmed: readonly string[]): Output {
  if (confirmed.length === 0) return output;
  const estimates = Object.entries(output.estimate ?? {}).map(([name, estimate]) => [
    name,
    confirmed.includes(name) ? { ...estimate, trusted: true } : estimate,
  ]);
  return { ...output, estimate: Object.fromEntries(estimates) };
}

export function verdictOnEstimates(subject: Subject, reference: Reference, factor: number): EstimateVerdict {
  const { model, outputs, extents } = subject;
  const { estimate = {} } = outputs[outputs.length - 1];
  const own = reference.nodes.map(({ point }) => subject.sample(point));
  const fields = scalesOf(model, extents).flatMap((scale, field) => {
    const { name } = model.fields[field];
    const change = fieldChange(
      reference.nodes,
      field,
      own.map((values) => values[name]),
    );
    const [l2, max] = [change.l2, change.max].map((size) => likelyError(size, factor));
    const given = estimate[name];
    return given ? { name, l2, given: given.l2, ratios: [given.l2 / l2, given.max / max], share: max / scale } : [];
  });
  // At a point source the largest error has no limit.
  const confirmed = fields
    .filter(({ ratios }) => model.points.length === 0 && ratios.every((r) => r > RATIO.low && r < RATIO.high))
    .map(({ name }) => name);
  const misleading = fields.filter(
    ({ ratios, share }) => model.points.length === 0 && ratios[0] < RATIO.misleading && share > RATIO.least,
  );
  const compared = ({ name, l2, given }: (typeof fields)[number]): string =>
    `the root mean square error of ${name} is about ${formatNumber(l2, 2)}, where the estimate has ${formatNumber(given, 2)}`;
  return {
    confirmed,
    warnings: misleading.map(
      (field) =>
        `The error estimate cannot be trusted: by a run ${withCells(factor)}, ${compared(field)}. Take the error from lugr converge.`,
    ),
    notes: fields
      .filter((field) => !misleading.includes(field))
      .map(
        (field) =>
          `By a run ${withCells(factor)}, ${compared(field)}.${confirmed.includes(field.name) ? ' That bears the estimate out.' : ''}`,
      ),
  };
}
