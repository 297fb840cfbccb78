import { STATUS_CODES } from 'node:http';
import * as z from 'zod';
import { problemSchema } from './problem.ts';
import type { RouteContract } from './route.ts';

type JsonSchema = z.core.JSONSchema.BaseSchema;
type Describe = (schema: z.ZodType) => JsonSchema;
type Json = Record<string, unknown>;

export function openApiDocument(routes: readonly RouteContract[], version: string): Json {
  const schemas: Json = {};
  const describe: Describe = (schema) => {
    const json = JSON.stringify(z.toJSONSchema(schema, { io: 'input' }));
    const {
      $schema: _,
      $defs,
      ...own
    }: JsonSchema = JSON.parse(json.replaceAll('"#/$defs/', '"#/components/schemas/'));
    Object.assign(schemas, $defs);
    return own;
  };
  const paths: Record<string, Json> = {};
  for (const route of routes) {
    const path = `/api/${route.path}`;
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route, describe) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Quote to Ship', version },
    paths,
    components: { schemas, securitySchemes: { bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } } },
  };
}

function operation(route: RouteContract, describe: Describe): Json {
  const { body, roles } = route;
  const headers = {
    ...route.headers,
    ...(roles !== 'open' && { 'X-Acting-User': 'The person on whose behalf a system with the role act-as calls.' }),
    'X-Correlation-Id': 'Repeated on the response and in the logs.',
  };
  return {
    operationId: route.name,
    summary: route.summary,
    tags: route.path.split('/', 1),
    security: roles === 'open' ? [] : roles.map((role) => ({ bearer: [role] })),
    parameters: [
      ...parameters('path', route.params && describe(route.params)),
      ...parameters('query', route.query && describe(route.query)),
      ...Object.entries(headers).map(([name, description]) => ({
        name,
        in: 'header',
        description,
        schema: { type: 'string' },
      })),
    ],
    ...(body && { requestBody: { required: !body.optional, content: content(body.content, describe) } }),
    responses: responses(route, describe),
  };
}

function parameters(place: 'path' | 'query', object: JsonSchema | undefined): Json[] {
  return Object.entries(object?.properties ?? {}).map(([name, schema]) => ({
    name,
    in: place,
    required: object?.required?.includes(name) ?? false,
    schema,
  }));
}

function responses(route: RouteContract, describe: Describe): Json {
  const downloads = Object.fromEntries((route.downloads ?? []).map((type) => [type, null]));
  const success = content({ ...(route.response && { 'application/json': route.response }), ...downloads }, describe);
  const problem = content({ 'application/problem+json': problemSchema }, describe);
  const refusals = [
    400,
    503,
    ...(route.roles === 'open' ? [] : [401, 403]),
    ...(route.body ? [413, 415] : []),
    ...(route.refusals ?? []),
  ];
  return Object.fromEntries(
    [...(route.statuses ?? [200]), ...refusals].map((status) => [
      status,
      { description: STATUS_CODES[status], content: status < 400 ? success : problem },
    ]),
  );
}

function content(byType: Record<string, z.ZodType | null>, describe: Describe): Json {
  return Object.fromEntries(
    Object.entries(byType).map(([type, schema]) => [type, schema ? { schema: describe(schema) } : {}]),
  );
}
