import { describe, expect, test, vi } from 'vitest';
import { httpTriggers } from '../../src/local/host/http-triggers.ts';
import { indexFunctions, isEnabled } from '../../src/local/host/indexing.ts';

const http = (name, route, methods = ['GET']) => ({
  name,
  trigger: { type: 'httpTrigger', authLevel: 'anonymous', route, methods },
  invoke: async ({ http: { params } }) => ({ http: { statusCode: '200', headers: { name, ...params } } }),
});

test('LOCAL_SCHEDULES=off stops every timer that has no setting of its own, and nothing else', () => {
  const timer = (name) => ({ name, trigger: { type: 'timerTrigger' } });
  const functions = [timer('any'), timer('wanted'), http('route', 'x')];
  expect(functions.map(isEnabled)).toEqual([true, true, true]);
  vi.stubEnv('LOCAL_SCHEDULES', 'off');
  vi.stubEnv('AzureWebJobs_wanted_Disabled', 'false');
  expect(functions.map(isEnabled)).toEqual([false, true, true]);
});

describe('indexing', () => {
  test.each([
    [[http('a', 'administration/x')], /reserves/],
    [[http('runtimeInfo')], /reserves/],
    [[http('1st', 'x')], /name/],
    [[http('host', 'x')], /name/],
    [[http('a', 'x'), http('A', 'y')], /taken/],
    [[http('a', 'x'), http('b', '/X/', [])], /same route/],
    [[http('a', '%MISSING%')], /%MISSING% is not a setting/],
  ])('refuses what Azure refuses: %#', (functions, message) => {
    expect(() => indexFunctions(functions, {})).toThrow(message);
  });

  test('fills in settings, and lets methods share a route', () => {
    const indexed = indexFunctions([http('a', '%ROUTE%'), http('b', 'x', ['PUT'])], { ROUTE: 'x' });
    expect(indexed.map(({ trigger }) => trigger.route)).toEqual(['x', 'x']);
  });
});

describe('routing', () => {
  const handler = httpTriggers(
    [http('z', '{*path}'), http('recent', 'items/recent'), http('item', 'items/{id}')],
    'api',
  );
  test.each([
    ['/api/items/recent', { name: 'item', id: 'recent' }],
    ['/API/Items/a%2Fb%3Fc/', { name: 'item', id: 'a%2Fb?c' }],
    ['/api/items/a/b', { name: 'z', path: 'items/a/b' }],
    ['/api', { name: 'z', path: '' }],
    ['/apiary', undefined],
  ])('%s goes to %j, as in Azure', async (path, expected) => {
    const request = { method: 'GET', url: new URL(path, 'http://127.0.0.1'), headers: {}, body: Buffer.alloc(0) };
    expect((await handler(request))?.headers).toEqual(expected);
  });
});
