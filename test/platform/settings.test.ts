import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseSettings } from '../../src/platform/settings.ts';

const example = JSON.parse(readFileSync('local.settings.example.json', 'utf8')).Values;

test('the example settings are valid, and a blank one takes its default', () => {
  expect(parseSettings({ ...example, BUSINESS_TIME_ZONE: '' }).BUSINESS_TIME_ZONE).toBe('UTC');
});

test('every missing setting is named at once', () => {
  expect(() => parseSettings({})).toThrow(/AUTH_ISSUER.*AUTH_AUDIENCE.*AUTH_JWKS_URL.*AzureWebJobsStorage/s);
});

test('an account name can stand in for the connection string', () => {
  const settings = { ...example, AzureWebJobsStorage: undefined, AzureWebJobsStorage__accountName: 'store1' };
  expect(parseSettings(settings).AzureWebJobsStorage__accountName).toBe('store1');
});

test("the issuer's keys are not read over plain http", () => {
  expect(() => parseSettings({ ...example, AUTH_JWKS_URL: 'http://issuer.example/keys' })).toThrow(/AUTH_JWKS_URL/);
});

test("a user-assigned identity needs the setting that the host's triggers go by", () => {
  const ServiceBus__clientId = '00000000-0000-4000-8000-000000000001';
  expect(() => parseSettings({ ...example, ServiceBus__clientId })).toThrow(
    /ServiceBus__credential: Must be managedidentity/,
  );
});
