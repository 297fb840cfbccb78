import { writeFileSync } from 'node:fs';
import * as z from 'zod';
import { ROUTES } from '../functions/routes.ts';
import { aliasOf, objectOf, typeOf, union } from './json-schema-types.js';

// Writes the client's types from the OpenAPI document. They are types only, so the build and the tests do without.

const document = await ROUTES.find(({ name }) => name === 'getOpenApi').handle();

const membersIn = (place, { parameters }) =>
  parameters
    .filter((parameter) => parameter.in === place)
    .map(({ schema, ...rest }) => ({ description: schema.description, ...rest, type: typeOf(schema) }));

/** The document has a flag as the text that it travels as, and cannot say that a query takes any name. */
function queryOf(route, operation) {
  if (!route.query) return undefined;
  const parsed = z.toJSONSchema(route.query, { io: 'output', unrepresentable: 'any' });
  const members = membersIn('query', operation).map((member) => {
    const type = parsed.properties?.[member.name]?.type === 'boolean' ? 'boolean' : member.type;
    return { ...member, type: member.required ? type : `${type} | null | undefined` };
  });
  return objectOf(members, parsed.properties && parsed.additionalProperties && 'unknown');
}

function bodyOf({ content }) {
  const forms = Object.values(content).map(({ schema }) => (schema ? typeOf(schema) : 'string'));
  const json = Object.keys(content).some((type) => type.endsWith('json') && !content[type].schema) ? ['object'] : [];
  return union([...forms, ...json, 'Uint8Array', 'Blob']);
}

function callOf(route, operation) {
  const { requestBody } = operation;
  const params = membersIn('path', operation);
  const headers = [...membersIn('header', operation), ...(requestBody ? [{ name: 'Content-Type' }] : [])];
  const parts = [
    { name: 'params', type: params.length > 0 && objectOf(params), required: true },
    {
      name: 'query',
      type: queryOf(route, operation),
      required: membersIn('query', operation).some((each) => each.required),
    },
    { name: 'body', type: requestBody && bodyOf(requestBody), required: requestBody?.required },
    { name: 'headers', type: objectOf(headers.map((header) => ({ ...header, type: 'string | undefined' }))) },
    { name: 'signal', type: 'AbortSignal' },
  ];
  return objectOf(parts.map((part) => (part.type ? part : { name: part.name, type: 'undefined' })));
}

function answerOf({ responses }) {
  const successes = Object.entries(responses).filter(([status]) => status < 300);
  const schemas = successes.map(([, { content }]) => content?.['application/json']?.schema);
  return union(schemas.map((schema) => (schema ? typeOf(schema) : 'undefined')));
}

const member = (name, type, description) => ({ name, type, description, required: true });
const routes = ROUTES.map((route) => {
  const operation = document.paths[`/api/${route.path}`][route.method.toLowerCase()];
  const type = objectOf([member('call', callOf(route, operation)), member('answer', answerOf(operation))]);
  return member(`${route.method} /api/${route.path}`, type, route.summary);
});
const schemas = Object.entries(document.components.schemas);
const declarations = [
  '// Written by `npm run types`.',
  `export interface Routes ${objectOf(routes)}`,
  `export interface Schemas ${objectOf(schemas.map(([name, { description }]) => member(name, aliasOf(name), description)))}`,
  ...schemas.map(([name, schema]) => `export type ${aliasOf(name)} = ${typeOf(schema)};`),
];
writeFileSync('src/client/routes.generated.ts', `${declarations.join('\n\n')}\n`);
