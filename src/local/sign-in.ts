import { createHash, randomUUID } from 'node:crypto';
import * as z from 'zod';
import { parseInput } from '../platform/http/bodies.ts';
import { isLoopback } from '../platform/peers/urls.ts';
import { text } from '../rules/index.ts';
import { PEOPLE } from './people.ts';
import { type Handler, json, type LocalRequest, type LocalResponse } from './server.ts';

const requestSchema = z.object({
  response_type: z.literal('code'),
  redirect_uri: z.url().refine(isLoopback, 'Expected an address on this machine'),
  code_challenge: z.string(),
  code_challenge_method: z.literal('S256'),
  state: z.string(),
});

interface Grant extends z.output<typeof requestSchema> {
  user: string;
  roles: string[];
}

const STYLE = `body{font:16px/1.5 system-ui,sans-serif;background:#f4f6fa;color:#1b2435;display:grid;place-items:center;min-height:96vh}
main{background:#fff;border:1px solid #dde2ec;border-radius:12px;padding:12px 32px 32px;max-width:440px}
fieldset{border:0;padding:0;margin:16px 0;columns:2}legend{font-weight:600}label{display:block;padding:2px 0}
[type=text],button{font:inherit;width:100%;box-sizing:border-box;padding:8px 12px;border:1px solid #7d889c;border-radius:6px}
button{background:#2453c9;color:#fff;border:0;cursor:pointer}h2{font-size:1.1rem;margin-top:24px}
.person button{display:flex;justify-content:space-between;align-items:baseline;gap:12px;margin:6px 0;background:#e7eeff;color:#1f47ad;font-weight:600}small{font-weight:400}`;

/** OpenID Connect's code flow with PKCE, for the console. Whoever is at this machine says who they are. */
export function codeFlow(
  origin: string,
  offeredRoles: readonly string[],
  tokenFor: (user: string, roles: readonly string[]) => Promise<string>,
): Handler {
  const grants = new Map<string, Grant>();

  function authorize({ method, url, body }: LocalRequest): LocalResponse {
    const request = parseInput(requestSchema, Object.fromEntries(url.searchParams), 'query');
    if (method === 'GET')
      return { status: 200, headers: { 'Content-Type': 'text/html; charset=utf-8' }, body: formFor(offeredRoles) };
    const form = new URLSearchParams(body.toString());
    const code = randomUUID();
    const roles = form.getAll('role').flatMap((given) => given.split(/[\s,]+/).filter(Boolean));
    grants.set(code, { ...request, user: parseInput(text(), form.get('user'), 'name'), roles });
    const back = new URL(request.redirect_uri);
    back.search = new URLSearchParams({ code, state: request.state }).toString();
    return { status: 303, headers: { Location: back.href } };
  }

  async function redeem(form: URLSearchParams): Promise<LocalResponse> {
    const grant = grants.get(form.get('code') ?? '');
    grants.delete(form.get('code') ?? '');
    const challenge = createHash('sha256')
      .update(form.get('code_verifier') ?? '')
      .digest('base64url');
    if (grant?.code_challenge !== challenge || grant.redirect_uri !== form.get('redirect_uri'))
      return json({ error: 'invalid_grant' }, 400);
    const token = await tokenFor(grant.user, grant.roles);
    return json({ access_token: token, id_token: token, token_type: 'Bearer', expires_in: 12 * 3600 });
  }

  // The console may be opened as localhost, or under Core Tools on another port.
  const shared = (response: LocalResponse): LocalResponse => ({
    ...response,
    headers: { ...response.headers, 'Access-Control-Allow-Origin': '*' },
  });
  const endpoints = { authorization_endpoint: `${origin}/local/authorize`, token_endpoint: `${origin}/local/redeem` };
  return async (request) => {
    const { pathname } = request.url;
    if (pathname === '/local/.well-known/openid-configuration') return shared(json(endpoints));
    if (pathname === '/local/authorize') return authorize(request);
    return pathname === '/local/redeem'
      ? shared(await redeem(new URLSearchParams(request.body.toString())))
      : undefined;
  };
}

function formFor(roles: readonly string[]): string {
  const boxes = roles.map(
    (role) => `<label><input type="checkbox" name="role" value="${role}" checked> ${role}</label>`,
  );
  const people = Object.values(PEOPLE).map(
    ({ title, user, roles: own }) =>
      `<form method="post" class="person"><input type="hidden" name="user" value="${user}"><input type="hidden" name="role" value="${own.join()}"><button>${title} <small>${user}</small></button></form>`,
  );
  return `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>Local sign-in</title>
<link rel="icon" href="data:,"><style>${STYLE}</style><main><h1>Local sign-in</h1>
<p>This stands in for Microsoft Entra ID. Choose who you are.</p>${people.join('')}
<h2>Or anyone else</h2><form method="post">
<label>Name <input type="text" name="user" value="operator@example.com" required></label>
<fieldset><legend>Roles</legend>${boxes.join('')}</fieldset>
<label>Further roles <input type="text" name="role"></label><br><button>Sign in</button></form></main></html>`;
}
