import * as z from 'zod';
import { actorSchema } from '../platform/http/auth.ts';

export const messageStatusSchema = z.enum(['queued', 'processing', 'retrying', 'done', 'skipped', 'dead', 'discarded']);
export type MessageStatus = z.output<typeof messageStatusSchema>;

/** Still to be carried out, with no operator needed. */
export const OPEN: readonly MessageStatus[] = ['queued', 'processing', 'retrying'];
/** Removed after the retention period. A dead message is neither open nor finished. */
export const FINISHED: readonly MessageStatus[] = ['done', 'skipped', 'discarded'];

const errorSchema = z.object({
  code: z.string(),
  message: z.string(),
  missingRows: z.array(z.object({ table: z.string(), key: z.record(z.string(), z.string()) })).optional(),
});

const attemptSchema = z.object({
  at: z.iso.datetime(),
  outcome: z.enum(['done', 'skipped', 'retrying', 'dead']),
  error: errorSchema.nullable(),
});

const actionSchema = actorSchema.extend({
  action: z.enum(['replay', 'discard', 'retry']),
  at: z.iso.datetime(),
  comment: z.string().nullable(),
  corrected: z.boolean().describe('Whether it came with a corrected payload.'),
  forced: z.boolean().default(false).describe('Whether it overrode a hold.'),
  overrode: z.string().nullable().default(null).describe("That hold's code."),
  group: z.string().nullable().describe('The group replay that it was part of.'),
});

export const messageSchema = z
  .object({
    id: z.string(),
    flow: z.string(),
    key: z.string().nullable().describe('What the business searches by, such as the delivery number.'),
    status: messageStatusSchema,
    reason: z.string().nullable().describe('Why it was skipped, as a code.'),
    detail: z.string().nullable().describe('What was done, or why not, in words.'),
    error: errorSchema.nullable(),
    attempts: z.array(attemptSchema).describe('The last 100.'),
    actions: z.array(actionSchema).describe('What operators have done.'),
    nextAttemptAt: z.iso.datetime().nullable(),
    peer: z.string().nullable().default(null).describe('The peer that it last called, or waits for.'),
    waitingSince: z.iso
      .datetime()
      .nullable()
      .default(null)
      .describe('Since when that peer has failed it, or kept it waiting.'),
    correlationId: z.string(),
    receivedAt: z.iso.datetime(),
    receivedFrom: z.string(),
    finishedAt: z.iso.datetime().nullable(),
  })
  .meta({ id: 'Message' });

const storedPayloadSchema = z.object({
  /** Null for a small one, which is here as `base64`. */
  blob: z.string().nullable(),
  base64: z.string().optional(),
  /** In bytes, of one that is in a blob. */
  size: z.int().optional(),
  /** Its content type, and whatever other headers belong to the message. */
  headers: z.record(z.string(), z.string()),
});

export const messageRecordSchema = messageSchema.extend({
  /** The original first. The last is the one that is worked on. */
  payloads: z.tuple([storedPayloadSchema], storedPayloadSchema),
  /** What the flow has noted for its next attempt. */
  progress: z.record(z.string(), z.string()),
  /** Of its intake. */
  traceparent: z.string().nullable().default(null),
  failures: z.int(),
  waits: z.int(),
  /** Its next attempt may call a peer that is down, or go ahead of that peer's backlog. */
  hasPass: z.boolean().default(false),
  /** Until then its peer has asked not to be called for it. */
  notBefore: z.iso.datetime().nullable().default(null),
  leasedUntil: z.iso.datetime().nullable(),
  /** When recovery looks whether an open message is still moving. */
  checkAt: z.iso.datetime(),
});

export type Message = z.output<typeof messageSchema>;
export type MessageError = z.output<typeof errorSchema>;
export type OperatorAction = z.output<typeof actionSchema>;
export type StoredPayload = z.output<typeof storedPayloadSchema>;
export type MessageRecord = z.output<typeof messageRecordSchema>;

export function codeOf({ error, reason }: Message): string | null {
  return error?.code ?? reason;
}

/** It has no time for its next attempt: its peer's watch lets it go. */
export function isParked({ status, nextAttemptAt }: Message): boolean {
  return (status === 'queued' || status === 'retrying') && nextAttemptAt === null;
}

/** Open, and not sitting out a delay of its own. */
export function isUnderWay(message: Message | undefined): boolean {
  return (
    message?.status === 'queued' || message?.status === 'processing' || (message !== undefined && isParked(message))
  );
}
