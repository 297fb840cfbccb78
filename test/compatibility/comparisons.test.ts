import { expect, test } from 'vitest';
import { apiBreaks } from './support/api-breaks.ts';
import { lossesOf } from './support/losses.ts';
import { readRelease } from './support/releases.ts';
import { surfaceBreaks } from './support/surface-breaks.ts';

const { openApi, surface } = readRelease('98fa5a6');

function changed(original, change) {
  const copy = structuredClone(original);
  change(copy);
  return copy;
}
const sweeps = ({ paths }) => paths['/api/ops/sweeps/{id}'];
const quotes = ({ paths }) => paths['/api/quotes'].get;
const replay = ({ paths }) => paths['/api/ops/replays'].post.requestBody.content['application/json'].schema;

test.each([
  ['GET /api/ops/sweeps/{id} is gone', (api) => delete sweeps(api).get],
  ['GET /api/ops/sweeps/{id} is no longer called getSweep', (api) => delete sweeps(api).get.operationId],
  ['GET /api/ops/sweeps/{id} no longer admits ops', (api) => sweeps(api).get.security.splice(0, 1, { bearer: ['x'] })],
  ['GET /api/ops/sweeps/{id} 404 is gone', (api) => delete sweeps(api).get.responses[404]],
  ['GET /api/ops/sweeps 200.items[].status is gone', (api) => delete api.components.schemas.Sweep.properties.status],
  ['GET /api/quotes query cursor is gone', (api) => quotes(api).parameters.shift()],
  [
    'GET /api/quotes query cursor is newly required',
    (api) => Object.assign(quotes(api).parameters[0], { required: true }),
  ],
  ['POST /api/ops/replays body.flow is gone', (api) => delete replay(api).properties.flow],
  ['POST /api/ops/replays body.flow is newly required', (api) => Object.assign(replay(api), { required: ['flow'] })],
  ['POST /api/ops/replays body.status can no longer be "dead"', (api) => replay(api).properties.status.enum.shift()],
  [
    'POST /api/ops/replays body.perSecond no longer defaults to 10',
    (api) => delete replay(api).properties.perSecond.default,
  ],
  [
    'GET /api/ops/sweeps 200.items[].status can no longer be "running"',
    (api) => api.components.schemas.Sweep.properties.status.enum.shift(),
  ],
  [
    'GET /api/ops/sweeps 200.items[].id can no longer be string',
    (api) => Object.assign(api.components.schemas.Sweep.properties.id, { type: 'number' }),
  ],
])('the comparison of documents finds that %s', (found, change) => {
  expect(apiBreaks(openApi, changed(openApi, change))).toContain(found);
});

test('a schema may be renamed, split and added to', () => {
  const reshaped = changed(openApi, ({ components: { schemas } }) => {
    const { status, ...others } = schemas.Sweep.properties;
    schemas.SweepStatus = { anyOf: [...status.enum, 'paused'].map((value) => ({ type: 'string', const: value })) };
    schemas.SweepCounts = { ...schemas.Sweep, properties: others };
    const more = { properties: { status: { $ref: '#/components/schemas/SweepStatus' }, added: { type: 'string' } } };
    schemas.Sweep = { allOf: [{ $ref: '#/components/schemas/SweepCounts' }, more] };
  });
  expect(apiBreaks(openApi, reshaped)).toEqual([]);
});

test.each([
  ['settings.S4_CLIENT is gone', ({ settings }) => delete settings.properties.S4_CLIENT],
  [
    'settings.RETENTION_DAYS no longer defaults to 90',
    ({ settings }) => delete settings.properties.RETENTION_DAYS.default,
  ],
  ['qts doctor is gone', ({ commands }) => delete commands['qts doctor']],
  ['qts batches upload --verify is gone', ({ commands }) => delete commands['qts batches upload']['--verify']],
  [
    'qts doctor --x is newly required',
    ({ commands }) => Object.assign(commands['qts doctor'], { '--x': { isRequired: true } }),
  ],
  ['table accounts.prsCode is gone', ({ tables }) => delete tables.accounts.rowSchema.properties.prsCode],
  ['functions.expireQuotes is gone', ({ functions }) => delete functions.expireQuotes],
  ['roles.ops is gone', ({ roles }) => delete roles.ops],
  [
    'package.entryPoints../rules.types.XmlElement is gone',
    (now) => delete now.package.entryPoints['./rules'].types.XmlElement,
  ],
])('the comparison of surfaces finds that %s', (found, change) => {
  expect(surfaceBreaks(surface, changed(surface, change))).toEqual([found]);
});

test('an answer may gain a field, but not lose or change one, nor lose an item', () => {
  const was = { a: null, b: [{ c: 1 }] };
  expect(lossesOf(was, { a: null, b: [{ c: 1, d: 2 }], e: 3 })).toEqual([]);
  expect(lossesOf(was, { b: [{ c: 2 }] })).toEqual(['a is gone', 'b.0.c was 1 and is 2']);
  expect(lossesOf(was, { a: null, b: [] })).toEqual(['b had 1 items and has 0']);
});
