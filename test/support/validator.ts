/** The package's JSON Schema, in the hands of a real validator. */
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';

const TEXT = readFileSync(new URL('../../dist/model.schema.json', import.meta.url), 'utf8');

function faultFinder(schema: object): (model: unknown) => string[] {
  const validate = new Ajv({ strict: true, allowUnionTypes: true }).compile(schema);
  return (model) =>
    validate(model)
      ? []
      : (validate.errors ?? []).map(
          ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
        );
}

export const JSON_SCHEMA = JSON.parse(TEXT);
export const faultsOfModel = faultFinder(JSON_SCHEMA);
/** A fragment may leave out any key. */
export const faultsOfFragment = faultFinder(JSON.parse(TEXT, (key, value) => (key === 'required' ? undefined : value)));
