import type { Capability } from '../capability.ts';
import { notificationChecks } from './checks.ts';
import { notificationFlow } from './flow.ts';
import { tellSubscribers } from './queueing.ts';
import type { NotificationServices } from './services.ts';
import { subscriptions } from './tables.ts';
import { subscriptionTested } from './trial.ts';

export const notifications: Capability<NotificationServices> = {
  tables: [subscriptions],
  flows: [notificationFlow],
  events: [subscriptionTested],
  listeners: [tellSubscribers],
  checks: notificationChecks,
};
