import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { calculateJwkThumbprint, exportJWK, SignJWT } from 'jose';
import * as z from 'zod';
import { ALL_UNITS_READER, ROLES } from '../platform/http/auth.ts';
import { parseInput } from '../platform/http/bodies.ts';
import { text } from '../rules/index.ts';
import { json, type LocalServer } from './server.ts';
import { codeFlow } from './sign-in.ts';

const ISSUER = 'urn:quote-to-ship:local-issuer';
const AUDIENCE = 'api://quote-to-ship';
const ALL_ROLES = [...ROLES, ALL_UNITS_READER, 'pricing.read.coatings'];

const tokenQuery = z.strictObject({
  user: text(),
  roles: z.string().optional(),
  holder: z.enum(['person', 'system']).optional(),
  id: text().optional(),
});

export interface Issuer {
  /** The settings that make the app trust this issuer. */
  settings: Record<string, string>;
  /** With no roles named, it has all. */
  tokenFor(user: string, roles?: readonly string[], holder?: 'person' | 'system', id?: string): Promise<string>;
}

/** Stands in for Microsoft Entra ID. Its key is kept in the data folder, so that tokens outlive a restart. */
export async function startIssuer(server: LocalServer, dataDir: string): Promise<Issuer> {
  const key = await signingKey(join(dataDir, 'issuer-key.pem'));
  const publicKey = await exportJWK(createPublicKey(key));
  const header = { alg: 'RS256', kid: await calculateJwkThumbprint(publicKey) };
  const tokenFor: Issuer['tokenFor'] = (user, roles = ALL_ROLES, holder = undefined, id = undefined) =>
    new SignJWT({
      ...(holder === 'system' ? { azp: user } : { preferred_username: user }),
      ...(holder === 'person' && { scp: 'access_as_user' }),
      ...(id && { oid: id }),
      roles,
    })
      .setProtectedHeader(header)
      .setIssuer(ISSUER)
      .setAudience(AUDIENCE)
      .setSubject(user)
      .setIssuedAt()
      .setExpirationTime('12h')
      .sign(key);

  server.use(async ({ method, url }) => {
    if (method !== 'GET') return undefined;
    if (url.pathname === '/local/keys') return json({ keys: [{ ...publicKey, ...header, use: 'sig' }] });
    if (url.pathname !== '/local/token') return undefined;
    const { user, roles, holder, id } = parseInput(tokenQuery, Object.fromEntries(url.searchParams), 'query');
    const body = await tokenFor(user, roles?.split(/\s*,\s*/).filter(Boolean), holder, id);
    return { status: 200, headers: { 'Content-Type': 'text/plain' }, body };
  });
  server.use(codeFlow(server.url, ALL_ROLES, tokenFor));
  const settings = { AUTH_ISSUER: ISSUER, AUTH_AUDIENCE: AUDIENCE, AUTH_JWKS_URL: `${server.url}/local/keys` };
  return { settings, tokenFor };
}

async function signingKey(file: string): Promise<KeyObject> {
  if (existsSync(file)) return createPrivateKey(await readFile(file));
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  await writeFile(file, privateKey.export({ type: 'pkcs8', format: 'pem' }), { mode: 0o600 });
  return privateKey;
}
