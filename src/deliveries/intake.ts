import { accept, acceptAll, type Receipt, type Sender } from '../messages/accept.ts';
import type { Payload } from '../messages/flow.ts';
import { identityOf as identityOfJob, type JobSender } from '../messages/jobs.ts';
import { elementsOf } from '../platform/http/json.ts';
import { Problem } from '../platform/http/problem.ts';
import { Reply } from '../platform/http/route.ts';
import { compositeKey, documentNumber } from '../rules/index.ts';
import { envelopeOf } from './envelope.ts';
import { deliveryFlow } from './flow.ts';
import { arrivalOf } from './requests.ts';
import type { DeliveryServices } from './services.ts';

const VALIDATION = 'SubscriptionValidationEvent';
const MOST_EVENTS = 5000;
const KEPT_HEADERS = ['content-type', 'ce-specversion', 'ce-type', 'ce-source', 'ce-id', 'ce-time', 'ce-subject'];

/** Puts every event in the ledger, usable or not: a broker that gets anything but 2xx retries it for days. */
export async function acceptEvents(
  services: DeliveryServices,
  bytes: Uint8Array,
  requestHeaders: Headers,
  sender: Sender,
): Promise<{ items: Receipt[] } | Reply<{ validationResponse: string }>> {
  const headers = Object.fromEntries([...requestHeaders].filter(([name]) => KEPT_HEADERS.includes(name)));
  const batch = headers['ce-type'] ? undefined : elementsOf(bytes);
  if (batch && batch.length > MOST_EVENTS) {
    throw new Problem(413, 'TOO_MANY_EVENTS', `A batch holds at most ${MOST_EVENTS} events. Send it in parts.`);
  }
  const payloads: Payload[] = batch?.map((element) => ({
    bytes: element,
    headers: { 'content-type': 'application/cloudevents+json' },
  })) ?? [{ bytes, headers }];
  const validationResponse = validationCodeIn(payloads);
  if (validationResponse) return new Reply({ status: 200, jsonBody: { validationResponse } });
  const items = await acceptAll(
    services,
    deliveryFlow,
    payloads.map((payload) => ({ identity: identityOf(payload), payload })),
    sender,
  );
  return { items };
}

/** Event Grid sends its handshake alone, and takes only a 200 for an answer. */
function validationCodeIn([only, another]: readonly Payload[]): string | undefined {
  const envelope = only && !another && Buffer.from(only.bytes).includes(VALIDATION) ? envelopeOf(only) : undefined;
  const { validationCode } = Object(envelope?.type.endsWith(VALIDATION) && envelope.data);
  return typeof validationCode === 'string' ? validationCode : undefined;
}

export async function acceptResend(
  services: DeliveryServices,
  number: string,
  sender: JobSender,
): Promise<{ id: string }> {
  const delivery = documentNumber(number);
  const arrival = arrivalOf(identityOfJob(`resend ${delivery}`, sender), { request: 'resend', delivery });
  return { id: (await accept(services, deliveryFlow, arrival, sender)).id };
}

/** Without a source and id, only the very same request counts as a duplicate. */
function identityOf(payload: Payload): string | Uint8Array {
  const identity = envelopeOf(payload)?.identity;
  return identity
    ? compositeKey(...identity)
    : Buffer.concat([Buffer.from(JSON.stringify(payload.headers)), payload.bytes]);
}

/** The CloudEvents webhook handshake. The caller has shown a token, so its origin is allowed. */
export function allowOrigin(headers: Headers): Reply<never> {
  const origin = headers.get('webhook-request-origin') ?? '*';
  return new Reply({
    headers: { 'WebHook-Allowed-Origin': origin, 'WebHook-Allowed-Rate': '*', Allow: 'POST, OPTIONS' },
  });
}
