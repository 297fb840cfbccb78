import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import { failureOf, type Peer, type PeerAnswer, type PeerRequest } from '../platform/peers/call.ts';
import { type Credentials, callSignedIn } from '../platform/peers/credentials.ts';
import { Failure } from '../platform/peers/failure.ts';
import { joinChangeSet, splitChangeSet } from '../platform/peers/multipart.ts';
import { lazyByName } from '../rules/grouping.ts';
import { type CsrfSession, CsrfSessions, isCsrfRefusal } from './csrf.ts';
import { errorWordsOf, messagesOf } from './gateway-words.ts';
import { type EntitySets, entitySetsOf } from './metadata.ts';
import {
  behindOurHost,
  type Collection,
  changedMeanwhile,
  collectionSchema,
  completeExpansions,
  dataOf,
  type Entity,
  entitySchema,
  understood,
  unreadable,
} from './odata-v2-answers.ts';

export interface Gateway {
  url: string;
  client: string | undefined;
  /** Units and partner functions are named in the logon language. */
  language: string;
  timeoutSeconds: number;
  credentials: Credentials;
  trust?: Peer['trust'];
}

export interface EntityAddress {
  service: string;
  entitySet: string;
  key: string;
  /** Navigation paths, as in `to_Item/to_Text`. */
  expand: readonly string[];
  /** Names units and partner functions as we write them. */
  asWritten?: boolean;
}

export interface EntityWrite {
  method: 'POST' | 'PATCH';
  path: string;
  etag: string | undefined;
  body: object;
}

interface EntitySet {
  name: string;
  entitySet: string;
}

const MOST_PAGES = 1000;
const MODEL_KEPT_MS = 3_600_000;
/** The codes that we write are SAP's English ones, whatever language is set for reading. */
const WRITING_LANGUAGE = 'EN';
const JSON_HEADERS = { accept: 'application/json', 'content-type': 'application/json' };

/** SAP Gateway's OData V2. */
export class ODataV2 {
  private readonly peer: Peer;
  private readonly sessionsOf: (service: string) => CsrfSessions = lazyByName(
    (service) => new CsrfSessions(() => this.fetchToken(service)),
  );

  private readonly models = new LRUCache<string, Promise<EntitySets>>({ max: 20, ttl: MODEL_KEPT_MS });

  constructor(private readonly gateway: Gateway) {
    this.peer = { code: 'SAP', name: 'SAP', timeoutSeconds: gateway.timeoutSeconds, trust: gateway.trust };
  }

  /** Undefined if SAP has no such entity. One request, unless SAP pages. `onPage` runs before each further one. */
  async read(
    { service, entitySet, key, expand, asWritten }: EntityAddress,
    onPage: () => Promise<void>,
  ): Promise<Entity | undefined> {
    const root = this.rootOf(service);
    const how = asWritten ? { language: WRITING_LANGUAGE } : {};
    const answer = await this.get(
      new URL(`${root}${entitySet}('${encodeURIComponent(key.replaceAll("'", "''"))}')`),
      expand,
      how,
    );
    if (answer.status === 404) return undefined;
    const entity = understood(entitySchema, dataOf(answer));
    let pages = 0;
    await completeExpansions(entity, expand, async (link, nested) => {
      if (++pages > MOST_PAGES) throw unreadable(`it has more than ${MOST_PAGES} pages`);
      await onPage();
      return dataOf(await this.get(behindOurHost(link, root), nested, how));
    });
    return entity;
  }

  /** One property of each entity whose properties equal those given. */
  async find(set: EntitySet, where: Record<string, string>, select: string): Promise<string[]> {
    return (await this.query(set, where, { select })).map((entity) => understood(z.string(), entity[select]));
  }

  /** The entities whose properties equal those given. `also` has further conditions, in OData's words. */
  async query(
    { name, entitySet }: EntitySet,
    where: Record<string, string>,
    { select, expand = [], also = [] }: { select?: string; expand?: readonly string[]; also?: readonly string[] },
  ): Promise<Entity[]> {
    const root = this.rootOf(name);
    const filter = Object.entries(where).map(([property, value]) => `${property} eq '${value.replaceAll("'", "''")}'`);
    let pages = 0;
    const fetchPage = async (link: string, paths: readonly string[]): Promise<unknown> => {
      if (++pages > MOST_PAGES) throw unreadable(`it has more than ${MOST_PAGES} pages`);
      const answer = await this.get(behindOurHost(link, root), paths);
      if (!answer.ok) throw unreadable(`it has no ${name}/${entitySet}`);
      return dataOf(answer);
    };
    const found: Entity[] = [];
    let link: string | null | undefined =
      `${entitySet}?$filter=${encodeURIComponent([...filter, ...also].join(' and '))}${select ? `&$select=${select}` : ''}`;
    while (link) {
      const { results, __next }: Collection = understood(collectionSchema, await fetchPage(link, expand));
      for (const entity of results) await completeExpansions(entity, expand, fetchPage);
      found.push(...results);
      link = __next;
    }
    return found;
  }

  /** A deep insert. `beforeSending` runs just before each post; there is a second only if SAP refused the CSRF token. */
  async create(
    { name, entitySet }: EntitySet,
    entity: object,
    beforeSending?: () => Promise<void>,
  ): Promise<{ entity: Entity; messages: string[] }> {
    const answer = await this.write(
      name,
      entitySet,
      { method: 'POST', headers: JSON_HEADERS, body: JSON.stringify(entity) },
      beforeSending,
    );
    const created = entitySchema.safeParse(dataOf(answer)).data;
    if (!created) throw unreadable('it is not the entity that was created', { isPassing: true });
    return { entity: created, messages: messagesOf(answer.headers) };
  }

