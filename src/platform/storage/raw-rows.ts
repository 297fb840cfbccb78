import * as z from 'zod';
import type { Properties } from './encoding.ts';

const bytes = z.object({ base64: z.string() });

/** A row as storage holds it, whatever its format, in a form that JSON can carry. */
export const rawRowSchema = z.object({
  partition: z.string(),
  row: z.string(),
  properties: z.record(z.string(), z.union([z.string(), z.number(), bytes])),
});
export type RawRow = z.output<typeof rawRowSchema>;

export function rawRowOf(entity: object): RawRow {
  const { partitionKey, rowKey, etag: _etag, timestamp: _timestamp, ...properties } = Object(entity);
  const carried = (value: unknown): RawRow['properties'][string] => {
    if (value instanceof Uint8Array) return { base64: Buffer.from(value).toString('base64') };
    return typeof value === 'number' ? value : String(value);
  };
  return {
    partition: partitionKey,
    row: rowKey,
    properties: Object.fromEntries(Object.entries(properties).map(([name, value]) => [name, carried(value)])),
  };
}

export function propertiesOf({ properties }: RawRow): Properties {
  return Object.fromEntries(
    Object.entries(properties).map(([name, value]) => [
      name,
      typeof value === 'object' ? Buffer.from(value.base64, 'base64') : value,
    ]),
  );
}
