// openapi-typescript needs TypeScript 5 as a peer, which npm cannot install beside 7. This covers what Zod writes.

const PLAIN = { string: 'string', number: 'number', integer: 'number', boolean: 'boolean', null: 'null' };

export function union(types) {
  return [...new Set(types)].join(' | ') || 'never';
}

/** An object type, from members `{ name, type, required, description }` and the type of any others. */
export function objectOf(members, others) {
  const lines = members.flatMap(({ name, type, required, description }) => [
    ...(description ? [`/** ${description.replaceAll('*/', '*\\/')} */`] : []),
    `${JSON.stringify(name)}${required ? '' : '?'}: ${type};`,
  ]);
  if (others) lines.push(`[name: string]: ${members.length > 0 ? 'unknown' : others};`);
  if (lines.length === 0) return '{ [name: string]: never }';
  return `{\n${lines.join('\n').replace(/^/gm, '  ')}\n}`;
}

/** A named schema's type, which no global such as Blob can clash with. */
export function aliasOf(name) {
  return `${name.replace(/\W/g, '_')}Json`;
}

/** The TypeScript type of a JSON schema. */
export function typeOf(schema) {
  if (schema.$ref) return aliasOf(schema.$ref.split('/').at(-1));
  if ('const' in schema) return JSON.stringify(schema.const);
  if (schema.enum) return union(schema.enum.map((value) => JSON.stringify(value)));
  if (Array.isArray(schema.type)) return union(schema.type.map((type) => typeOf({ ...schema, type })));
  if (PLAIN[schema.type]) return PLAIN[schema.type];
  if (schema.anyOf ?? schema.oneOf) return union((schema.anyOf ?? schema.oneOf).map(typeOf));
  if (schema.allOf) return schema.allOf.map((part) => `(${typeOf(part)})`).join(' & ');
  if (schema.type === 'array') return arrayType(schema);
  return schema.type === 'object' ? objectType(schema) : 'unknown';
}

function arrayType({ items, prefixItems }) {
  if (!prefixItems) return `Array<${typeOf(items ?? {})}>`;
  return `[${[...prefixItems.map(typeOf), ...(items ? [`...Array<${typeOf(items)}>`] : [])].join(', ')}]`;
}

function objectType({ properties = {}, required = [], propertyNames, additionalProperties: others }) {
  // A record whose keys are an enum.
  const keyed = others && propertyNames?.enum?.map((name) => [name, others]);
  const members = (keyed || Object.entries(properties)).map(([name, schema]) => ({
    ...{ name, description: schema.description },
    ...{ type: typeOf(schema), required: required.includes(name) },
  }));
  return objectOf(members, others && !keyed && typeOf(Object(others)));
}
