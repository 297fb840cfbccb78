import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { type EventDefinition, eventOf } from '../events/definition.ts';
import { factsOf } from '../events/notice.ts';
import type { Sender } from '../messages/accept.ts';
import { Problem } from '../platform/http/problem.ts';
import { Failure } from '../platform/peers/failure.ts';
import { channelOf } from './channels.ts';
import type { NotificationServices } from './services.ts';
import { subscriptions } from './tables.ts';

export const subscriptionTested: EventDefinition<{ subscription: string; by: string }> = {
  name: 'subscription.tested',
  description: 'A trial that someone asked for. It goes to that one subscriber, and is not in the feed.',
  data: z.object({ subscription: z.string(), by: z.string() }),
  noticeOf: ({ subscription, by }) => ({
    title: 'A trial from Quote to Ship',
    text: 'This subscription works.',
    facts: factsOf({ Subscription: subscription, 'Asked for by': by }),
  }),
};

export const trialSchema = z
  .object({ delivered: z.boolean(), code: z.string().nullable(), detail: z.string() })
  .meta({ id: 'Trial' });

export async function sendTrial(
  services: NotificationServices,
  id: string,
  { actor, correlationId }: Sender,
): Promise<z.output<typeof trialSchema>> {
  const subscription = await (await services.config.reader()).row(subscriptions, id);
  if (!subscription)
    throw new Problem(404, 'ROW_NOT_FOUND', `The table subscriptions has no row ${id}. Check the id, or add it.`);
  const data = { subscription: id, by: actor.by };
  const event = eventOf(
    subscriptionTested,
    { subject: id, occasion: randomUUID(), time: services.clock.now().toISOString() },
    data,
  );
  try {
    await channelOf(subscription, services).send(event, subscriptionTested.noticeOf(data), {
      messageId: event.id,
      correlationId,
    });
    return { delivered: true, code: null, detail: `The trial for ${id} was accepted.` };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { delivered: false, code: error.code, detail: error.message.replace('then replay', 'then try again') };
  }
}
