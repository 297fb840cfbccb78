import * as z from 'zod';
import type { Arrival } from '../messages/accept.ts';
import type { Payload } from '../messages/flow.ts';
import { jsonOrUndefined } from '../platform/http/json.ts';

// Besides SAP's events, the flow carries out requests of our own. A header marks them, which no event can bring along.

const MARK = 'x-request';
const requestSchema = z.object({
  request: z.enum(['resend', 'repair']),
  delivery: z.string().min(1).max(40),
  /** Where it is known to be. */
  api: z.enum(['outbound', 'returns']).optional(),
});

export type DeliveryRequest = z.output<typeof requestSchema>;

export function arrivalOf(identity: string, request: DeliveryRequest): Arrival {
  const headers = { 'content-type': 'application/json', [MARK]: request.request };
  return { identity, key: request.delivery, payload: { bytes: Buffer.from(JSON.stringify(request)), headers } };
}

export function requestIn({ bytes, headers }: Payload): DeliveryRequest | undefined {
  return headers[MARK] ? requestSchema.safeParse(jsonOrUndefined(Buffer.from(bytes).toString())).data : undefined;
}
