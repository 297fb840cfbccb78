import { type BusinessEvent, dataOf } from '../events/definition.ts';
import type { Notice } from '../events/notice.ts';
import { messageDead } from '../messages/events.ts';
import type { Attempt, Flow, Outcome } from '../messages/flow.ts';
import { type Channel, channelOf, MAIL } from './channels.ts';
import { Digest } from './digest.ts';
import { notificationIn } from './notification.ts';
import type { NotificationServices } from './services.ts';
import { subscriptions } from './tables.ts';

const SECONDS_BETWEEN_DIGESTS = 15 * 60;
const LONGEST_GATHERING_SECONDS = 5 * 60;

export const notificationFlow: Flow<NotificationServices> = {
  name: 'notification',
  keyOf: async () => null,

  async work(attempt, services) {
    const notification = notificationIn(attempt.payload);
    if (notification.kind === 'personal') {
      const { to, notice } = notification;
      return inLane(services, attempt, MAIL, `Sent to ${to}.`, () =>
        services.mailer.send(attempt.messageId, to, notice),
      );
    }
    const subscription = await (await services.config.reader()).row(subscriptions, notification.subscription);
    if (!subscription?.active) {
      return {
        status: 'skipped',
        reason: 'NOT_SUBSCRIBED',
        detail: `The subscription ${notification.subscription} is gone, or is not active.`,
      };
    }
    const { event } = notification;
    const notice =
      notification.kind === 'digest' ? await gathered(services, attempt, notification) : noticeOf(services, event);
    if ('status' in notice) return notice;
    const channel: Channel = channelOf(subscription, services);
    return inLane(services, attempt, channel.peer, `Sent ${event.name} to the subscriber ${subscription.id}.`, () =>
      channel.send(event, notice, attempt),
    );
  },
};

async function inLane(
  { lanes }: NotificationServices,
  attempt: Attempt,
  peer: string,
  detail: string,
  send: () => Promise<void>,
): Promise<Outcome> {
  const wasSent = await lanes.run(peer, async () => {
    await attempt.keepAlive();
    await attempt.using(peer, send);
  });
  return wasSent ? { status: 'done', detail } : { status: 'waiting', detail: 'Its receiver is slow to answer.' };
}

function noticeOf({ eventDefinitions }: NotificationServices, { name, subject, data }: BusinessEvent): Notice {
  const definition = eventDefinitions.find((each) => each.name === name);
  return definition?.noticeOf(definition.data.parse(data)) ?? { title: `${name}: ${subject}`, facts: [] };
}

/** Waits for its time, and then until no more dead letters come, so that a flood makes one notice with its count. */
async function gathered(
  services: NotificationServices,
  { progress }: Attempt,
  { subscription, event, number }: { subscription: string; event: BusinessEvent; number: number },
): Promise<Notice | Outcome> {
  const dead = dataOf(messageDead, event);
  if (!dead) return noticeOf(services, event);
  const digest = new Digest(services, subscription, dead);
  const coming = await digest.coming();
  if (coming.number === number) {
    const now = services.clock.now().getTime();
    const early = (Date.parse(coming.notBefore) - now) / 1000;
    if (early > 0)
      return { status: 'waiting', seconds: early, detail: 'The last notice of this cause is under 15 minutes old.' };
    const [count, since] = [String(await digest.count()), progress.since ?? String(now)];
    if (count !== progress.count && now - Number(since) < LONGEST_GATHERING_SECONDS * 1000) {
      const seconds = Math.max(Math.min(services.settings.RETRY_BASE_SECONDS / 3, 10), 2);
      return {
        status: 'waiting',
        seconds,
        progress: { count, since },
        detail: 'More dead letters of this cause may be coming.',
      };
    }
    await digest.close(number, SECONDS_BETWEEN_DIGESTS);
  }
  // Counted after closing, so that each dead letter is in this count or joins the next digest.
  const count = await digest.count();
  if (count === 0)
    return { status: 'skipped', reason: 'ALREADY_RESOLVED', detail: 'No dead letter of this cause is left.' };
  const first = messageDead.noticeOf(dead);
  const { flow, code } = dead;
  const several = {
    title: `${count} dead letters in the flow ${flow}: ${code}`,
    text: `One of them says: ${first.text}`,
    view: `messages?${new URLSearchParams({ flow, code, status: 'dead' })}`,
  };
  return count === 1 ? first : { ...first, ...several };
}
