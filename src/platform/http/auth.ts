import { unescape as unescapeLeniently } from 'node:querystring';
import { createRemoteJWKSet, errors, jwtVerify } from 'jose';
import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import type { Settings } from '../settings/settings.ts';
import { Problem, unavailable } from './problem.ts';

export const ROLES = [
  'quotes.write',
  'quotes.sell',
  'quotes.approve',
  'quotes.admin',
  'prices.send',
  'config.write',
  'batches.write',
  'batches.activate',
  'deliveries.write',
  'orders.write',
  'orders.read',
  'recipes.write',
  'pricing.write',
  'events.read',
  'ops',
  'ops.read',
  'act-as',
] as const;

/** Each is followed by the name of a business unit or a table. */
const SCOPED = ['pricing.read.', 'pricing.write.', 'config.write.'] as const;

export type Role = (typeof ROLES)[number] | `${(typeof SCOPED)[number]}${string}`;

// On a route, such a role admits its holders for any name. The handler must then ask for the role of the one that it serves.
export const SOME_UNITS_READER: Role = 'pricing.read.<business unit>';
export const SOME_UNITS_WRITER: Role = 'pricing.write.<business unit>';
export const SOME_TABLES_WRITER: Role = 'config.write.<table>';
export const ALL_UNITS_READER: Role = 'pricing.read.*';

/** The role without a name, and the one with `*`, cover all names. */
export function grants(held: string, needed: Role): boolean {
  const scoped = SCOPED.find((start) => needed.startsWith(start));
  if (held === needed || !scoped) return held === needed;
  if (held === `${scoped}*` || (`${held}.` === scoped && ROLES.some((role) => role === held))) return true;
  return held.startsWith(scoped) && needed.endsWith('>');
}

