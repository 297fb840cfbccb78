import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { jsonOrUndefined } from '../platform/http/json.ts';
import { failureOf, type Peer, type PeerAnswer } from '../platform/peers/call.ts';
import { type Credentials, callSignedIn } from '../platform/peers/credentials.ts';
import { Failure } from '../platform/peers/failure.ts';
import { joinParts, splitParts } from '../platform/peers/multipart.ts';

const detail = z.object({ message: z.string(), target: z.string().nullish() });
const errorSchema = z.object({ error: detail.extend({ details: z.array(detail).default([]) }) });
const pageSchema = z.object({
  value: z.array(z.record(z.string(), z.unknown())),
  '@odata.count': z.coerce.number().optional(),
});
const JSON_HEADERS = { 'Content-Type': 'application/json', Accept: 'application/json' };

/** A key's value: text is quoted, and a time is not. */
export type Key = Record<string, string | Date>;

/** An OData V4 service. Its answers come back as they are, since what a status means is the caller's to say. */
export class ODataV4 {
  constructor(
    private readonly peer: Peer,
    private readonly root: string,
    private readonly credentials: Credentials,
  ) {}

  metadata(): Promise<PeerAnswer> {
    return this.call('$metadata', { headers: { Accept: 'application/xml' } });
  }

  read(entitySet: string, key: Key): Promise<PeerAnswer> {
    const literal = (value: string | Date): string =>
      value instanceof Date ? value.toISOString() : `'${encodeURIComponent(value.replaceAll("'", "''"))}'`;
    const values = Object.entries(key).map(([name, value]) => `${name}=${literal(value)}`);
    return this.call(`${entitySet}(${values.join(',')})`, { headers: { Accept: 'application/json' } });
  }

  /** The entities whose properties equal those given. `options` are such as `$top`. */
  async list(
    entitySet: string,
    where: Record<string, string>,
    options: Record<string, string> = {},
  ): Promise<{ items: Record<string, unknown>[]; count: number | undefined }> {
    const $filter = Object.entries(where)
      .map(([name, value]) => `${name} eq '${value.replaceAll("'", "''")}'`)
      .join(' and ');
    const query = Object.entries({ ...($filter && { $filter }), ...options }).map(
      ([name, value]) => `${name}=${encodeURIComponent(value)}`,
    );
    const answer = await this.call(`${entitySet}?${query.join('&')}`, { headers: { Accept: 'application/json' } });
    const page = answer.ok ? pageSchema.safeParse(jsonOrUndefined(answer.text)).data : undefined;
    if (!page) throw this.failureOf(answer);
    return { items: page.value, count: page['@odata.count'] };
  }

  /** Creates an entity, or calls an action. */
  post(path: string, body: unknown, headers: Record<string, string> = {}): Promise<PeerAnswer> {
    return this.call(path, { method: 'POST', headers: { ...JSON_HEADERS, ...headers }, body: JSON.stringify(body) });
  }

  /** Several posts in one `$batch`, each succeeding or failing alone. Answers in order; maybe fewer than were sent. */
  async postMany(path: string, bodies: readonly unknown[], headers: Record<string, string>): Promise<PeerAnswer[]> {
    const boundary = `batch_${randomUUID()}`;
    const parts = bodies.map((body) => ({
      line: `POST ${path} HTTP/1.1`,
      headers: { ...JSON_HEADERS, ...headers },
      body: JSON.stringify(body),
    }));
    const answer = await this.call('$batch', {
      method: 'POST',
      headers: {
        ...headers,
        'Content-Type': `multipart/mixed; boundary=${boundary}`,
        Accept: 'multipart/mixed',
        Prefer: 'odata.continue-on-error',
      },
      body: joinParts(parts, boundary),
    });
    if (answer.status === 429) return bodies.map(() => answer);
    if (!answer.ok) throw this.failureOf(answer);
    return splitParts(answer.text, answer.headers.get('content-type') ?? '').map(({ line, headers: given, body }) => {
      const status = Number(/^HTTP\/\S+ (\d{3})/.exec(line)?.[1]);
      if (!status)
        throw new Failure(
          `${this.peer.code}_ANSWER_UNREADABLE`,
          `${this.peer.name} did not answer $batch as OData does. Switch $batch off, then replay.`,
        );
      return {
        status,
        ok: status < 300,
        headers: new Headers({ 'retry-after': given['retry-after'] ?? '' }),
        text: body,
      };
    });
  }

  /** The service's own words for a refusal. */
  wordsOf({ text }: PeerAnswer): string {
    const error = errorSchema.safeParse(jsonOrUndefined(text)).data?.error;
    const said = error && (error.details.length > 0 ? error.details : [error]);
    return said?.map(({ message, target }) => (target ? `${target}: ${message}` : message)).join('; ') ?? text;
  }

  failureOf(answer: PeerAnswer): Failure {
    return failureOf(this.peer, { ...answer, text: this.wordsOf(answer) });
  }

  private call(path: string, request: RequestInit & { headers: Record<string, string> }): Promise<PeerAnswer> {
    return callSignedIn(this.peer, this.credentials, `${this.root.replace(/\/+$/, '')}/${path}`, request);
  }
}
