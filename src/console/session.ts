import { decodeJwt } from 'jose';
import { type User, UserManager } from 'oidc-client-ts';
import { Client } from '../client/index.ts';

/** Who is signed in, and the business's date at that time. The API checks every call itself; the roles only decide what is offered. */
export const session: { name: string; id: string; roles: string[]; today: string } = {
  name: '',
  id: '',
  roles: [],
  today: '',
};

let manager: UserManager;
let renewing: Promise<User | null> | undefined;

export function may(...anyOf: readonly string[]): boolean {
  return anyOf.some((role) => session.roles.includes(role));
}

export function isMe(name: string | null | undefined): boolean {
  return name?.toLowerCase() === session.name.toLowerCase();
}

export const maySell = (): boolean => may('quotes.write', 'quotes.sell');

/** Without a table: whether they may change any. */
export function mayChange(table?: string): boolean {
  return (
    may('config.write', 'config.write.*', `config.write.${table}`) ||
    (!table && session.roles.some((role) => role.startsWith('config.write.')))
  );
}

/** The business units whose prices they may read; * stands for all. */
export function pricingUnits(): string[] {
  return session.roles.flatMap((role) => /^pricing\.read\.(.+)/.exec(role)?.[1] ?? []);
}

/** Without a unit: whether they may start runs for any. */
export function mayPrice(unit?: string): boolean {
  return (
    may('pricing.write', 'pricing.write.*', `pricing.write.${unit}`) ||
    (!unit && session.roles.some((role) => role.startsWith('pricing.write.')))
  );
}

/** Answers whether someone is signed in, after finishing a sign-in that has just come back. */
export async function resumeSession(): Promise<boolean> {
  const { authority, clientId, scope, today } = await new Client({ url: location.origin }).call('GET /api/sign-in');
  const home = `${location.origin}/api/console/`;
  manager = new UserManager({ authority, client_id: clientId, scope, redirect_uri: home, automaticSilentRenew: false });
  if (new URLSearchParams(location.search).has('state')) {
    const returned = location.href;
    history.replaceState(null, '', home);
    history.replaceState(null, '', home + String((await manager.signinRedirectCallback(returned)).state));
  }
  const token = await accessToken();
  if (!token) return false;
  const { roles, preferred_username, upn, sub, oid } = decodeJwt(token);
  Object.assign(session, {
    name: String(preferred_username ?? upn ?? sub),
    id: String(oid ?? sub),
    roles: Array.isArray(roles) ? roles.map(plainRole) : [],
    today,
  });
  return true;
}

/** Entra ID carries a business unit's spaces and umlauts as escapes. */
function plainRole(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}

export async function accessToken({ refresh = false } = {}): Promise<string | undefined> {
  let user = await manager.getUser();
  if (user?.refresh_token && (refresh || (user.expires_in ?? 0) < 60)) {
    // With the scopes of the last answer, the new token could lack the person's name.
    renewing ??= manager
      .signinSilent({ scope: manager.settings.scope })
      .catch(() => null)
      .finally(() => {
        renewing = undefined;
      });
    user = (await renewing) ?? user;
  }
  return user && !user.expired ? user.access_token : undefined;
}

/** It comes back to the same view. */
export function signIn(): Promise<void> {
  return manager.signinRedirect({ state: location.hash, prompt: 'select_account' });
}

export async function signOut(): Promise<void> {
  await manager.removeUser();
  location.reload();
}
