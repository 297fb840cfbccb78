import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser } from 'fast-xml-parser';

// Both readers answer { name, sets: { [set]: type } }, where a type is { fields, navigations } as in the sandbox.

function read(file) {
  if (!process.env.REFERENCE_DIR)
    throw new Error("Set REFERENCE_DIR to the folder whose sap/ holds SAP's metadata files.");
  return readFileSync(join(process.env.REFERENCE_DIR, 'sap', file), 'utf8');
}

const EDM = {
  'Edm.String': 'text',
  'Edm.Decimal': 'decimal',
  'Edm.DateTime': 'date',
  'Edm.Time': 'time',
  'Edm.Boolean': 'flag',
};
const LISTS = ['EntityType', 'Property', 'NavigationProperty', 'Association', 'End', 'EntitySet', 'link'];
const local = (qualified) => qualified.split('.').at(-1);

export function fromEdmx(file) {
  const options = { ignoreAttributes: false, attributeNamePrefix: '', removeNSPrefix: true };
  const parser = new XMLParser({
    ...options,
    isArray: (name, _path, _isLeaf, isAttribute) => !isAttribute && LISTS.includes(name),
  });
  const schema = parser.parse(read(file)).Edmx.DataServices.Schema;
  const types = Object.fromEntries(schema.EntityType.map(({ Name }) => [Name, { fields: {}, navigations: {} }]));
  for (const { Name, Property, NavigationProperty = [] } of schema.EntityType) {
    for (const property of Property) types[Name].fields[property.Name] = EDM[property.Type] ?? property.Type;
    for (const { Name: name, Relationship, ToRole } of NavigationProperty) {
      const { End } = schema.Association.find((association) => association.Name === local(Relationship));
      const end = End.find(({ Role }) => Role === ToRole);
      types[Name].navigations[name] = { to: types[local(end.Type)], isMany: end.Multiplicity === '*' };
    }
  }
  const addressable = schema.EntityContainer.EntitySet.filter((set) => set.addressable !== 'false');
  return {
    name: schema.link[0].href.split('/').at(-2),
    sets: Object.fromEntries(addressable.map(({ Name, EntityType }) => [Name, types[local(EntityType)]])),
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
