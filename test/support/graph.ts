import { randomUUID } from 'node:crypto';
import { json, listen } from '../../src/local/server.ts';

const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const ROLE_VALUE = /^(?!\.)[\w:!#$%&'()*+,./;<=>?@[\]^`{|}~-]{1,120}$/;
const MICROSOFTS = {
  '00000003-0000-0000-c000-000000000000': ['openid', 'profile', 'offline_access', 'User.Read'],
  '4962773b-9cdb-44cf-a8bf-237846a00ab7': [],
};

/** Stands in for Microsoft Graph, with the rules that its reference gives for applications, principals and grants. */
export async function startGraph(people) {
  const server = await listen(0);
  const tenant = { applications: [], servicePrincipals: [], oauth2PermissionGrants: [], assignments: [] };
  const graph = { url: `${server.url}/v1.0`, tenant, writes: 0, mayGrant: true, stop: server.close };
  const must = (isSo, message, status = 400) => {
    if (!isSo) throw json({ error: { code: 'Request_BadRequest', message } }, status);
  };
  const applicationOf = (appId) => tenant.applications.find((each) => each.appId === appId);
  const principal = (id) => tenant.servicePrincipals.find((each) => each.id === id);

  function checkApplication(body, before) {
    const roles = body.appRoles ?? [];
    must(
      roles.every(({ id, value, origin }) => GUID.test(id) && ROLE_VALUE.test(value) && !origin),
      'Invalid value in appRoles',
    );
    must(
      new Set(roles.flatMap(({ id, value }) => [id, value])).size === 2 * roles.length,
      'Duplicate value in appRoles',
    );
    must(
      !body.appRoles || (before?.appRoles ?? []).every(({ id }) => roles.some((role) => role.id === id)),
      'A role cannot be deleted unless disabled first',
    );
    const scopes = (before?.api.oauth2PermissionScopes ?? []).map(({ id }) => id);
    const authorized = (body.api?.preAuthorizedApplications ?? []).flatMap((each) => each.delegatedPermissionIds);
    must(
      authorized.every((id) => scopes.includes(id)),
      'A permission id cannot be found',
    );
    must(
      (body.identifierUris ?? []).every((uri) => uri === `api://${before?.appId}`),
      'The URI must use a verified domain or the appId',
    );
    return { ...body, ...(body.appRoles && { appRoles: roles.map((role) => ({ ...role, origin: 'Application' })) }) };
  }

  const create = {
    applications: (body) => ({
      identifierUris: [],
      spa: { redirectUris: [] },
      requiredResourceAccess: [],
      ...checkApplication(body),
      appId: randomUUID(),
    }),
    servicePrincipals({ appId }) {
      must(applicationOf(appId) || MICROSOFTS[appId], 'The appId does not reference a valid application');
      must(!tenant.servicePrincipals.some((each) => each.appId === appId), 'It exists already', 409);
      const microsofts = MICROSOFTS[appId]?.map((value) => ({ id: randomUUID(), value }));
      return { appId, oauth2PermissionScopes: microsofts ?? applicationOf(appId).api.oauth2PermissionScopes };
    },
    oauth2PermissionGrants(body) {
      must(graph.mayGrant, 'Insufficient privileges to complete the operation.', 403);
      must(principal(body.clientId) && principal(body.resourceId), 'No such service principal');
      const isSame = (each) => each.clientId === body.clientId && each.resourceId === body.resourceId;
      must(!tenant.oauth2PermissionGrants.some(isSame), 'Permission entry already exists.', 409);
      return body;
    },
    assignments(body) {
      const role = applicationOf(principal(body.resourceId)?.appId)?.appRoles.find(({ id }) => id === body.appRoleId);
      const kind = principal(body.principalId) ? 'Application' : people.includes(body.principalId) && 'User';
      must(role?.allowedMemberTypes.includes(kind), 'Permission being assigned was not found on application');
      const isSame = (each) => each.principalId === body.principalId && each.appRoleId === body.appRoleId;
      must(!tenant.assignments.some(isSame), 'Permission being assigned already exists on the object');
      return { ...body, role: role.value };
    },
  };
  const add = (kind, body) => tenant[kind][tenant[kind].push({ ...create[kind](body), id: randomUUID() }) - 1];
  add('servicePrincipals', { appId: Object.keys(MICROSOFTS)[0] });

  /** One item to a page, so that a caller must follow the links. */
  function page(kind, url) {
    const clauses = [...(url.searchParams.get('$filter') ?? '').matchAll(/(\w+) eq '((?:[^']|'')*)'/g)];
    const found = tenant[kind].filter((item) =>
      clauses.every(([, name, value]) => item[name] === value.replaceAll("''", "'")),
    );
    const at = Number(url.searchParams.get('$skiptoken'));
    url.searchParams.set('$skiptoken', at + 1);
    return json({ value: found.slice(at, at + 1), ...(found[at + 1] && { '@odata.nextLink': url.href }) });
  }

  function answer({ method, url, headers, body }) {
    must(headers.authorization === 'Bearer graph-token', 'Access token is empty.', 401);
    const [collection, id, relation] = url.pathname.split('/').slice(2);
    const item = tenant[collection]?.find((each) => each.id === id);
    must(tenant[collection] && (!id || item), 'Resource does not exist', 404);
    const kind = relation === 'appRoleAssignedTo' ? 'assignments' : collection;
    if (method === 'GET') return page(kind, url);
    must(headers['content-type'] === 'application/json', 'Unable to read JSON request payload.');
    graph.writes += 1;
    if (method === 'POST') return json(add(kind, JSON.parse(body)), 201);
    Object.assign(item, kind === 'applications' ? checkApplication(JSON.parse(body), item) : JSON.parse(body));
    return { status: 204 };
  }

  server.use((request) =>
    Promise.resolve(request)
      .then(answer)
      .catch((refusal) => (refusal.status ? refusal : Promise.reject(refusal))),
  );
  return graph;
}
