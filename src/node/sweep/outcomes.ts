/** How each case has ended, as its folder records it. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Report } from '../../output/report.js';
import { makeFolder } from '../files.js';
import { FILES, findCheckpoint, writeAtomically } from '../folder.js';
import { removeFile } from '../held-files.js';
import { caseFolder, readRecord, type Sweep } from './sweep-folder.js';

/**
 * A case that has `failed` has a fault in its model, and would fail again. One that has `crashed` met a fault of the
 * machine.
 */
export const STATUSES = ['ok', 'failed', 'crashed', 'interrupted', 'running', 'queued', 'waiting'] as const;
export type Status = (typeof STATUSES)[number];

export interface Outcome {
  readonly status: Status;
  readonly message?: string;
  readonly report?: Report;
}

/**
 * A case writes its own outcome, and its loss is written by whoever sees it end without one. They are two files, since
 * a network disk may show the outcome only after the job has ended.
 */
const RECORDS = { outcome: 'outcome.json', loss: 'loss.json' };

export function isFinal(status: Status | undefined): boolean {
  return status === 'ok' || status === 'failed';
}

function write({ folder, plan }: Sweep, number: number, name: string, outcome: Outcome): void {
  const place = caseFolder(folder, number);
  makeFolder(place);
  writeAtomically(join(place, name), `${JSON.stringify({ sweep: plan.id, ...outcome })}\n`);
}

export function recordedOutcome({ folder, plan }: Sweep, number: number): Outcome | undefined {
  for (const name of Object.values(RECORDS)) {
    const record = readRecord<Outcome & { sweep: string }>(join(caseFolder(folder, number), name));
    if (record?.sweep === plan.id) return { status: record.status, message: record.message, report: record.report };
  }
  return undefined;
}

function lastReport({ folder }: Sweep, number: number): Report | undefined {
  return findCheckpoint(caseFolder(folder, number))?.report;
}

export function outcomeOf(sweep: Sweep, number: number): Outcome {
  const recorded = recordedOutcome(sweep, number);
  if (recorded) return recorded;
  if (!existsSync(join(caseFolder(sweep.folder, number), FILES.checkpoint))) return { status: 'waiting' };
  return { status: 'interrupted', message: 'It has a checkpoint to go on from.', report: lastReport(sweep, number) };
}

export function recordOutcome(sweep: Sweep, number: number, outcome: Outcome): void {
  write(sweep, number, RECORDS.outcome, outcome);
}

/** Records that a case's process has ended without an outcome. It does nothing if the case has left a record. */
export function recordLoss(sweep: Sweep, number: number, status: 'crashed' | 'interrupted', message: string): void {
  if (recordedOutcome(sweep, number)) return;
  write(sweep, number, RECORDS.loss, { status, message, report: lastReport(sweep, number) });
}

/** Removes the record of an unfinished attempt, so that any record found later is of the next one. */
export function forgetAttempt(sweep: Sweep, number: number): void {
  if (isFinal(recordedOutcome(sweep, number)?.status)) return;
  for (const name of Object.values(RECORDS)) removeFile(join(caseFolder(sweep.folder, number), name));
}

/** Such as `12 cases: 11 ok, 1 failed`. */
export function tally(outcomes: readonly Pick<Outcome, 'status'>[]): string {
  const counts = STATUSES.flatMap((status) => {
    const { length } = outcomes.filter((outcome) => outcome.status === status);
    return length > 0 ? [`${length} ${status}`] : [];
  });
  return `${outcomes.length} ${outcomes.length === 1 ? 'case' : 'cases'}: ${counts.join(', ')}`;
}
