import { STATUS_CODES } from 'node:http';
import type * as z from 'zod';
import type { Body } from './bodies.ts';
import { type JsonSchema, JsonSchemas } from './json-schemas.ts';
import { problemSchema } from './problem.ts';
import type { Example, RouteContract } from './route.ts';

type Json = Record<string, unknown>;

interface Webhook {
  name: string;
  description: string;
  schema: z.ZodType;
}

/** A route's tag is the first part of its path, and `tags` describes each. */
export function openApiDocument(
  routes: readonly RouteContract[],
  version: string,
  tags: Record<string, string>,
  webhooks: readonly Webhook[],
): Json {
  const schemas = new JsonSchemas();
  const paths: Record<string, Json> = {};
  for (const route of routes) {
    const path = `/api/${route.path}`;
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation(route, schemas) };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Quote to Ship',
      version,
      description: "The backend between a manufacturer's CRM, SAP and warehouses. The examples fit its sample data.",
      license: { name: 'Proprietary', identifier: 'LicenseRef-Proprietary' },
    },
    servers: [{ url: '/', description: 'The app that serves this document.' }],
    tags: Object.entries(tags).map(([name, description]) => ({ name, description })),
    paths,
    webhooks: Object.fromEntries(
      webhooks.map((webhook) => [webhook.name, { post: webhookOperation(webhook, schemas) }]),
    ),
    components: {
      schemas: schemas.named,
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    },
  };
}

function operation(route: RouteContract, schemas: JsonSchemas): Json {
  const { body, roles, example } = route;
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
      ...parameters('path', route.params && schemas.ofParameters(route.params), example?.params),
      ...parameters('query', route.query && schemas.ofParameters(route.query), example?.query),
      ...Object.entries(headers).map(([name, description]) => ({
        name,
        in: 'header',
        description,
        schema: { type: 'string' },
      })),
    ],
    ...(body && { requestBody: requestBody(body, example, schemas) }),
    responses: responses(route, schemas),
  };
}

function webhookOperation({ name, description, schema }: Webhook, schemas: JsonSchemas): Json {
  const signature = ['webhook-id', 'webhook-timestamp', 'webhook-signature'];
  return {
    operationId: `on.${name}`.replace(/[.-](\w)/g, (_, letter: string) => letter.toUpperCase()),
    summary: description,
    tags: ['events'],
    security: [],
    parameters: signature.map((header) => ({
      name: header,
      in: 'header',
      description: 'As Standard Webhooks has it. Sent if the subscription names a secret.',
      schema: { type: 'string' },
    })),
    requestBody: { required: true, content: { 'application/cloudevents+json': { schema: schemas.ofAnswer(schema) } } },
    responses: {
      '2XX': { description: 'Taken.' },
      '4XX': { description: 'Refused, which makes a dead letter. 408 and 429 are tried again.' },
      '5XX': { description: 'Tried again later.' },
    },
  };
}

function parameters(place: 'path' | 'query', object: JsonSchema | undefined, examples: Json = {}): Json[] {
  return Object.entries(object?.properties ?? {}).map(([name, schema]) => ({
    name,
    in: place,
    required: object?.required?.includes(name) ?? false,
    schema,
    example: examples[name],
  }));
}

function requestBody(body: Body<unknown>, example: Example | undefined, schemas: JsonSchemas): Json {
  const byType = content(body.content, (schema) => schemas.ofBody(schema));
  const [first] = Object.values(byType);
  if (first && example && 'body' in example) first.example = example.body;
  if (first && example && 'file' in example) {
    const { file, folder } = example;
    const source = file.startsWith('/')
      ? `What GET ${file} answers`
      : `The package's ${file}, zipped if it is a folder`;
    const summary = `${source}${folder ? `, with only its folder ${folder}` : ''}.`;
    first.examples = { file: { summary, 'x-file': file, 'x-folder': folder } };
  }
  return { description: body.description, required: !body.optional, content: byType };
}

function responses(route: RouteContract, schemas: JsonSchemas): Json {
  const describe = (schema: z.ZodType): JsonSchema => schemas.ofAnswer(schema);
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

function content(
  byType: Record<string, z.ZodType | null>,
  describe: (schema: z.ZodType) => JsonSchema,
): Record<string, Json> {
  return Object.fromEntries(
    Object.entries(byType).map(([type, schema]) => [type, schema ? { schema: describe(schema) } : {}]),
  );
}
