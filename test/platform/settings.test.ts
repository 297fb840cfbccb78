import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseSettings, settingsSchema } from '../../src/platform/settings/settings.ts';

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

const NAMES = Object.keys(settingsSchema.shape);

test('the example file is valid, and has no setting that the app does not know', () => {
  expect(parseSettings(example).AUTH_AUDIENCE).toBe(example.AUTH_AUDIENCE);
  expect(Object.keys(example).filter((name) => !NAMES.includes(name))).toEqual(['FUNCTIONS_WORKER_RUNTIME']);
});

test('the settings page has each setting, with its default, and no other', () => {
  const rows = readFileSync('docs/settings.md', 'utf8')
    .match(/^\| `.*/gm)
    .map((row) => row.split('|').map((cell) => cell.trim()));
  const documented = Object.fromEntries(
    rows.flatMap(([, names, shown]) => names.match(/[\w…]+/g).map((name) => [name, shown])),
  );
  expect(Object.keys(documented).sort()).toEqual([...NAMES, 'WAREHOUSE_SECRET_…', 'WEBHOOK_SECRET_…'].sort());
  for (const name of NAMES) {
    const absent = settingsSchema.shape[name].safeParse(undefined);
    const shown = documented[name]
      .match(/^(?:`(.*)`|(Required))$/)
      ?.slice(1)
      .join('');
    expect([name, shown]).toEqual([name, absent.success ? absent.data?.toString() : 'Required']);
  }
});

test('a secret that Key Vault has not supplied leaves its peer unconfigured, and is never used as a password', () => {
  const reference = '@Microsoft.KeyVault(VaultName=v;SecretName=s)';
  const secrets = { S4_PASSWORD: reference, BRH_SERVICE_KEY: reference, WAREHOUSE_SECRET_A: reference };
  const peers = { S4_URL: 'https://s4.example', S4_USER: 'U', BRH_URL: 'https://brh.example' };
  const settings = parseSettings({ ...example, ...peers, ...secrets });
  expect(settings.unresolved).toEqual(Object.keys(secrets));
  expect([settings.S4_URL, settings.S4_PASSWORD, settings.BRH_URL, settings.rowSecrets.size]).toEqual([
    undefined,
    undefined,
    undefined,
    0,
  ]);
});
