import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Log } from '../platform/telemetry/log.ts';
import { compositeKey } from '../rules/index.ts';
import type { Notice } from './notice.ts';

/** A kind of business event. Its one definition gives its type, its check and its place in the OpenAPI document. */
export interface EventDefinition<Data = unknown> {
  /** As in `quote.approved`. */
  name: string;
  description: string;
  data: z.ZodType<Data>;
  /** For a mail or a card. */
  noticeOf(data: Data): Notice;
}

export const businessEventSchema = z.object({
  id: z.string(),
  name: z.string(),
  /** The id of what it happened to. */
  subject: z.string(),
  time: z.iso.datetime(),
  data: z.unknown(),
});

export type BusinessEvent = z.output<typeof businessEventSchema>;

/** `occasion` tells it from the subject's other events of that name, such as a revision. With the subject, it settles the id. */
export function eventOf<Data>(
  { name, data: schema }: EventDefinition<Data>,
  { subject, occasion, time }: { subject: string; occasion: string | number; time: string },
  data: NoInfer<Data>,
): BusinessEvent {
  const id = createHash('sha256')
    .update(compositeKey(name, subject, String(occasion)))
    .digest('hex')
    .slice(0, 32);
  return { id, name, subject, time, data: schema.parse(data) };
}

/** The event's data, if it is of that kind. */
export function dataOf<Data>({ name, data }: EventDefinition<Data>, event: BusinessEvent): Data | undefined {
  return event.name === name ? data.parse(event.data) : undefined;
}

/** Hears of every event at least once, so it must be safe to run again. It only stores work: a peer is a flow's to call. */
export type Listener<Services> = (event: BusinessEvent, services: Services, log: Log) => Promise<void>;
