import pMap from 'p-map';
import { isOfTypes, patternsIn } from '../events/cloud-events.ts';
import { type BusinessEvent, dataOf, type Listener } from '../events/definition.ts';
import type { Notice } from '../events/notice.ts';
import { accept, type Receipt } from '../messages/accept.ts';
import { messageDead } from '../messages/events.ts';
import { OPEN } from '../messages/message.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { compositeKey } from '../rules/index.ts';
import { Digest } from './digest.ts';
import { notificationFlow } from './flow.ts';
import { type Notification, payloadOf } from './notification.ts';
import type { NotificationServices } from './services.ts';
import { subscriptions } from './tables.ts';

const SENDER = { by: 'Quote to Ship', via: null };

function queue(
  services: NotificationServices,
  identity: string,
  key: string,
  notification: Notification,
  log: Log,
): Promise<Receipt> {
  return accept(
    services,
    notificationFlow,
    { identity, key, payload: payloadOf(notification) },
    { actor: SENDER, correlationId: log.correlationId, log },
  );
}

export async function queueMail(
  services: NotificationServices,
  { identity, to, key, notice }: { identity: string; to: string; key: string; notice: Notice },
  log: Log,
): Promise<void> {
  await queue(services, compositeKey('personal', identity), key, { kind: 'personal', to, notice }, log);
}

/** Makes one message for each subscriber of the event. */
export const tellSubscribers: Listener<NotificationServices> = async (event, services, log) => {
  const dead = dataOf(messageDead, event);
  if (dead?.flow === notificationFlow.name) return;
  const rows = await (await services.config.reader()).rows(subscriptions);
  await pMap(
    rows.filter(
      ({ id, active, types }) =>
        active && event.subject !== `subscriber:${id}` && isOfTypes(event.name, patternsIn(types)),
    ),
    ({ id: subscription, kind }): Promise<unknown> =>
      dead && kind !== 'webhook'
        ? joinDigest(services, new Digest(services, subscription, dead), event, log)
        : queue(
            services,
            compositeKey(subscription, event.id),
            event.subject,
            { kind: 'event', subscription, event },
            log,
          ),
    { concurrency: 4 },
  );
};

async function joinDigest(
  services: NotificationServices,
  digest: Digest,
  event: BusinessEvent,
  log: Log,
): Promise<void> {
  const { subscription, cause } = digest;
  for (;;) {
    const { number } = await digest.coming();
    const identity = compositeKey(subscription, cause.flow, cause.code, String(number));
    const { id, duplicate } = await queue(
      services,
      identity,
      cause.code,
      { kind: 'digest', subscription, event, number },
      log,
    );
    const status = duplicate ? (await services.ledger.ifReadable(id))?.status : 'queued';
    if (status && OPEN.includes(status)) return;
    // It was discarded, or died, before it had made way for the next.
    await digest.close(number, 0);
  }
}