  /** Changes the entity at a path such as `A_Set('1')`, unless it has changed since it was read. That is a passing fault. */
  async change(service: string, path: string, etag: string, body: object): Promise<void> {
    await this.changeTogether(service, [{ method: 'PATCH', path, etag, body }]);
  }

  /** Likewise for several writes, of which SAP carries out all or none. */
  async changeTogether(
    service: string,
    writes: readonly EntityWrite[],
    beforeSending?: () => Promise<void>,
  ): Promise<void> {
    const requests = writes.map(({ method, path, etag, body }) => ({
      ...{ method, path, line: `${method} ${path} HTTP/1.1`, body: JSON.stringify(body) },
      headers: { ...JSON_HEADERS, ...(etag && { 'if-match': etag }) },
    }));
    const [first, second] = requests;
    if (!first) return;
    if (!second)
      return void (await this.write(
        service,
        first.path,
        { method: first.method, headers: first.headers, body: first.body },
        beforeSending,
      ));

    const boundary = `batch_${randomUUID()}`;
    const headers = { accept: 'multipart/mixed', 'content-type': `multipart/mixed; boundary=${boundary}` };
    const answer = await this.write(
      service,
      '$batch',
      { method: 'POST', headers, body: joinChangeSet(requests, boundary) },
      beforeSending,
    );
    const parts = splitChangeSet(answer.text, answer.headers.get('content-type') ?? '');
    for (const { line, body: text } of parts) {
      const status = Number(line.split(' ')[1]);
      if (status === 412) throw changedMeanwhile();
      if (status >= 300) throw this.failure({ ok: false, status, headers: answer.headers, text });
    }
    if (parts.length !== writes.length) throw unreadable('it does not answer each change', { isPassing: true });
  }

  private async write(
    service: string,
    path: string,
    request: PeerRequest,
    beforeSending?: () => Promise<void>,
  ): Promise<PeerAnswer> {
    const address = this.addressOf(new URL(this.rootOf(service) + path), [], WRITING_LANGUAGE);
    let refused: Promise<CsrfSession> | undefined;
    for (;;) {
      const opening = this.sessionsOf(service).get(refused);
      const session = await opening;
      await beforeSending?.();
      const headers = { ...session.headers, ...request.headers };
      const answer = await callSignedIn(this.peer, this.gateway.credentials, address, { ...request, headers });
      if (isCsrfRefusal(answer) && !refused) {
        refused = opening;
        continue;
      }
      if (answer.status === 412) throw changedMeanwhile();
      if (!answer.ok) throw this.failure(answer, session.secrets);
      return answer;
    }
  }

  async metadata(service: string): Promise<string> {
    const answer = await this.get(new URL(`${this.rootOf(service)}$metadata`), [], { accept: 'application/xml' });
    if (!answer.ok) throw unreadable(`it has no service ${service}`);
    return answer.text;
  }

  /** The service's entity sets, as of the last hour. None if SAP does not let us read its metadata. */
  model(service: string): Promise<EntitySets> {
    const model =
      this.models.get(service) ??
      this.metadata(service).then(entitySetsOf, (error: unknown) => {
        if (error instanceof Failure && !error.isPeersFault) return new Map();
        this.models.delete(service);
        throw error;
      });
    if (!this.models.has(service)) this.models.set(service, model);
    return model;
  }

  /** Likewise, if it is at hand without asking SAP. */
  knownModel(service: string): Promise<EntitySets> | undefined {
    return this.models.get(service);
  }

  private rootOf(service: string): string {
    return `${this.gateway.url.replace(/\/+$/, '')}/sap/opu/odata/sap/${service}/`;
  }

  /** Throws for any status but 2xx and the 404 of an absent entity. */
  private async get(
    url: URL,
    expand: readonly string[],
    { accept = 'application/json', language = this.gateway.language } = {},
  ): Promise<PeerAnswer> {
    const { credentials } = this.gateway;
    const answer = await callSignedIn(this.peer, credentials, this.addressOf(url, expand, language), {
      headers: { accept },
    });
    // SAP also answers 404 for a navigation that its release lacks, and then names it.
    const isAbsent = answer.status === 404 && !/\bto_\w+/.test(answer.text);
    if (answer.ok || isAbsent) return answer;
    throw this.failure(answer);
  }

  private async fetchToken(service: string): Promise<PeerAnswer> {
    const address = this.addressOf(new URL(this.rootOf(service)), [], WRITING_LANGUAGE);
    const headers = { accept: 'application/json', 'x-csrf-token': 'Fetch' };
    const answer = await callSignedIn(this.peer, this.gateway.credentials, address, { headers });
    if (!answer.ok) throw this.failure(answer);
    return answer;
  }

  private addressOf(url: URL, expand: readonly string[], language: string): string {
    const added = Object.entries({
      $expand: expand.join(','),
      'sap-client': this.gateway.client,
      'sap-language': language,
    })
      .filter(([name, value]) => value && !url.searchParams.has(name))
      .map(([name, value]) => `${name}=${value}`);
    return `${url}${url.search ? '&' : '?'}${added.join('&')}`.replace(/&$/, '');
  }

  private failure(answer: PeerAnswer, secrets?: readonly string[]): Failure {
    // The service may have changed, and a replay must then see it as it is.
    if (answer.status === 400 || answer.status === 404) this.models.clear();
    return failureOf(this.peer, { ...answer, text: errorWordsOf(answer.text) }, secrets);
  }
}
