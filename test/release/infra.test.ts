import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { FLOWS } from '../../src/capabilities.ts';
import { MS_AN_INVOCATION } from '../../src/messages/flow.ts';
import { queueOf } from '../../src/messages/ledger.ts';
import { ROLES } from '../../src/platform/http/auth.ts';
import { parseSettings, settingsSchema } from '../../src/platform/settings/settings.ts';
import { bicep, startPredicting } from '../support/bicep.ts';

const GUID = '00000000-0000-4000-8000-000000000002';
const LEAST = { AZURE_ENV_NAME: 'test', AZURE_LOCATION: 'westeurope', QTS_API_CLIENT_ID: GUID };
const WITH_PEERS = {
  ...LEAST,
  QTS_SETTINGS: JSON.stringify({ S4_URL: 'https://s4.example', S4_USER: 'QTS' }),
  QTS_SECRETS: 'S4_PASSWORD, WAREHOUSE_SECRET_NORTH',
  QTS_ALERT_EMAILS: 'ops@example.com',
};
const host = JSON.parse(readFileSync('host.json', 'utf8'));
const { predict, stop } = startPredicting();
afterAll(stop);
const templates = {
  'Service Bus': (await predict(WITH_PEERS)).resources,
  'Storage Queues': (await predict({ ...LEAST, QTS_USE_SERVICE_BUS: 'false' })).resources,
};
const ofType = (resources, type) => resources.filter((resource) => resource.type === `Microsoft.${type}`);
const secondsOf = (span) => span.split(':').reduce((seconds, part) => seconds * 60 + Number(part), 0);

/** What only Azure knows is still an expression. It gets a value of the kind that the expression names. */
function settingsOf(resources) {
  const known = (value) => {
    if (!value.startsWith('[')) return value;
    if (value.endsWith('.clientId]')) return GUID;
    if (value.includes('defaultHostName')) return 'https://app.example';
    if (value.includes("'storage-{0}'")) return ofType(resources, 'Storage/storageAccounts')[0].name;
    return value.includes('loginEndpoint') ? `https://login.example/${GUID}${/\{0\}(\/[^']*)'/.exec(value)[1]}` : value;
  };
  const [{ properties }] = ofType(resources, 'Web/sites/config');
  return Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, known(value)]));
}

test.each(readdirSync('infra').filter((file) => /\.bicep(param)?$/.test(file)))(
  '%s compiles and lints with no warning',
  (file) => {
    const command = file.endsWith('param') ? 'build-params' : 'build';
    expect(bicep([command, `infra/${file}`, '--stdout'], WITH_PEERS)).toMatchObject({ status: 0, stderr: '' });
    expect(bicep(['lint', `infra/${file}`], WITH_PEERS)).toEqual({ status: 0, stdout: '', stderr: '' });
  },
);

describe.each(Object.entries(templates))('with %s', (broker, resources) => {
  const hasBus = broker === 'Service Bus';

  test('the app accepts its settings, and knows each of them', () => {
    const given = settingsOf(resources);
    expect(Boolean(parseSettings(given).ServiceBus__fullyQualifiedNamespace)).toBe(hasBus);
    const unknown = Object.keys(given).filter(
      (name) => !(name in settingsSchema.shape) && !/^(APPLICATIONINSIGHTS|WAREHOUSE_SECRET)_/.test(name),
    );
    expect(unknown).toEqual([]);
    expect(() => parseSettings({ ...given, AUTH_ISSUER: undefined })).toThrow('AUTH_ISSUER');
  });

  test('the identity has the roles that it needs and no more, and no key opens anything', () => {
    const roles = ofType(resources, 'Authorization/roleAssignments').map(({ properties }) => properties.description);
    expect(roles.sort()).toEqual(
      [
        ...[
          'Key Vault Secrets User',
          'Monitoring Metrics Publisher',
          'Storage Blob Data Owner',
          'Storage Table Data Contributor',
        ],
        ...(hasBus
          ? ['Azure Service Bus Data Receiver', 'Azure Service Bus Data Sender', 'Reader']
          : ['Storage Queue Data Contributor']),
      ].sort(),
    );
    expect(ofType(resources, 'Storage/storageAccounts')).toMatchObject([
      { properties: { allowSharedKeyAccess: false } },
    ]);
    expect(ofType(resources, 'ServiceBus/namespaces').map(({ properties }) => properties.disableLocalAuth)).toEqual(
      hasBus ? [true] : [],
    );
  });
});

