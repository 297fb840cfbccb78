import { createConfig, lintFromString } from '@redocly/openapi-core';
import { unzipSync, zipSync } from 'fflate';
import { afterAll, describe, expect, test } from 'vitest';
import { readExtract } from '../../src/cli/commands/recipes.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { batchFile } from '../support/batches.ts';
import { jobOf } from '../support/jobs.ts';
import { event, messagesOf } from '../support/messages.ts';
import { quotesOf } from '../support/quotes.ts';
import { recipe, zipOfTables } from '../support/recipes.ts';

const app = await startApp({ env: onlyFlows('delivery', 'recipe', 'pricing') });
afterAll(() => app.stop());
await app.setClock('2027-02-01T12:00:00Z');
const [quotes, messages] = [quotesOf(app), messagesOf(app)];

const { body: document, text: source } = await app.get('/api/openapi.json');
const { schemas } = document.components;
const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
);
const QUOTE = document.paths['/api/quotes/validate'].post.requestBody.content['application/json'].example;

describe('the document', () => {
  test("passes Redocly's recommended rules without a warning", async () => {
    const problems = await lintFromString({ source, config: await createConfig({ extends: ['recommended'] }) });
    expect(problems.map(({ ruleId, message, location }) => `${ruleId} ${location[0].pointer}: ${message}`)).toEqual([]);
  });

  test('gives each schema a name that a person chose, and describes each tag', () => {
    expect(Object.keys(schemas).filter((name) => !/^[A-Z][A-Za-z]+$/.test(name))).toEqual([]);
    expect(new Set(document.tags.map(({ name }) => name))).toEqual(new Set(operations.flatMap(({ tags }) => tags)));
  });

  test('has a field with a default as optional in a request, and as always there in an answer', () => {
    expect(schemas.Quote.required).not.toContain('finalConsignee');
    expect(JSON.stringify(schemas)).not.toContain('"default":null');
    expect(schemas.StoredQuote.required).toEqual(Object.keys(schemas.StoredQuote.properties));
    const line = schemas.StoredQuote.properties.lines.items;
    expect(line.required).toEqual(expect.arrayContaining(['price', 'pricePerReleaseOrder', 'orderVolumes']));
    expect(line.properties.annualVolume.type).toBe('string');
  });

  test('gives each field of an answer a type, and leaves room for new fields', () => {
    const faults = [];
    const seen = new Set();
    function look(schema, path) {
      if (!schema || seen.has(schema)) return;
      seen.add(schema);
      const name = schema.$ref?.split('/').at(-1);
      if (name) return look(schemas[name], name);
      const options = schema.anyOf ?? schema.oneOf;
      if (!(schema.type ?? options) || schema.additionalProperties === false) faults.push(path);
      for (const inner of [schema.items, ...(options ?? [])]) look(inner, path);
      for (const [field, inner] of Object.entries(schema.properties ?? {})) look(inner, `${path}.${field}`);
    }
    for (const { operationId, responses } of operations)
      for (const { content } of Object.values(responses)) look(content['application/json']?.schema, operationId);
    expect(faults).toEqual([]);
  });
});

async function submitted(id) {
  await quotes.create(id, QUOTE);
  return { id, user: (await quotes.act(id, 'submit')).body.awaitedApprovers[0] };
}

// Made now, or it would wait for its turn behind the example's.
const conversion = await jobOf(app, 'recipes/conversions', zipOfTables(recipe(1)), { source: 'ERP1' });

/** For an example that acts on something: makes that, and answers the path's parameters and who is to call. */
const SET_UP = {
  submitQuote: (id) => quotes.create(id, QUOTE),
  approveQuote: submitted,
  rejectQuote: submitted,
  recallQuote: async (id) => ({ id: (await submitted(id)).id }),
  activateQuote: (id) => quotes.approved(id, QUOTE).then(() => ({ id })),
  cancelQuote: (id) => quotes.create(id, QUOTE),
  copyQuote: (id) => quotes.create(id, QUOTE),
  replayMessage: () => messages.outcomeOf(event('Unheard', '80000001')),
  discardMessage: async () => messages.until(await messages.post(event('Created', '89999999')), 'retrying'),
  async cancelBatchUpload() {
    await app.post('/api/ops/peers/brh/pause', { comment: 'So that the upload waits.' });
    return (await app.post('/api/batches/uploads', batchFile('M', 1))).body;
  },
  verifyRecipeLoad: () => conversion,
};

