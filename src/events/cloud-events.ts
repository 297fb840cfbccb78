import * as z from 'zod';
import type { BusinessEvent, EventDefinition } from './definition.ts';

const SOURCE = '/quote-to-ship';
const typeOf = (name: string): string => `quote-to-ship.${name}.v1`;

const envelopeSchema = z.object({
  specversion: z.literal('1.0'),
  id: z.string().describe('The same wherever and however often it is seen.'),
  source: z.string(),
  type: z.string(),
  subject: z.string(),
  time: z.iso.datetime(),
  datacontenttype: z.literal('application/json'),
});

export const cloudEventSchema = envelopeSchema
  .extend({ data: z.record(z.string(), z.unknown()).describe('As `webhooks` describes it for the type.') })
  .meta({ id: 'CloudEvent' });

export type CloudEvent = z.output<typeof cloudEventSchema>;

export function cloudEventOf({ id, name, subject, time, data }: BusinessEvent): CloudEvent {
  return {
    specversion: '1.0',
    id,
    source: SOURCE,
    type: typeOf(name),
    subject,
    time,
    datacontenttype: 'application/json',
    data: Object(data),
  };
}

export function schemaOfEvent({ name, data }: EventDefinition): z.ZodType {
  return envelopeSchema.extend({ type: z.literal(typeOf(name)), data });
}

/** From a list such as `quote.*, order.created`. A whole type, as in `quote-to-ship.order.created.v1`, also does. */
export function patternsIn(list: string): string[] {
  return list
    .toLowerCase()
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map((each) => each.replace(/^quote-to-ship\.|\.v1$/g, ''));
}

export function isOfTypes(name: string, patterns: readonly string[]): boolean {
  return patterns.some((pattern) => (pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern));
}

/** The patterns that no event has, which are likely to be mistyped. */
export function unknownAmong(patterns: readonly string[], definitions: readonly EventDefinition[]): string[] {
  return patterns.filter((pattern) => !definitions.some(({ name }) => isOfTypes(name, [pattern])));
}
