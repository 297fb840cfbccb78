import { createHash, randomUUID } from 'node:crypto';
import * as z from 'zod';
import { Problem } from '../platform/http/problem.ts';
import { compositeKey } from '../rules/index.ts';
import { accept, messageIdOf, type Sender } from './accept.ts';
import type { Flow, Payload } from './flow.ts';
import type { LedgerServices } from './ledger.ts';
import { type MessageRecord, OPEN } from './message.ts';

export type JobSender = Sender & { headers: Headers };

export const JOB_HEADERS: Record<string, string> = {
  'Idempotency-Key': 'The same key again answers with the first id, and does nothing.',
};

/** Each calling system has keys of its own. */
export function identityOf(kind: string, { actor, headers }: JobSender): string {
  return compositeKey(kind, actor.via ?? actor.by, headers.get('idempotency-key') || randomUUID());
}

/** Takes a file into the ledger, once for each Idempotency-Key, and answers the message's id. */
export async function startJob<Services extends LedgerServices>(
  services: Services,
  flow: Flow<Services>,
  { kind, file, options }: { kind: string; file: Uint8Array; options: object },
  sender: JobSender,
  prepare: (id: string) => Promise<Payload>,
): Promise<string> {
  const identity = identityOf(kind, sender);
  const id = messageIdOf(flow, identity);
  const fingerprint = createHash('sha256').update(JSON.stringify(options)).update(file).digest('hex');
  if (!(await services.ledger.get(id))) {
    const { bytes, headers } = await prepare(id);
    await accept(services, flow, { identity, payload: { bytes, headers: { ...headers, fingerprint } } }, sender);
  }
  if ((await services.ledger.existing(id)).value.payloads[0].headers.fingerprint === fingerprint) return id;
  throw new Problem(
    409,
    'IDEMPOTENCY_KEY_REUSED',
    `The ${kind} ${id} had this Idempotency-Key, with another file or other options. Use a new key.`,
  );
}

export const jobStateSchema = z.object({
  id: z.string().describe("Its message's id too."),
  status: z.enum(['running', 'done', 'failed']),
  error: z
    .object({ code: z.string(), message: z.string() })
    .nullable()
    .describe('Why it has failed, or waits for a retry.'),
});

/** Of a job that has stored no result yet. */
export function unfinishedJob({ id, status, error }: MessageRecord): z.output<typeof jobStateSchema> {
  const discarded = { code: 'DISCARDED', message: 'An operator has stopped it. Replay its message, or start anew.' };
  const cause = error ? { code: error.code, message: error.message } : null;
  // One that is done has stored its result since the caller looked, and the next look will find it.
  if (OPEN.includes(status) || status === 'done') return { id, status: 'running', error: cause };
  return { id, status: 'failed', error: cause ?? discarded };
}