/** A role's value in Entra ID is ASCII without spaces. So `pricing.read.Powder Coatings` is `pricing.read.Powder%20Coatings` there. */
export function entraRole(role: string): string {
  return role.replace(/[^!-~]|["%\\]/gu, encodeURIComponent);
}

function plainRole(value: string): string {
  const role = unescapeLeniently(value);
  return entraRole(role) === value ? role : value;
}

export function requireRole({ hasRole }: Pick<Caller, 'hasRole'>, ...anyOf: readonly Role[]): void {
  if (!hasRole(...anyOf))
    throw new Problem(403, 'ROLE_REQUIRED', `This needs the role ${anyOf.join(' or ')}. Ask an administrator for it.`);
}

export const actorSchema = z.object({
  by: z.string().describe('The person or system that acted.'),
  via: z.string().nullable().describe('The system that called on their behalf, if any.'),
  byId: z.string().optional().describe('The stable id of `by`, where their own token gave one. A name can change.'),
  viaId: z.string().optional().describe('Likewise, of `via`.'),
});

export type Actor = z.output<typeof actorSchema>;

/** Who did something, and when. */
export const deedSchema = actorSchema.extend({ at: z.iso.datetime() });
export type Deed = z.output<typeof deedSchema>;

export interface Caller {
  actor: Actor;
  /** Who holds the token. One that has a sign-in name and no scopes could be either. */
  holder: 'person' | 'system' | 'either';
  roles: readonly string[];
  hasRole(...anyOf: readonly Role[]): boolean;
}

/** Answers who is calling, provided that they hold one of the roles. */
export type Authorize = (headers: Headers, anyOf: readonly Role[]) => Promise<Caller>;

const name = z.string().min(1).optional();
const claimsSchema = z.object({
  preferred_username: name,
  upn: name,
  azp: name,
  appid: name,
  sub: z.string().min(1),
  oid: name,
  scp: name,
  tid: name,
  roles: z
    .array(z.string())
    .default([])
    .transform((roles) => [...new Set([...roles, ...roles.map(plainRole)])]),
});
type Claims = z.output<typeof claimsSchema>;

const MOST_TOKENS_KEPT = 1000;
const TOKEN_KEPT_MS = 60_000;

export function createAuthorizer(settings: Settings): Authorize {
  const keys = createRemoteJWKSet(new URL(settings.AUTH_JWKS_URL));
  const checks = {
    issuer: settings.AUTH_ISSUER,
    audience: settings.AUTH_AUDIENCE,
    algorithms: ['RS256'],
    requiredClaims: ['exp'],
  };
  // A system sends one token thousands of times, and its signature costs more than a quote's rules.
  const verified = new LRUCache<string, Claims>({ max: MOST_TOKENS_KEPT, ttlResolution: 0 });
  async function verify(token: string): Promise<Claims> {
    const { payload } = await jwtVerify(token, keys, checks).catch((error: unknown) => {
      throw refusalOf(error);
    });
    const claims = claimsSchema.safeParse(payload).data;
    if (!claims) throw unauthorized('TOKEN_INVALID', 'The token needs a subject, and its roles must be a list.');
    // Entra's ID token for the console has the API's audience and roles, but names no client.
    if (claims.tid && !claims.azp && !claims.appid)
      throw unauthorized('TOKEN_INVALID', 'This is an ID token. Send an access token for this API.');
    const ttl = Math.min((payload.exp ?? 0) * 1000 - Date.now(), TOKEN_KEPT_MS);
    if (ttl >= 1) verified.set(token, claims, { ttl });
    return claims;
  }
  return async (headers, anyOf) => {
    const token = /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1];
    if (!token) throw unauthorized('TOKEN_REQUIRED', 'Send a token in the header "Authorization: Bearer <token>".');
    const claims = verified.get(token) ?? (await verify(token));
    const hasRole: Caller['hasRole'] = (...roles) =>
      roles.some((role) => claims.roles.some((held) => grants(held, role)));
    requireRole({ hasRole }, ...anyOf);
    return {
      actor: actorOf(claims, headers.get('x-acting-user')),
      holder: holderOf(claims),
      roles: claims.roles,
      hasRole,
    };
  };
}

function holderOf({ scp, preferred_username, upn }: Claims): Caller['holder'] {
  if (scp) return 'person';
  return (preferred_username ?? upn) ? 'either' : 'system';
}

function actorOf(claims: Claims, actingUser: string | null): Actor {
  // A token with scopes is a person's: its client id would give every user of that client the same name.
  const system = claims.scp ? undefined : (claims.azp ?? claims.appid);
  const holder = claims.preferred_username ?? claims.upn ?? system ?? claims.sub;
  const id = claims.oid ?? (claims.sub === holder ? undefined : claims.sub);
  if (actingUser === null) return { by: holder, via: null, ...(id && { byId: id }) };
  if (!claims.roles.includes('act-as')) {
    throw new Problem(403, 'ROLE_REQUIRED', 'X-Acting-User needs the role act-as. Ask for it, or drop the header.');
  }
  if (actingUser.length === 0 || actingUser.length > 255) {
    throw new Problem(
      400,
      'INVALID_REQUEST',
      "X-Acting-User must hold the person's sign-in name: 1 to 255 characters.",
    );
  }
  return { by: actingUser, via: holder, ...(id && { viaId: id }) };
}

function refusalOf(error: unknown): Problem {
  if (error instanceof errors.JWTExpired) return unauthorized('TOKEN_EXPIRED', 'The token has expired. Get a new one.');
  const isKeyFetchFault =
    !(error instanceof errors.JOSEError) ||
    error instanceof errors.JWKSTimeout ||
    error instanceof errors.JWKSInvalid ||
    error.code === errors.JOSEError.code;
  if (isKeyFetchFault) {
    return unavailable('ISSUER_UNAVAILABLE', "The token issuer's keys could not be read. Try again shortly.", error);
  }
  const cause =
    error instanceof errors.JWTClaimValidationFailed ? `its "${error.claim}" claim` : 'its form or signature';
  return unauthorized('TOKEN_INVALID', `The token was refused for ${cause}. Get one for this API from its issuer.`);
}

function unauthorized(code: string, detail: string): Problem {
  return new Problem(401, code, detail, { headers: { 'WWW-Authenticate': 'Bearer' } });
}
