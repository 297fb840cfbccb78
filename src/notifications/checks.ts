import { patternsIn, unknownAmong } from '../events/cloud-events.ts';
import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import { channelOf } from './channels.ts';
import type { NotificationServices } from './services.ts';
import { subscriptions } from './tables.ts';

export function notificationChecks(services: NotificationServices): Check[] {
  const { settings, config, eventDefinitions } = services;
  return [
    {
      name: 'mail',
      async run() {
        if (!settings.SMTP_URL)
          return {
            status: 'warning',
            detail: 'SMTP_URL is not set, so no mail is sent: approvers and owners are not told of their quotes.',
          };
        await services.mailer.verify();
        return settings.PUBLIC_URL
          ? passed('The SMTP server has let us in. No mail was sent.')
          : { status: 'warning', detail: 'PUBLIC_URL is not set, so mails and cards have no link.' };
      },
    },
    {
      name: 'subscriptions',
      async run() {
        const active = (await (await config.reader()).rows(subscriptions)).filter((row) => row.active);
        for (const row of active) channelOf(row, services);
        const unknown = active.flatMap(({ id, types }) =>
          unknownAmong(patternsIn(types), eventDefinitions).map((pattern) => `${pattern} (in ${id})`),
        );
        if (unknown.length > 0)
          return { status: 'failed', detail: `No event is called ${someOf(unknown)}. Correct the column types.` };
        return passed(
          `${active.length} are active, and have what they need. None was called: "qts subscriptions test" does that.`,
        );
      },
    },
  ];
}
