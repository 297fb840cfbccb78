import { Webhook } from 'standardwebhooks';
import { jsonOrUndefined } from '../../platform/http/json.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';

export const SANDBOX_WAREHOUSE_SECRET: string = `whsec_${Buffer.from('the key of the sandbox warehouse').toString('base64')}`;

export interface Received {
  idempotencyKey: string;
  signed: boolean;
  /** How often it came again with the same key. */
  repeats: number;
  event: unknown;
}

/** Stands in for a 3PL, or a webhook's subscriber. It checks a signature where there is one, and takes each idempotency key once. */
export class SandboxWarehouse {
  readonly received: Received[] = [];

  answer({ headers, body }: LocalRequest): LocalResponse {
    const idempotencyKey = headers['idempotency-key'];
    const event = jsonOrUndefined(body.toString());
    if (!idempotencyKey || !headers['content-type']?.startsWith('application/cloudevents+json') || !event) {
      return json({ error: 'Send a structured CloudEvent with an Idempotency-Key' }, 400);
    }
    const signed = 'webhook-signature' in headers;
    if (signed && !isSignedByUs(body, headers)) return json({ error: 'The signature does not match' }, 401);
    const earlier = this.received.find((each) => each.idempotencyKey === idempotencyKey);
    if (earlier) earlier.repeats += 1;
    else this.received.push({ idempotencyKey, signed, repeats: 0, event });
    return json({ accepted: true }, 202);
  }
}

function isSignedByUs(body: Buffer, headers: Record<string, string>): boolean {
  try {
    new Webhook(SANDBOX_WAREHOUSE_SECRET).verify(body, headers);
    return true;
  } catch {
    return false;
  }
}
