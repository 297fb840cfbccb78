import { accept, messageIdOf, type Sender } from '../messages/accept.ts';
import type { Attempt, Flow } from '../messages/flow.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import { firstRecord, identityOf, type OrderRecord } from './order-store.ts';
import { readOrder } from './read-order.ts';
import type { OrderServices } from './services.ts';

// A document that intake refuses is still a customer's order, so it is kept as a dead letter.

const MARK = 'x-refused';

export function identifierReused({ id, receivedAt, header }: OrderRecord): Problem {
  const detail = `This sender's document ${header.documentIdentifier} came at ${receivedAt} with other content. Give a new document its own identifier.`;
  return new Problem(409, 'DOCUMENT_IDENTIFIER_REUSED', detail, { members: { id } });
}

export function asDeadLetter(problem: Problem, code = problem.code): Failure {
  const faults = problem.code === 'INVALID_ORDER' ? (problem.particulars.errors ?? []) : [];
  const words = inWords(faults.map(({ path, message }) => `${path}: ${message}.`)) || problem.message;
  return new Failure(code, `${words} Replay it with a corrected payload.`);
}

/** Answers the same refusal, which now names its dead letter. */
export async function keepRefused(
  services: OrderServices,
  flow: Flow<OrderServices>,
  bytes: Uint8Array,
  problem: Problem,
  sender: Sender,
): Promise<Problem> {
  const payload = { bytes, headers: { 'content-type': 'application/xml', [MARK]: problem.code } };
  // No identity of an accepted order starts like this, since those are JSON.
  const identity = Buffer.concat([Buffer.from('refused '), bytes]);
  const { id } = await accept(services, flow, { identity, payload, failure: asDeadLetter(problem) }, sender);
  const { status, code, message, particulars } = problem;
  return new Problem(status, code, message, { ...particulars, members: { ...particulars.members, deadLetter: id } });
}

/** Gives a replayed document its record, if intake would now take it. It stays under the dead letter's id. */
export async function admitRefused(services: OrderServices, { messageId: id, payload }: Attempt): Promise<void> {
  if (!payload.headers[MARK]) return;
  try {
    const {
      document: { header },
      digest,
    } = await readOrder(payload.bytes);
    const first = (await services.orders.get(messageIdOf({ name: 'order' }, identityOf(header))))?.value;
    if (first && first.digest !== digest) throw identifierReused(first);
    await firstRecord(services.orders, { id, receivedAt: services.clock.now().toISOString(), digest, header });
  } catch (error) {
    throw error instanceof Problem && error.status < 500 ? asDeadLetter(error) : error;
  }
}
