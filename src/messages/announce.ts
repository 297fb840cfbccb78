import type { Log } from '../platform/telemetry/log.ts';
import type { LedgerServices } from './ledger.ts';
import { codeOf, type MessageRecord } from './message.ts';
import { secondsUntilDue } from './transitions.ts';

/** Logs where a message now stands, and has a worker woken when its next attempt is due. */
export async function announce({ ledger, clock }: LedgerServices, message: MessageRecord, log: Log): Promise<void> {
  const { id: messageId, flow, key, status, correlationId } = message;
  log[status === 'dead' ? 'error' : 'info']('message', {
    correlationId,
    messageId,
    flow,
    key,
    status,
    code: codeOf(message),
  });
  const delay = secondsUntilDue(message, clock.now());
  if (delay !== undefined) await ledger.wake(message, delay, log);
}
