import { createHmac } from 'node:crypto';
import type { ConfigReader } from '../config/config.ts';
import { callPeer, failureOf } from '../platform/peers/call.ts';
import { Failure } from '../platform/peers/failure.ts';
import { isLoopback } from '../platform/peers/urls.ts';
import type { Settings } from '../platform/settings/settings.ts';
import { warehouses } from './tables.ts';

/** Posts a CloudEvent, whose id is the idempotency key. Throws a Failure unless the warehouse accepts it. */
export type WarehouseEndpoint = (event: { id: string }, correlationId: string) => Promise<void>;

/** Throws a Failure if the warehouse's configuration does not allow sending. */
export async function endpointOf(id: string, config: ConfigReader, settings: Settings): Promise<WarehouseEndpoint> {
  const warehouse = await config.row(warehouses, id);
  if (!warehouse) {
    const missingRows = [{ table: warehouses.name, key: { id } }];
    throw new Failure('MAPPING_MISSING', `Add the row ${id} to the table warehouses, then replay.`, { missingRows });
  }
  if (isLoopback(warehouse.url) && settings.AZURE_FUNCTIONS_ENVIRONMENT !== 'Development') {
    throw new Failure(
      'WAREHOUSE_URL_REFUSED',
      `The url of the warehouse ${id} is a loopback address. Correct it, then replay.`,
    );
  }
  const signingKey = warehouse.secretName === null ? undefined : signingKeyIn(warehouse.secretName, settings);
  const peer = { code: 'WAREHOUSE', name: `The warehouse ${id}`, timeoutSeconds: settings.PEER_TIMEOUT_SECONDS };

  return async (event, correlationId) => {
    const body = JSON.stringify(event);
    const headers = {
      'Content-Type': 'application/cloudevents+json; charset=utf-8',
      'Idempotency-Key': event.id,
      'X-Correlation-Id': correlationId,
      ...(signingKey && signatureHeaders(signingKey, event.id, body)),
    };
    const answer = await callPeer(peer, warehouse.url, { method: 'POST', headers, body });
    if (!answer.ok) throw failureOf(peer, answer, signingKey && [signingKey.toString('base64')]);
  };
}

function signingKeyIn(name: string, { warehouseSecrets }: Settings): Buffer {
  const base64 = /^(?:whsec_)?([A-Za-z0-9+/]{4,}={0,2})$/.exec(warehouseSecrets.get(name) ?? '')?.[1];
  if (base64) return Buffer.from(base64, 'base64');
  throw new Failure('WAREHOUSE_SECRET_MISSING', `Set the app setting ${name} to whsec_ and a base64 key, then replay.`);
}

/** Standard Webhooks. The time is real time, since the receiver compares it with its own. */
function signatureHeaders(key: Buffer, id: string, body: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}
