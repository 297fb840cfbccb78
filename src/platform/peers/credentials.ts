import { decodeJwt } from 'jose';
import * as z from 'zod';
import { jsonOrUndefined } from '../http/json.ts';
import type { ServiceKey } from '../settings/service-key.ts';
import { callPeer, failureOf, type Peer, type PeerAnswer, type PeerRequest, withoutSecrets } from './call.ts';
import { Failure } from './failure.ts';

/** How we sign in to a peer. */
export interface Credentials {
  authorization(): Promise<string>;
  /** Tells that this value was refused. Answers whether another can be had. */
  refused(authorization: string): boolean;
  /** What must never be repeated. */
  secrets: readonly string[];
}

export function basicCredentials(user: string, password: string): Credentials {
  const authorization = `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  return { authorization: async () => authorization, refused: () => false, secrets: [password] };
}

const tokenSchema = z.object({
  access_token: z.string().regex(/^[!-~]+$/),
  expires_in: z.coerce.number().optional(),
});
/** SAP advises against keeping a token for longer, whatever its lifetime. */
const LONGEST_USE_SECONDS = 7200;

type TokenService = Pick<Peer, 'code' | 'name' | 'trust'> & { scope?: string };
export const SAP_TOKENS: TokenService = { code: 'SAP_TOKEN', name: "SAP's token service" };

/** OAuth client credentials. All callers share one token, and one request for it. */
export function oauthCredentials(
  key: ServiceKey,
  timeoutSeconds: number,
  service: TokenService = SAP_TOKENS,
): Credentials {
  const peer: Peer = { ...service, timeoutSeconds };
  const secrets = [key.clientsecret, new URLSearchParams({ _: key.clientsecret }).toString().slice(2)];
  let token: { authorization: string; renewAt: number } | undefined;
  let fetching: Promise<string> | undefined;

  async function fetchToken(): Promise<string> {
    const askedAt = performance.now();
    // In the body: SAP misreads a secret with a plus sign in a Basic header.
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      client_id: key.clientid,
      client_secret: key.clientsecret,
      ...(service.scope && { scope: service.scope }),
    });
    const answer = await callPeer(peer, key.tokenUrl, {
      method: 'POST',
      headers: { Accept: 'application/json' },
      body,
    });
    if (!answer.ok) {
      const { code, message, particulars } = failureOf(peer, answer, secrets);
      // Whatever its reason, no request can be made without a token.
      throw new Failure(code, message, { ...particulars, isLogonRefused: !particulars.isPassing });
    }
    const issued = tokenSchema.safeParse(jsonOrUndefined(answer.text)).data;
    if (!issued)
      throw new Failure(`${peer.code}_ANSWER_UNREADABLE`, `${peer.name} sent no token. Check the service key's url.`);
    const seconds = Math.min((issued.expires_in ?? secondsLeftOf(issued.access_token)) * 0.9, LONGEST_USE_SECONDS);
    token = { authorization: `Bearer ${issued.access_token}`, renewAt: askedAt + seconds * 1000 };
    return token.authorization;
  }

  return {
    secrets,
    async authorization() {
      if (token && performance.now() < token.renewAt) return token.authorization;
      fetching ??= fetchToken().finally(() => {
        fetching = undefined;
      });
      return fetching;
    },
    refused(authorization) {
      // Of many calls that fail with one token, only the first drops it.
      if (token?.authorization === authorization) token = undefined;
      return true;
    },
  };
}

/** By the token's own `exp`; a few minutes if it does not say. */
function secondsLeftOf(token: string): number {
  try {
    const { exp } = decodeJwt(token);
    return exp === undefined ? 300 : exp - Date.now() / 1000;
  } catch {
    return 300;
  }
}

/** A call that is repeated once with a new token after a 401. What the peer repeats of our secrets is hidden. */
export async function callSignedIn(
  peer: Peer,
  credentials: Credentials,
  url: string,
  request: PeerRequest,
): Promise<PeerAnswer> {
  for (let isFirst = true; ; isFirst = false) {
    const authorization = await credentials.authorization();
    const answer = await callPeer(peer, url, { ...request, headers: { ...request.headers, authorization } });
    if (answer.status === 401 && credentials.refused(authorization) && isFirst) continue;
    // A password may be an ordinary word, which must stay as it is in data.
    const secrets = [authorization.replace(/^\w+ /, ''), ...(answer.ok ? [] : credentials.secrets)];
    return { ...answer, text: withoutSecrets(answer.text, secrets) };
  }
}
