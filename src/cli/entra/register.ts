import manifest from '../../../infra/entra-app.json' with { type: 'json' };
import { entraRole } from '../../platform/http/auth.ts';
import type { Graph } from './graph.ts';
import { type AppRole, wantedRoles } from './roles.ts';

// Each step reads what is there and adds what is missing. Nothing is ever removed, so it can be run again.

/** Microsoft's own applications have the same id in every tenant. */
const AZURE_CLI = '04b07795-8ddb-461a-bbee-02f9e1bf7b46';
const EVENT_GRID = '4962773b-9cdb-44cf-a8bf-237846a00ab7';
const GRAPH = '00000003-0000-0000-c000-000000000000';
const SIGN_IN_SCOPES = ['openid', 'profile', 'offline_access'];
/** Stands for an id that a dry run does not get. */
const NEW = 'NEW';

export interface Registration {
  name: string;
  businessUnits: readonly string[];
  tables: readonly string[];
  /** Where the app runs, for the console's sign-in. */
  appUrl?: string | undefined;
  eventGrid: boolean;
  grants: readonly { role: string; principal: string }[];
}

interface Scope {
  id: string;
  value: string;
}

interface Application {
  id: string;
  appId: string;
  appRoles: AppRole[];
  identifierUris?: string[];
  spa?: { redirectUris: string[] };
  requiredResourceAccess?: { resourceAppId: string; resourceAccess: { id: string; type: string }[] }[];
  api: {
    oauth2PermissionScopes: Scope[];
    preAuthorizedApplications?: { appId: string; delegatedPermissionIds: string[] }[];
  };
}

interface Principal {
  id: string;
  oauth2PermissionScopes?: Scope[];
}

/** Answers the API's client id. */
export async function register(graph: Graph, wanted: Registration): Promise<string> {
  const roles = wantedRoles(wanted.businessUnits, wanted.tables);
  const found = await applicationNamed(graph, wanted.name);
  // Before anything is written.
  for (const { role } of wanted.grants) idOf(role, [...(found?.appRoles ?? []), ...roles]);

  const app = found ?? (await createApplication(graph, wanted.name, roles));
  const signIn = await principalOf(graph, GRAPH, 'Microsoft Graph');
  const allRoles = await completeApplication(graph, app, roles, signIn, wanted.appUrl);
  const api = await principalOf(graph, app.appId, wanted.name);
  await consent(graph, api, api, ['access']);
  await consent(graph, api, signIn, SIGN_IN_SCOPES);
  const eventGrid = wanted.eventGrid
    ? [{ role: 'deliveries.write', principal: (await principalOf(graph, EVENT_GRID, 'Event Grid')).id }]
    : [];
  await grant(graph, api, allRoles, [...wanted.grants, ...eventGrid]);
  return app.appId;
}

async function applicationNamed(graph: Graph, displayName: string): Promise<Application | undefined> {
  const [app, ...others] = await graph.list<Application>('applications', { displayName });
  if (others.length > 0)
    throw new Error(
      `${others.length + 1} applications are called ${displayName}. Rename the others, or give another --name.`,
    );
  if (app && !app.appRoles.some(({ value }) => value === 'quotes.write'))
    throw new Error(`The application ${displayName} is not one of Quote to Ship. Give another --name.`);
  return app;
}

async function createApplication(graph: Graph, displayName: string, appRoles: AppRole[]): Promise<Application> {
  const body = { ...manifest, displayName, appRoles };
  const what = `Register ${displayName}, with ${appRoles.length} roles`;
  return (await graph.write<Application>(what, 'POST', 'applications', body)) ?? { ...body, id: NEW, appId: NEW };
}

