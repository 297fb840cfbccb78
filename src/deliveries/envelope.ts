import * as z from 'zod';
import type { Payload } from '../messages/flow.ts';
import { jsonOrUndefined } from '../platform/http/json.ts';

/** An event, whichever format it came in. */
export interface Envelope {
  type: string;
  /** Null if it lacks its source or id, so that a duplicate cannot be told by them. */
  identity: [source: string, id: string] | null;
  data: unknown;
}

const attribute = z
  .union([z.string().min(1), z.int().transform(String)])
  .optional()
  .catch(undefined);
const attributesSchema = z.object({
  type: attribute,
  id: attribute,
  source: attribute,
  data: z.unknown().optional(),
  data_base64: attribute,
  // SAP's envelope of CloudEvents 0.1.
  eventType: attribute,
  eventID: attribute,
  EVENT_PAYLOAD: z.unknown().optional(),
  // Event Grid's own schema has this for a source.
  topic: attribute,
});

/** Reads CloudEvents 1.0, structured or binary, the older envelope and Event Grid's schema. Undefined if it is none of them. */
export function envelopeOf({ bytes, headers }: Payload): Envelope | undefined {
  const body = jsonOrUndefined(new TextDecoder().decode(bytes));
  const { 'ce-type': type, 'ce-id': id, 'ce-source': source } = headers;
  // A corrected payload may be a whole event, though its original came in binary mode.
  const isBinary = type !== undefined && !('specversion' in Object(body));
  const event = attributesSchema.safeParse(isBinary ? { type, id, source, data: body } : body).data;
  const eventType = event?.type ?? event?.eventType;
  if (!event || !eventType) return undefined;

  const [origin, eventId] = [event.source ?? event.topic, event.id ?? event.eventID];
  const data = event.data_base64
    ? Buffer.from(event.data_base64, 'base64').toString()
    : (event.data ?? event.EVENT_PAYLOAD);
  return {
    type: eventType,
    identity: origin && eventId ? [origin, eventId] : null,
    data: typeof data === 'string' ? jsonOrUndefined(data) : data,
  };
}
