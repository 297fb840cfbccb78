import * as z from 'zod';
import { Problem } from '../http/problem.ts';
import { type Original, originalOf, withoutFields } from './unknown-fields.ts';

/** How one kind of record is stored. */
export interface RecordFormat<Value> {
  name: string;
  version: number;
  schema: z.ZodType<Value>;
  /** One step for each earlier version: the first turns version 1 into version 2, and so on. */
  upgrades?: readonly ((older: never) => unknown)[];
}

/** The step to a version whose new fields all have defaults. */
export function asItIs(older: unknown): unknown {
  return older;
}

/** A stored record that this release cannot read. A newer release's is a passing fault; a damaged one is not. */
export class Unreadable extends Problem {
  static damaged(what: string, why: string): Unreadable {
    return new Unreadable(500, 'RECORD_DAMAGED', `A stored ${what} is damaged (${why}). The runbook has the remedy.`);
  }

  static tooNew(what: string, version: number): Unreadable {
    const detail = `A stored ${what} has format version ${version}, of a newer release. Try again once this instance has that release.`;
    return new Unreadable(503, 'RECORD_TOO_NEW', detail, { headers: { 'Retry-After': '30' } });
  }

  get isDamaged(): boolean {
    return this.code === 'RECORD_DAMAGED';
  }
}

/** For a `catch` that goes on past a record that cannot be read, and past nothing else. */
export function ifUnreadable(error: unknown): Unreadable {
  if (error instanceof Unreadable) return error;
  throw error;
}

/** The version to write. Nothing is written in a format that could not read its own past. */
export function versionOf({ name, version, upgrades = [] }: RecordFormat<unknown>): number {
  if (upgrades.length === version - 1) return version;
  throw new Error(`The format ${name} is at version ${version}, so it needs ${version - 1} upgrade steps`);
}

export interface Read<Value> {
  value: Value;
  /** Set if the record has fields that this release does not know. */
  original?: Original | undefined;
}

/** Reads a record of any released version as today's. */
export function parseRecord<Value>(format: RecordFormat<Value>, version: unknown, stored: unknown): Read<Value> {
  const value = upgraded(format, version, stored);
  let parsed = format.schema.safeParse(value);
  if (parsed.error) parsed = format.schema.safeParse(withoutFields(value, parsed.error.issues));
  if (parsed.success) return { value: parsed.data, original: originalOf(value, parsed.data) };
  // Only the places: the values may be confidential.
  const places = parsed.error.issues.slice(0, 3).map(({ path }) => z.core.toDotPath(path) || 'its whole shape');
  throw Unreadable.damaged(format.name, `not as expected: ${places.join(', ')}`);
}

function upgraded(format: RecordFormat<unknown>, version: unknown, stored: unknown): unknown {
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1)
    throw Unreadable.damaged(format.name, 'it has no format version');
  if (version > versionOf(format)) throw Unreadable.tooNew(format.name, version);
  try {
    return (format.upgrades ?? []).slice(version - 1).reduce((older, step) => step(older as never), stored);
  } catch {
    throw Unreadable.damaged(format.name, `it is not a record of version ${version}`);
  }
}
