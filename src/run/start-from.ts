/** `solve.start`: the initial fields from a checkpoint of another run. */

import { rangeOf } from '../amr/scales.js';
import { CellData } from '../discretize/data/cell-data.js';
import { baseOf } from '../grid/plain.js';
import { Origin } from '../interp/origin.js';
import { formatNumber, listOf, ModelError } from '../model/errors.js';
import type { Model } from '../model/model.js';
import { COORDINATES } from '../model/schema/domain.js';
import { samplingDegree } from '../output/quantities/composite.js';
import { decodeCheckpoint } from './checkpoints/checkpoint.js';
import { StoreError } from './checkpoints/container.js';
import { savedLevels } from './checkpoints/saved-state.js';

const PATH = ['solve', 'start'];

function originIn(model: Model, bytes: Uint8Array): { origin: Origin; warnings: string[] } {
  const { domain, fields: names, state, report } = decodeCheckpoint(bytes);
  const kindOf = ({ dimension, metric }: typeof domain): string => `${dimension}D ${COORDINATES[metric]}`;
  if (kindOf(domain) !== kindOf(model.domain))
    throw new ModelError(
      `its domain is ${kindOf(domain)}, and this one ${kindOf(model.domain)}; name another run`,
      PATH,
    );
  const others = model.fields.filter(({ name }) => !names.includes(name));
  if (others.length === model.fields.length)
    throw new ModelError(
      `it has none of this model's fields, only ${listOf(names, 'and')}; give them the same names`,
      PATH,
    );
  for (const { name, evolves } of others) {
    const { initial, exact } = model.definition.fields[name];
    if (evolves && initial === undefined && exact === undefined)
      throw new ModelError(`solve.start has no field ${name}; add the key "initial"`, ['fields', name], 'key');
  }

  const levels = savedLevels(baseOf(domain), state, names.length);
  const values = state.levels.map(({ history }) => history[0]);
  const fields = model.fields.flatMap(({ name }, field) => {
    const column = names.indexOf(name);
    if (column < 0) return [];
    const ends = values.flatMap((vector) => rangeOf(vector, names.length, column));
    return { field, column, range: [Math.min(...ends), Math.max(...ends)] as const };
  });
  const warnings = others.map(({ name }) => `solve.start has no field ${name}, which starts from its "initial".`);
  if (report.status !== 'ok')
    warnings.push(
      `solve.start is a run that did not reach its end; its fields are those at t = ${formatNumber(state.time)}.`,
    );
  return { origin: new Origin(levels, values, fields, samplingDegree({ model, data: new CellData(model) })), warnings };
}

export function startOf(model: Model): { origin?: Origin; warnings: string[] } {
  const { start } = model.definition.solve;
  if (start === undefined) return { warnings: [] };
  if (typeof start === 'string')
    throw new ModelError(
      'files are not read here; use readModel from lugr/node, or give the bytes of a checkpoint',
      PATH,
    );
  try {
    return originIn(model, start);
  } catch (error) {
    throw error instanceof StoreError ? new ModelError(`the checkpoint ${error.message}`, PATH) : error;
  }
}
