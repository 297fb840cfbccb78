import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { ROLES } from '../../src/platform/http/auth.ts';
import { startGraph } from '../support/graph.ts';
import { qtsFor } from '../support/qts.ts';

const PERSON = randomUUID();
const ALL = [
  ...['--business-unit', 'Öle und Fette', '--table', 'accounts', '--console', 'https://app.example', '--event-grid'],
  ...['--grant', `ops=${PERSON}`, `pricing.read.Öle und Fette=${PERSON}`],
];

async function newTenant() {
  const graph = await startGraph([PERSON]);
  onTestFinished(graph.stop);
  const register = (...args) =>
    qtsFor(graph.url)('register', '--graph', graph.url, '--graph-token', 'graph-token', ...args);
  return { graph, register };
}

test('a dry run names each change and makes none, a run makes them, and a second finds nothing to do', async () => {
  const { graph, register } = await newTenant();
  const planned = JSON.parse((await register(...ALL, '--dry-run', '--json')).stdout);
  expect(graph.writes).toBe(0);
  const { clientId, changes } = JSON.parse((await register(...ALL, '--json')).stdout);
  expect([changes.length, graph.writes]).toEqual([planned.changes.length, planned.changes.length]);

  const { applications, assignments, oauth2PermissionGrants } = graph.tenant;
  expect(applications).toMatchObject([
    {
      identifierUris: [`api://${clientId}`],
      spa: { redirectUris: ['https://app.example/api/console/'] },
      api: { requestedAccessTokenVersion: 2, preAuthorizedApplications: [{}] },
      requiredResourceAccess: [{ resourceAccess: [{}] }, { resourceAccess: [{}, {}, {}] }],
    },
  ]);
  expect(applications[0].appRoles.map(({ value }) => value)).toEqual(
    expect.arrayContaining([...ROLES, 'pricing.read.*', 'config.write.accounts']),
  );
  expect(assignments.map(({ role }) => role)).toEqual([
    'ops',
    'pricing.read.%C3%96le%20und%20Fette',
    'deliveries.write',
  ]);
  expect(oauth2PermissionGrants.map(({ scope }) => scope)).toEqual(['access', 'openid profile offline_access']);

  expect(await register(...ALL)).toMatchObject({ code: 0, stdout: expect.stringContaining('Nothing is missing.') });
  expect(graph.writes).toBe(changes.length);
});

test('a run that was refused half-way says what it needs, and the next goes on and keeps what is there', async () => {
  const { graph, register } = await newTenant();
  expect((await register('--grant', `opz=${PERSON}`)).stderr).toContain('There is no role opz');
  expect(graph.writes).toBe(0);
  graph.mayGrant = false;
  expect(await register(...ALL)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Cloud Application Administrator'),
  });
  graph.mayGrant = true;
  expect(await register('--business-unit', 'resins', '--console', 'https://test.example')).toMatchObject({ code: 0 });
  const [{ appRoles, spa }, ...others] = graph.tenant.applications;
  expect([spa.redirectUris.length, others]).toEqual([2, []]);
  expect(appRoles.map(({ value }) => value)).toEqual(
    expect.arrayContaining(['pricing.read.resins', 'config.write.accounts']),
  );
});
