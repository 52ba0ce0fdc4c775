// Writes the editors' JSON Schema of the model file, from the declarations in src/model/schema.
// The descriptions are the keys' doc comments, read from the compiled types. So this runs before types.js removes those.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { MODEL } from '../dist/model/schema/definition.js';
import { expression } from '../dist/model/schema/values.js';
import { root } from './licences.js';

const entry = join(root, 'dist/model/schema/definition.d.ts');
const options = { strict: true, types: [], lib: ['lib.es2023.d.ts'], module: ts.ModuleKind.NodeNext };
const program = ts.createProgram([entry], options);
const checker = program.getTypeChecker();
const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
const modelType = checker.getDeclaredTypeOfSymbol(exported.find(({ name }) => name === 'DeclaredModel'));

/** The schema with a description for each key. `types` are the types of the values that it admits. */
function described(schema, types) {
  const members = types.flatMap((type) => (type.isUnion() ? type.types : type));
  const { properties, additionalProperties, items } = schema;
  const keys = Object.entries(properties ?? {}).map(([key, inner]) => {
    const symbol = members.map((type) => type.getProperty(key)).find(Boolean);
    const description = ts.displayPartsToString(symbol.getDocumentationComment(checker)).replaceAll(/\s+/g, ' ');
    return [key, { ...described(inner, [checker.getTypeOfSymbol(symbol)]), description }];
  });
  const entryTypes = members.flatMap((type) => type.getStringIndexType() ?? []);
  const itemTypes = members.flatMap((type) => type.getNumberIndexType() ?? []);
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(keys) }),
    ...(additionalProperties && { additionalProperties: described(additionalProperties, entryTypes) }),
    ...(items && { items: described(items, itemTypes) }),
  };
}

const schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'lugr model',
  description: 'A system of PDEs for lugr. Wherever a number may stand, a constant expression may.',
  ...described(MODEL.json, [modelType]),
  definitions: { expression: expression.json },
};
writeFileSync(join(root, 'dist/model.schema.json'), `${JSON.stringify(schema, null, 2)}\n`);
