import * as z from 'zod';
import { jsonOrUndefined } from '../platform/http/json.ts';
import type { PeerAnswer } from '../platform/peers/call.ts';
import { Failure } from '../platform/peers/failure.ts';

/** Properties as SAP sent them. An expanded collection is a plain array, and whole. */
export type Entity = Record<string, unknown>;

export interface Collection {
  results: Entity[];
  __next?: string | null | undefined;
}

export const entitySchema: z.ZodType<Entity> = z.record(z.string(), z.unknown());
export const collectionSchema: z.ZodType<Collection> = z.object({
  results: z.array(entitySchema),
  __next: z.string().nullish(),
});

/** Behind a proxy a link names SAP's inner host, and our credentials must go nowhere but to the configured one. */
export function behindOurHost(link: string, root: string): URL {
  const { pathname, search } = new URL(link, root);
  const next = new URL(root);
  next.pathname += pathname.replace(/^.*?\/sap\/opu\/odata\/sap\/[^/]+\//i, '');
  next.search = search;
  return next;
}

/** Turns each expanded collection into an array of all its pages. Half a delivery must never pass for a whole one. */
export async function completeExpansions(
  entity: Entity,
  expand: readonly string[],
  fetchPage: (link: string, expand: readonly string[]) => Promise<unknown>,
): Promise<void> {
  for (const navigation of new Set(expand.map((path) => path.replace(/\/.*/, '')))) {
    const nested = expand.flatMap((path) =>
      path.startsWith(`${navigation}/`) ? path.slice(navigation.length + 1) : [],
    );
    const expanded = entity[navigation];
    if (expanded === null) continue;
    const value = understood(entitySchema, expanded);
    if ('__deferred' in value) throw unreadable(`${navigation} is not expanded`);
    let children = [value];
    if ('results' in value) {
      let page = understood(collectionSchema, value);
      children = page.results;
      while (page.__next) {
        page = understood(collectionSchema, await fetchPage(page.__next, nested));
        children = children.concat(page.results);
      }
    }
    for (const child of children) await completeExpansions(child, nested, fetchPage);
    entity[navigation] = 'results' in value ? children : value;
  }
}

export function dataOf({ ok, text }: PeerAnswer): unknown {
  if (!ok)
    throw new Failure('SAP_UNAVAILABLE', 'The document vanished from SAP between two pages.', { isPassing: true });
  return Object(jsonOrUndefined(text)).d;
}

export function understood<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw unreadable('it is not the OData V2 JSON that was asked for');
  return parsed.data;
}

export function changedMeanwhile(): Failure {
  const message = 'Someone changed the record in SAP while we were working on it. Replay, and it is read again.';
  return new Failure('SAP_RECORD_CHANGED', message, { isPassing: true, wasTurnedAway: true });
}

export function unreadable(why: string, particulars?: { isPassing: boolean }): Failure {
  return new Failure(
    'SAP_ANSWER_UNREADABLE',
    `SAP's answer cannot be used: ${why}. Check S4_URL and the service, then replay.`,
    particulars,
  );
}