/** Answers all its roles. A list is replaced as a whole, so each is sent with what it had. */
async function completeApplication(
  graph: Graph,
  app: Application,
  roles: readonly AppRole[],
  signIn: Principal,
  appUrl: string | undefined,
): Promise<AppRole[]> {
  const patch = (what: string, body: object): Promise<unknown> =>
    graph.write(what, 'PATCH', `applications/${app.id}`, body);
  const {
    identifierUris = [],
    spa: { redirectUris } = { redirectUris: [] as string[] },
    requiredResourceAccess = [],
  } = app;
  const { oauth2PermissionScopes, preAuthorizedApplications = [] } = app.api;

  const missing = roles.filter(({ value }) => !app.appRoles.some((role) => role.value === value));
  // Graph adds `origin` to a role, and refuses it in a request.
  const appRoles = [...app.appRoles, ...missing].map(
    ({ id, value, displayName, description, allowedMemberTypes, isEnabled }) => ({
      id,
      value,
      displayName,
      description,
      allowedMemberTypes,
      isEnabled,
    }),
  );
  if (missing.length > 0) await patch(`Add the roles ${missing.map(({ value }) => value).join(', ')}`, { appRoles });

  const uri = `api://${app.appId}`;
  if (!identifierUris.includes(uri)) await patch(`Name it ${uri}`, { identifierUris: [...identifierUris, uri] });

  const access = idsOf(oauth2PermissionScopes, ['access']);
  if (!preAuthorizedApplications.some(({ appId }) => appId === AZURE_CLI)) {
    const cli = { appId: AZURE_CLI, delegatedPermissionIds: access };
    await patch('Let the Azure CLI sign people in, for qts', {
      api: { ...app.api, preAuthorizedApplications: [...preAuthorizedApplications, cli] },
    });
  }

  const needed = [
    { resourceAppId: app.appId, ids: access },
    { resourceAppId: GRAPH, ids: idsOf(signIn.oauth2PermissionScopes ?? [], SIGN_IN_SCOPES) },
  ]
    .filter(({ resourceAppId }) => !requiredResourceAccess.some((each) => each.resourceAppId === resourceAppId))
    .map(({ resourceAppId, ids }) => ({ resourceAppId, resourceAccess: ids.map((id) => ({ id, type: 'Scope' })) }));
  if (needed.length > 0)
    await patch("List the console's scopes", { requiredResourceAccess: [...requiredResourceAccess, ...needed] });

  const redirect = appUrl && `${new URL(appUrl).origin}/api/console/`;
  if (redirect && !redirectUris.includes(redirect))
    await patch(`Let the console sign in at ${redirect}`, { spa: { redirectUris: [...redirectUris, redirect] } });
  return appRoles;
}

async function principalOf(graph: Graph, appId: string, name: string): Promise<Principal> {
  const [found] = appId === NEW ? [] : await graph.list<Principal>('servicePrincipals', { appId });
  return (
    found ??
    (await graph.write<Principal>(`Make the service principal of ${name}`, 'POST', 'servicePrincipals', { appId })) ?? {
      id: NEW,
    }
  );
}

/** For everyone, since many tenants let no user consent. */
async function consent(graph: Graph, client: Principal, resource: Principal, scopes: readonly string[]): Promise<void> {
  const path = 'oauth2PermissionGrants';
  const terms = { clientId: client.id, resourceId: resource.id, consentType: 'AllPrincipals' };
  const [given] = client.id === NEW ? [] : await graph.list<{ id: string; scope: string }>(path, terms);
  const had = given?.scope.split(' ').filter(Boolean) ?? [];
  const missing = scopes.filter((each) => !had.includes(each));
  if (missing.length === 0) return;
  const [what, scope] = [`Consent for everyone to ${missing.join(', ')}`, [...had, ...missing].join(' ')];
  await (given
    ? graph.write(what, 'PATCH', `${path}/${given.id}`, { scope })
    : graph.write(what, 'POST', path, { ...terms, scope }));
}

async function grant(
  graph: Graph,
  api: Principal,
  roles: readonly AppRole[],
  grants: Registration['grants'],
): Promise<void> {
  const path = `servicePrincipals/${api.id}/appRoleAssignedTo`;
  const given = api.id === NEW ? [] : await graph.list<{ principalId: string; appRoleId: string }>(path);
  for (const { role, principal: principalId } of grants) {
    const appRoleId = idOf(role, roles);
    if (given.some((each) => each.principalId === principalId && each.appRoleId === appRoleId)) continue;
    await graph.write(`Grant ${role} to ${principalId}`, 'POST', path, { principalId, resourceId: api.id, appRoleId });
    given.push({ principalId, appRoleId });
  }
}

function idsOf(scopes: readonly Scope[], values: readonly string[]): string[] {
  return scopes.filter(({ value }) => values.includes(value)).map(({ id }) => id);
}

function idOf(role: string, roles: readonly AppRole[]): string {
  const found = roles.find(({ value }) => value === entraRole(role));
  if (!found) throw new Error(`There is no role ${role}. Check its name, or add it with --business-unit or --table.`);
  return found.id;
}
