import type { Capability } from '../capability.ts';
import { MAIL } from './channels.ts';
import { notificationChecks } from './checks.ts';
import { notificationFlow } from './flow.ts';
import { tellSubscribers } from './queueing.ts';
import type { NotificationServices } from './services.ts';
import { subscriptions } from './tables.ts';
import { subscriptionTested } from './trial.ts';

export const notifications: Capability<NotificationServices> = {
  title: 'Notifications',
  purpose: 'Who is told of events.',
  tables: [subscriptions],
  flows: [notificationFlow],
  events: [subscriptionTested],
  listeners: [tellSubscribers],
  async peers({ config, settings }) {
    const rows = (await (await config.reader()).rows(subscriptions)).filter(({ kind }) => kind !== 'email');
    return [...(settings.SMTP_URL ? [MAIL] : []), ...rows.map(({ id }) => `subscriber:${id}`)];
  },
  checks: notificationChecks,
};