const NETWORK = `/subscriptions/${GUID}/resourceGroups/hub/providers/Microsoft.Network/virtualNetworks/hub`;
const product = (...choices) =>
  choices.reduce((all, options) => all.flatMap((each) => options.map((option) => ({ ...each, ...option }))), [{}]);
const IN_A_NETWORK = product(
  [
    { QTS_ADDRESS_SPACE: '10.60.0.0/24' },
    { QTS_SUBNET_ID: `${NETWORK}/subnets/app`, QTS_ENDPOINT_SUBNET_ID: `${NETWORK}/subnets/endpoints` },
  ],
  [{}, { QTS_PRIVATE_ENDPOINTS: 'true' }, { QTS_PRIVATE_ENDPOINTS: 'true', QTS_PRIVATE_DNS_ZONES: 'false' }],
  [{}, { QTS_FIXED_ADDRESS: 'true' }],
);
const COMBINATIONS = product(
  [{}, ...IN_A_NETWORK],
  [{}, { QTS_SERVICE_BUS_TIER: 'Premium' }, { QTS_USE_SERVICE_BUS: 'false' }],
  [{}, { QTS_SEPARATE_BACKUPS: 'true' }],
);

test.each(COMBINATIONS)(
  'the options %j compile with no warning, and the app reaches all that it needs',
  async (options) => {
    const { diagnostics, resources } = await predict({ ...LEAST, ...options });
    expect(diagnostics).toEqual([]);
    const settings = parseSettings(settingsOf(resources));
    const accounts = ofType(resources, 'Storage/storageAccounts');
    expect(accounts.map(({ name }) => name)).toEqual([
      settings.AzureWebJobsStorage__accountName,
      ...(options.QTS_SEPARATE_BACKUPS ? [settings.BACKUP_STORAGE_ACCOUNT] : []),
    ]);
    expect(ofType(resources, 'Storage/storageAccounts/blobServices')).toMatchObject(
      accounts.map(() => ({ properties: { isVersioningEnabled: true, deleteRetentionPolicy: { enabled: true } } })),
    );

    // The app makes its own Storage Queues, and needs the right to.
    const hasBus = !options.QTS_USE_SERVICE_BUS;
    expect(ofType(resources, 'ServiceBus/namespaces/queues').map(({ name }) => name.split('/')[1])).toEqual(
      hasBus ? [...FLOWS.map(({ name }) => name), 'peers'].map(queueOf) : [],
    );
    const roles = ofType(resources, 'Authorization/roleAssignments').map(({ properties }) => properties.description);
    expect(roles.includes('Storage Queue Data Contributor')).toBe(!hasBus);

    const endpoints = ofType(resources, 'Network/privateEndpoints').map(
      ({ properties }) => properties.privateLinkServiceConnections[0].properties,
    );
    const closed = resources.filter(({ properties }) => properties?.publicNetworkAccess === 'Disabled');
    expect(new Set(endpoints.map((each) => each.privateLinkServiceId))).toEqual(new Set(closed.map(({ id }) => id)));
    const parts = [
      'blob',
      'table',
      ...(hasBus ? [] : ['queue']),
      'vault',
      ...(options.QTS_SERVICE_BUS_TIER ? ['namespace'] : []),
    ];
    expect(endpoints.flatMap(({ groupIds }) => groupIds)).toEqual(
      options.QTS_PRIVATE_ENDPOINTS ? [...parts, ...(options.QTS_SEPARATE_BACKUPS ? ['blob'] : [])] : [],
    );
    expect(ofType(resources, 'Network/privateDnsZones')).toHaveLength(
      options.QTS_PRIVATE_ENDPOINTS && !options.QTS_PRIVATE_DNS_ZONES ? parts.length : 0,
    );

    const [made] = ofType(resources, 'Network/virtualNetworks');
    const [gateway] = ofType(resources, 'Network/natGateways');
    expect([Boolean(made), Boolean(gateway)]).toEqual([
      Boolean(options.QTS_ADDRESS_SPACE),
      Boolean(options.QTS_FIXED_ADDRESS),
    ]);
    expect(ofType(resources, 'Web/sites')[0].properties.virtualNetworkSubnetId).toBe(
      made ? `${made.id}/subnets/app` : options.QTS_SUBNET_ID,
    );
    expect(made?.properties.subnets[0].properties.natGateway?.id).toBe(made && gateway?.id);
  },
);

test.each([
  [{ QTS_PRIVATE_ENDPOINTS: 'true' }, 'need a network'],
  [{ QTS_FIXED_ADDRESS: 'true' }, 'need a network'],
  [{ QTS_PRIVATE_ENDPOINTS: 'true', QTS_SUBNET_ID: `${NETWORK}/subnets/app` }, 'QTS_ENDPOINT_SUBNET_ID'],
])('the options %j are refused with their remedy', async (options, remedy) => {
  await expect(predict({ ...LEAST, ...options })).rejects.toThrow(remedy);
});

