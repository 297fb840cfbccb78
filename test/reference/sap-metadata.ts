import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { entitySetsOf } from '../../src/sap/metadata.ts';

// Both readers answer { name, sets: { [set]: type } }, where a type is { fields, navigations } as in the sandbox.

function read(file) {
  if (!process.env.REFERENCE_DIR)
    throw new Error("Set REFERENCE_DIR to the folder whose sap/ holds SAP's metadata files.");
  return readFileSync(join(process.env.REFERENCE_DIR, 'sap', file), 'utf8');
}

export async function fromEdmx(file) {
  const edmx = read(file);
  return {
    name: /\/sap\/opu\/odata\/sap\/([^/]+)\/\$metadata/.exec(edmx)[1],
    sets: Object.fromEntries(await entitySetsOf(edmx)),
  };
}

function kindOf({ type, format, example = '' }) {
  if (type === 'boolean') return 'flag';
  if (format === 'decimal') return 'decimal';
  if (String(example).startsWith('/Date(')) return 'date';
  if (String(example).startsWith('PT')) return 'time';
  return type === 'string' ? 'text' : type;
}

export function fromOpenApi(file) {
  const { components, servers, paths } = JSON.parse(read(file));
  const types = Object.fromEntries(
    Object.keys(components.schemas).map((name) => [name, { fields: {}, navigations: {} }]),
  );
  for (const [name, { properties = {} }] of Object.entries(components.schemas)) {
    for (const [property, schema] of Object.entries(properties)) {
      const target = (schema.properties?.results?.items ?? schema).$ref?.split('/').at(-1);
      if (target) types[name].navigations[property] = { to: types[target], isMany: !schema.$ref };
      else types[name].fields[property] = kindOf(schema);
    }
  }
  const sets = Object.entries(types).filter(([name]) => paths[`/${name}`]?.get);
  return { name: servers[0].url.split('/').at(-1), sets: Object.fromEntries(sets) };
}
