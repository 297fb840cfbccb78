import { gunzipSync, gzipSync } from 'node:zlib';
import { parseRecord, type Read, type RecordFormat, Unreadable, versionOf } from './formats.ts';
import { type Original, withUnknownFields } from './unknown-fields.ts';

export type Properties = Record<string, string | number | Uint8Array>;

// Azure's limits, which Azurite does not all enforce: 64 KiB a property and 1 MiB a row.
const LONGEST_STRING = 32_000;
const LARGEST_BINARY = 64_000;
const MOST_BINARIES = 15;

/** Readable JSON where it fits one property; otherwise gzipped and split. */
export function toProperties<Value>(format: RecordFormat<Value>, value: Value, original?: Original): Properties {
  const version = versionOf(format);
  // Azurite reads a transaction line by line, and takes these two characters for line ends.
  const json = JSON.stringify(withUnknownFields(value, original))
    .replaceAll('\u2028', '\\u2028')
    .replaceAll('\u2029', '\\u2029');
  if (json.length <= LONGEST_STRING) return { version, json };
  const packed = gzipSync(json);
  if (packed.length > LARGEST_BINARY * MOST_BINARIES) {
    throw new RangeError(`A ${format.name} of ${packed.length} packed bytes does not fit a table row`);
  }
  const properties: Properties = { version };
  for (let part = 0; part * LARGEST_BINARY < packed.length; part++) {
    properties[`gzip${part}`] = packed.subarray(part * LARGEST_BINARY, (part + 1) * LARGEST_BINARY);
  }
  return properties;
}

export function fromProperties<Value>(format: RecordFormat<Value>, properties: Record<string, unknown>): Read<Value> {
  const stored = jsonOf(format, () => {
    if (typeof properties.json === 'string') return properties.json;
    const parts = Array.from({ length: MOST_BINARIES }, (_, part) => properties[`gzip${part}`]);
    return gunzipSync(Buffer.concat(parts.filter((part) => part instanceof Uint8Array))).toString();
  });
  return parseRecord(format, properties.version, stored);
}

/** A record with its format version, for a blob or a payload. */
export function toBytes<Value>(format: RecordFormat<Value>, value: Value, original?: Original): Buffer {
  return Buffer.from(JSON.stringify({ version: versionOf(format), value: withUnknownFields(value, original) }));
}

export function fromBytes<Value>(format: RecordFormat<Value>, bytes: Uint8Array): Read<Value> {
  const { version, value } = Object(jsonOf(format, () => new TextDecoder().decode(bytes)));
  return parseRecord(format, version, value);
}

function jsonOf({ name }: RecordFormat<unknown>, text: () => string): unknown {
  try {
    return JSON.parse(text());
  } catch {
    throw Unreadable.damaged(name, 'it is not JSON');
  }
}

/** An upper bound of what the properties add to a request, where text is escaped and bytes are base64. */
export function requestBytes(properties: Properties): number {
  let bytes = 2000;
  for (const value of Object.values(properties)) {
    bytes +=
      value instanceof Uint8Array ? Math.ceil(value.length / 3) * 4 + 64 : Buffer.byteLength(JSON.stringify(value));
  }
  return bytes;
}
