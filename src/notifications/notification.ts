import * as z from 'zod';
import { businessEventSchema } from '../events/definition.ts';
import { noticeSchema } from '../events/notice.ts';
import type { Payload } from '../messages/flow.ts';
import { Failure } from '../platform/peers/failure.ts';
import { fromBytes, toBytes } from '../platform/storage/encoding.ts';
import { ifUnreadable, type RecordFormat } from '../platform/storage/formats.ts';

const notificationSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('event'), subscription: z.string(), event: businessEventSchema }),
  z.object({ kind: z.literal('personal'), to: z.string(), notice: noticeSchema }),
  /** Stands for all dead letters of one cause, until it is sent. `event` is the first of them. */
  z.object({ kind: z.literal('digest'), subscription: z.string(), event: businessEventSchema, number: z.int() }),
]);

/** The payload of a message of the flow `notification`. */
export type Notification = z.output<typeof notificationSchema>;
const format: RecordFormat<Notification> = { name: 'notification', version: 1, schema: notificationSchema };

export function payloadOf(notification: Notification): Payload {
  return { bytes: toBytes(format, notification), headers: { 'content-type': 'application/json' } };
}

export function notificationIn({ bytes }: Payload): Notification {
  try {
    return fromBytes(format, bytes).value;
  } catch (error) {
    if (!ifUnreadable(error).isDamaged) throw error;
    throw new Failure('NOTIFICATION_UNREADABLE', 'Its payload is no notification. Discard it.');
  }
}
