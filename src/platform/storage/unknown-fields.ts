import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';

// A newer release may add fields to a record. An instance that does not know them writes them back as they were.

/** A record as it was stored, and the part of it that this release knows. */
export interface Original {
  whole: unknown;
  known: unknown;
}

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** Undefined in the usual case, where nothing is unknown. */
export function originalOf(whole: unknown, known: unknown): Original | undefined {
  return hasMore(whole, known) ? { whole, known: structuredClone(known) } : undefined;
}

function hasMore(whole: unknown, known: unknown): boolean {
  if (!isObject(whole) || !isObject(known)) return false;
  if (Array.isArray(whole)) return whole.some((item, at) => hasMore(item, known[at]));
  for (const name in whole) if (!Object.hasOwn(known, name) || hasMore(whole[name], known[name])) return true;
  return false;
}

/** The changed record with the unknown fields of the original. They go when the part that they belong to goes. */
export function withUnknownFields(changed: unknown, original: Original | undefined): unknown {
  const { whole, known } = original ?? {};
  if (!isObject(changed) || !isObject(whole) || !isObject(known)) return changed;
  if (Array.isArray(changed) && Array.isArray(known)) {
    return changed.map((item) => {
      const at = known.findIndex((was) => isSameItem(was, item));
      return withUnknownFields(item, { whole: whole[at], known: known[at] });
    });
  }
  const unknown = Object.entries(whole).filter(([name]) => !Object.hasOwn(known, name));
  const own = Object.entries(changed).map(([name, value]) => [
    name,
    withUnknownFields(value, { whole: whole[name], known: known[name] }),
  ]);
  return Object.fromEntries([...unknown, ...own]);
}

function isSameItem(one: unknown, other: unknown): boolean {
  const hasId = isObject(one) && isObject(other) && typeof one.id === 'string';
  return hasId ? one.id === other.id : isDeepStrictEqual(one, other);
}

/** A copy without the fields that a strict schema has refused as unknown. */
export function withoutFields(value: unknown, issues: readonly z.core.$ZodIssue[]): unknown {
  const copy = structuredClone(value);
  for (const issue of issues) {
    if (issue.code !== 'unrecognized_keys') continue;
    const holder = issue.path.reduce<unknown>((part, name) => Object(part)[name], copy);
    for (const name of issue.keys) Reflect.deleteProperty(Object(holder), name);
  }
  return copy;
}
