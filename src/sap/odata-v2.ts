import { z } from 'zod';
import { Failure } from '../platform/failure.ts';
import { jsonOrUndefined } from '../platform/json.ts';
import { failureOf, type Peer, type PeerAnswer } from '../platform/peers.ts';
import { type Credentials, callSignedIn } from './credentials.ts';

export interface Gateway {
  url: string;
  client: string | undefined;
  /** Units and partner functions are named in the logon language. */
  language: string;
  timeoutSeconds: number;
  credentials: Credentials;
}

export interface EntityAddress {
  service: string;
  entitySet: string;
  key: string;
  /** Navigation paths, as in `to_Item/to_Text`. */
  expand: readonly string[];
}

/** Properties as SAP sent them. An expanded collection is a plain array, and whole. */
export type Entity = Record<string, unknown>;

const MOST_PAGES = 1000;
const entitySchema = z.record(z.string(), z.unknown());
const collectionSchema = z.object({ results: z.array(entitySchema), __next: z.string().nullish() });
const errorSchema = z.object({
  error: z.object({
    code: z.string(),
    message: z.object({ value: z.string() }),
    innererror: z
      .object({ errordetails: z.array(z.object({ message: z.string() })) })
      .optional()
      .catch(undefined),
  }),
});

/** SAP Gateway's OData V2. */
export class ODataV2 {
  private readonly peer: Peer;

  constructor(private readonly gateway: Gateway) {
    this.peer = { code: 'SAP', name: 'SAP', timeoutSeconds: gateway.timeoutSeconds };
  }

  /** Undefined if SAP has no such entity. One request, unless SAP pages. `onPage` runs before each further one. */
  async read(
    { service, entitySet, key, expand }: EntityAddress,
    onPage: () => Promise<void>,
  ): Promise<Entity | undefined> {
    const root = this.rootOf(service);
    const answer = await this.get(
      new URL(`${root}${entitySet}('${encodeURIComponent(key.replaceAll("'", "''"))}')`),
      expand,
    );
    if (answer.status === 404) return undefined;
    const entity = understood(entitySchema, dataOf(answer));
    let pages = 0;
    await completeExpansions(entity, expand, async (link, nested) => {
      if (++pages > MOST_PAGES) throw unreadable(`it has more than ${MOST_PAGES} pages`);
      await onPage();
      // Behind a proxy the link names SAP's inner host, and our credentials must go nowhere but to the configured one.
      const { pathname, search } = new URL(link, root);
      const next = new URL(root);
      next.pathname += pathname.replace(/^.*?\/sap\/opu\/odata\/sap\/[^/]+\//i, '');
      next.search = search;
      return dataOf(await this.get(next, nested));
    });
    return entity;
  }

  async metadata(service: string): Promise<string> {
    const answer = await this.get(new URL(`${this.rootOf(service)}$metadata`), [], 'application/xml');
    if (!answer.ok) throw unreadable(`it has no service ${service}`);
    return answer.text;
  }

  private rootOf(service: string): string {
    return `${this.gateway.url.replace(/\/+$/, '')}/sap/opu/odata/sap/${service}/`;
  }

  /** Throws for any status but 2xx and the 404 of an absent entity. */
  private async get(url: URL, expand: readonly string[], accept = 'application/json'): Promise<PeerAnswer> {
    const { client, language, credentials } = this.gateway;
    const added = Object.entries({ $expand: expand.join(','), 'sap-client': client, 'sap-language': language })
      .filter(([name, value]) => value && !url.searchParams.has(name))
      .map(([name, value]) => `${name}=${value}`);
    const address = `${url}${url.search ? '&' : '?'}${added.join('&')}`.replace(/&$/, '');
    const answer = await callSignedIn(this.peer, credentials, address, { headers: { accept } });
    // SAP also answers 404 for a navigation that its release lacks, and then names it.
    const isAbsent = answer.status === 404 && !/'to_\w+'/.test(answer.text);
    if (answer.ok || isAbsent) return answer;
    const said = errorSchema.safeParse(jsonOrUndefined(answer.text)).data?.error;
    const details = said?.innererror?.errordetails.map(({ message }) => message) ?? [];
    const text = said ? `${[...new Set([said.message.value, ...details])].join('; ')} (${said.code})` : answer.text;
    throw failureOf(this.peer, { ...answer, text });
  }
}

/** Turns each expanded collection into an array of all its pages. Half a delivery must never pass for a whole one. */
async function completeExpansions(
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

function dataOf({ ok, text }: PeerAnswer): unknown {
  if (!ok)
    throw new Failure('SAP_UNAVAILABLE', 'The document vanished from SAP between two pages.', { isPassing: true });
  return Object(jsonOrUndefined(text)).d;
}

function understood<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw unreadable('it is not the OData V2 JSON that was asked for');
  return parsed.data;
}

export function unreadable(why: string): Failure {
  return new Failure(
    'SAP_ANSWER_UNREADABLE',
    `SAP's answer cannot be used: ${why}. Check S4_URL and the service, then replay.`,
  );
}
