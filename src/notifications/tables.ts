import * as z from 'zod';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { isMailAddress } from '../events/notice.ts';
import { isHttpsOrLoopback } from '../platform/peers/urls.ts';
import { flag, identifier, optionalText, text } from '../rules/index.ts';

const subscriptionSchema = z
  .strictObject({
    id: identifier,
    kind: z.enum(['webhook', 'teams', 'email']),
    target: optionalText(2000),
    types: text(1000).regex(/^[\s,;]*(([\w.-]+\*?|\*)([\s,;]+|$))+$/, 'Expected a list such as quote.*, order.created'),
    secretName: optionalText(128).refine(
      (name) => name === null || /^WEBHOOK_SECRET_\w+$/.test(name),
      'Expected the name of an app setting that starts with WEBHOOK_SECRET_, never the secret itself',
    ),
    active: flag.default(true),
  })
  .superRefine(({ kind, target, secretName }, context) => {
    const refuse = (column: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [column], message });
    if (kind === 'webhook' && !isHttpsOrLoopback(target ?? ''))
      refuse('target', 'Expected an https URL with no user or password in it');
    if (kind === 'email' && !isMailAddress(target ?? '')) refuse('target', 'Expected one e-mail address');
    if (kind === 'teams' && target)
      refuse('target', "A Teams webhook's URL is a secret. Put it in the app setting that secretName names");
    if (kind === 'teams' && !secretName)
      refuse('secretName', "Required: the name of the app setting with the webhook's URL");
  });

export type Subscription = z.output<typeof subscriptionSchema>;

export const subscriptions: ConfigTable<Subscription> = defineTable({
  name: 'subscriptions',
  description: 'Who is told of which business events: by webhook, in Teams or by e-mail.',
  key: ['id'],
  discreet: ['target', 'secretName'],
  row: subscriptionSchema,
});
