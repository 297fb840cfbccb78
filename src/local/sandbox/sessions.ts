import { randomBytes } from 'node:crypto';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';

const COOKIE = 'SAP_SESSIONID_SBX_100';

/** SAP Gateway's guard against forged requests: a write needs a token, with the cookie of the session that fetched it. */
export class SandboxSessions {
  readonly tokens: Map<string, string> = new Map();

  serviceDocument({ headers }: LocalRequest, EntitySets: readonly string[]): LocalResponse {
    const document = json({ d: { EntitySets } });
    if (headers['x-csrf-token']?.toLowerCase() !== 'fetch') return document;
    const [session = '', token = ''] = [24, 16].map((bytes) => randomBytes(bytes).toString('base64url'));
    this.tokens.set(session, token);
    const cookies = ['sap-usercontext=sap-client=100; path=/', `${COOKIE}=${session}; path=/; HttpOnly`];
    return { ...document, headers: { ...document.headers, 'X-CSRF-Token': token, 'Set-Cookie': cookies } };
  }

  /** Undefined if the write may go ahead. */
  refusalOf({ headers }: LocalRequest): LocalResponse | undefined {
    const token = this.tokens.get(new RegExp(`${COOKIE}=([^;]+)`).exec(headers.cookie ?? '')?.[1] ?? '');
    if (token && token === headers['x-csrf-token']) return undefined;
    return { status: 403, headers: { 'X-CSRF-Token': 'Required' }, body: 'CSRF token validation failed' };
  }
}
