import { createHmac } from 'node:crypto';
import type { Settings } from '../settings/settings.ts';
import { callPeer, failureOf, type Peer } from './call.ts';
import { Failure } from './failure.ts';
import { isHttpsOrLoopback, isLoopback } from './urls.ts';

/** Posts a CloudEvent, whose id is the idempotency key. Throws a Failure unless the receiver accepts it. */
export type Webhook = (event: { id: string }, correlationId: string) => Promise<void>;

/** Throws a Failure if the configuration does not allow sending. */
export function webhookTo(
  peer: Peer,
  { url, secretName }: { url: string; secretName: string | null },
  settings: Settings,
): Webhook {
  assertCallable(peer, url, settings);
  const signingKey = secretName === null ? undefined : signingKeyIn(peer, secretName, settings);
  return async (event, correlationId) => {
    const body = JSON.stringify(event);
    const headers = {
      'Content-Type': 'application/cloudevents+json; charset=utf-8',
      'Idempotency-Key': event.id,
      'X-Correlation-Id': correlationId,
      ...(signingKey && signatureHeaders(signingKey, event.id, body)),
    };
    const answer = await callPeer(peer, url, { method: 'POST', headers, body });
    if (!answer.ok) throw failureOf(peer, answer, signingKey && [signingKey.toString('base64')]);
  };
}

function signingKeyIn(peer: Peer, name: string, { rowSecrets }: Settings): Buffer {
  const base64 = /^(?:whsec_)?([A-Za-z0-9+/]{4,}={0,2})$/.exec(rowSecrets.get(name) ?? '')?.[1];
  if (base64) return Buffer.from(base64, 'base64');
  throw new Failure(
    `${peer.code}_SECRET_MISSING`,
    `Set the app setting ${name} to whsec_ and a base64 key, then replay.`,
  );
}

/** Standard Webhooks. The time is real time, since the receiver compares it with its own. */
function signatureHeaders(key: Buffer, id: string, body: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** For a URL that a configuration row names. In Azure, loopback is the Functions host itself. */
export function assertCallable(peer: Peer, url: string, { AZURE_FUNCTIONS_ENVIRONMENT }: Settings): void {
  if (isHttpsOrLoopback(url) && (!isLoopback(url) || AZURE_FUNCTIONS_ENVIRONMENT === 'Development')) return;
  throw new Failure(
    `${peer.code}_URL_REFUSED`,
    `${peer.name} has a url that is a loopback address, or is not https. Correct it, then replay.`,
  );
}