test('memory, always-ready instances and concurrency reach the app', async () => {
  const { resources } = await predict({
    ...LEAST,
    QTS_INSTANCE_MEMORY_MB: '4096',
    QTS_ALWAYS_READY: '2',
    QTS_HTTP_CONCURRENCY: '4',
  });
  expect(ofType(resources, 'Web/sites')[0].properties.functionAppConfig.scaleAndConcurrency).toMatchObject({
    instanceMemoryMB: 4096,
    alwaysReady: [{ name: 'http', instanceCount: 2 }],
    triggers: { http: { perInstanceConcurrency: 4 } },
  });
  expect(ofType(resources, 'KeyVault/vaults')[0].apiVersion >= '2026-02-01').toBe(true);
});

describe('the template and the app agree', () => {
  const resources = templates['Service Bus'];
  const queues = ofType(resources, 'ServiceBus/namespaces/queues');

  test('on the queues, and on the namespace', () => {
    const [namespace] = settingsOf(resources).ServiceBus__fullyQualifiedNamespace.split('.');
    expect(queues.map(({ name }) => name).sort()).toEqual(
      [...FLOWS.map(({ name }) => name), 'peers'].map((name) => `${namespace}/${queueOf(name)}`).sort(),
    );
  });

  test('on locks, their renewal, deliveries and the time-out of a function', () => {
    const timeout = secondsOf(host.functionTimeout);
    const renewal = secondsOf(host.extensions.serviceBus.maxAutoLockRenewalDuration);
    expect(renewal).toBeGreaterThanOrEqual(timeout);
    expect(timeout).toBeGreaterThan((2 * MS_AN_INVOCATION) / 1000);
    for (const { properties } of queues) {
      const lock = Number(/^PT(\d)M$/.exec(properties.lockDuration)[1]) * 60;
      expect(lock).toBeLessThanOrEqual(Math.min(renewal, 300));
      expect(properties).toMatchObject({
        maxDeliveryCount: host.extensions.queues.maxDequeueCount,
        requiresSession: false,
      });
    }
  });

  test('on the secrets, which come from its own vault', () => {
    const [{ name }] = ofType(resources, 'KeyVault/vaults');
    expect(settingsOf(resources).WAREHOUSE_SECRET_NORTH).toBe(
      `@Microsoft.KeyVault(VaultName=${name};SecretName=WAREHOUSE-SECRET-NORTH)`,
    );
    expect(ofType(resources, 'Web/sites')[0].properties.keyVaultReferenceIdentity).toContain('userAssignedIdentities');
  });

  test('on the alerts, whose log lines are never sampled away', () => {
    const queries = ofType(resources, 'Insights/scheduledQueryRules').map(
      ({ properties }) => properties.criteria.allOf[0].query,
    );
    expect(queries.sort()).toEqual(
      readdirSync('infra/alerts')
        .map((file) => readFileSync(`infra/alerts/${file}`, 'utf8'))
        .sort(),
    );
    expect(host.logging.applicationInsights.samplingSettings.excludedTypes.split(';')).toContain('Trace');
  });

  test("on the workbook's queries", () => {
    const { items } = JSON.parse(ofType(resources, 'Insights/workbooks')[0].properties.serializedData);
    expect(items.map(({ content }) => content.query).sort()).toEqual(
      readdirSync('infra/workbook')
        .map((file) => readFileSync(`infra/workbook/${file}`, 'utf8'))
        .sort(),
    );
  });

  test('on what azd deploys, and where', () => {
    const [site] = ofType(resources, 'Web/sites');
    const [, service, dist] = /services:\n {2}(\w+):.*dist: (\S+)/s.exec(readFileSync('azure.yaml', 'utf8'));
    expect(site).toMatchObject({
      tags: { 'azd-service-name': service },
      properties: { functionAppConfig: { runtime: { name: 'node', version: '22' } } },
    });
    expect(readdirSync(dist)).toContain('host.json');
  });

  test("on the roles in Entra's manifest", () => {
    const { appRoles } = JSON.parse(readFileSync('infra/entra-app.json', 'utf8'));
    expect(appRoles.map(({ value }) => value)).toEqual(expect.arrayContaining(ROLES));
    expect(new Set(appRoles.map(({ id }) => id)).size).toBe(appRoles.length);
  });
});