async function fileAt(place, folder) {
  if (!place.startsWith('/')) return readExtract(place);
  const { bytes } = await app.get(place);
  return folder ? zipSync(unzipSync(bytes, { filter: ({ name }) => name.startsWith(`${folder}/`) })) : bytes;
}

async function sendExample({ operationId, path, method, parameters, requestBody }, moreQuery = {}) {
  const [type, { example, examples }] = Object.entries(requestBody.content)[0];
  const { 'x-file': file, 'x-folder': folder } = examples?.file ?? {};
  expect(example ?? file, 'Give the route an `example`').toBeDefined();
  const examplesIn = (place) =>
    Object.fromEntries(
      parameters.filter((each) => each.in === place && 'example' in each).map((each) => [each.name, each.example]),
    );
  const { user = 'sales@example.com', ...params } = {
    ...examplesIn('path'),
    ...(await SET_UP[operationId]?.(operationId)),
  };
  const query = new URLSearchParams({ ...examplesIn('query'), ...moreQuery });
  const filled = (address) => address.replace(/\{(\w+)\}/g, (_, name) => params[name]);
  const body = example ?? (await fileAt(filled(file), folder));
  return app.as(user)[method](`${filled(path)}?${query}`, body, type === '*/*' ? {} : { 'content-type': type });
}

describe('examples', () => {
  const named = (name) => operations.find(({ operationId }) => operationId === name);

  test.each(operations.filter(({ requestBody }) => requestBody))('$operationId takes its own', async (operation) => {
    const { status, text } = await sendExample(operation);
    expect(status, text).toBeLessThan(300);
  });

  test('those that are carried out later are sound too', async () => {
    expect((await sendExample(named('acceptOrder'), { dryRun: true })).body).toMatchObject({ findings: [] });
    expect((await sendExample(named('startBatchUpload'), { dryRun: true })).body).toMatchObject({
      counts: { valid: 1, rejected: 0 },
    });
    for (const name of ['startPricingRun', 'acceptDeliveryEvents']) {
      const { body } = await sendExample(named(name));
      expect(await messages.settled((body.items?.[0] ?? body).id)).toMatchObject({ status: 'done' });
    }
  });
});

describe('what a GET returns', () => {
  const faultsOf = ({ status, body }) => [status, ...body.errors.map(({ path }) => path)];

  test('can be PUT back, as it is or changed, and validated', async () => {
    await submitted('back');
    const read = await quotes.get('back');
    expect((await quotes.edit('back', read)).body).toEqual(read);
    expect((await app.post('/api/quotes/validate', read)).body).toEqual(
      (await app.post('/api/quotes/validate', QUOTE)).body,
    );

    read.lines[1].annualVolume = '7000';
    const { body } = await quotes.edit('back', { ...read, status: 'approved', revision: 99 });
    expect(body).toMatchObject({ status: 'draft', revision: read.revision + 1, lines: read.lines });
  });

  test('is still refused with a misspelt field, or an answer field in the wrong place', async () => {
    const read = await quotes.create('misspelt', QUOTE);
    const body = {
      ...read,
      statuss: 'draft',
      active: true,
      lines: [{ ...read.lines[0], discont: '1', constructor: 1 }],
    };
    const faults = [400, 'lines[0].discont', 'lines[0].constructor', 'statuss', 'active'];
    expect(faultsOf(await quotes.edit('misspelt', body))).toEqual(faults);
    expect(faultsOf(await app.post('/api/quotes/validate', body))).toEqual(faults);
  });

  test("is refused under another quote's id", async () => {
    const read = await quotes.create('2027/ä', QUOTE);
    expect((await quotes.edit('2027/ä', read)).status).toBe(200);
    expect(faultsOf(await app.put('/api/quotes/copy', read))).toEqual([400, 'id']);
    expect((await app.put('/api/quotes/copy', { ...read, id: undefined })).status).toBe(201);
  });

  test('of each configuration table can be posted back, as the page or as its items', async () => {
    for (const { name } of await app.all('/api/config')) {
      const { body: page } = await app.get(`/api/config/${name}`);
      if (page.items.length === 0) continue;
      for (const body of [page, page.items])
        expect((await app.post(`/api/config/${name}`, body)).body).toMatchObject({ unchanged: page.items.length });
    }
  });

  test('of a configuration table never replaces it as a page, which may lack rows', async () => {
    const { body: page } = await app.get('/api/config/products?limit=1');
    expect((await app.post('/api/config/products?replace=true', page)).body.code).toBe('INVALID_REQUEST');
    expect((await app.post('/api/config/products', { ...page, dryRun: true })).status).toBe(400);
  });
});
