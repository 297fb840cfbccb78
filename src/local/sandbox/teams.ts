import * as z from 'zod';
import { jsonOrUndefined } from '../../platform/http/json.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';

const LARGEST_MESSAGE = 28 * 1024;
const messageSchema = z.object({
  type: z.literal('message'),
  attachments: z
    .array(
      z.object({
        contentType: z.literal('application/vnd.microsoft.card.adaptive'),
        content: z.looseObject({
          type: z.literal('AdaptiveCard'),
          version: z.string().regex(/^1\.[0-5]$/),
          body: z.array(z.unknown()),
        }),
      }),
    )
    .min(1),
});

/** Stands in for the webhook of a Teams workflow. */
export class SandboxTeams {
  readonly cards: unknown[] = [];

  answer({ body }: LocalRequest): LocalResponse {
    if (body.length > LARGEST_MESSAGE) return json({ error: { code: 'RequestEntityTooLarge' } }, 413);
    const message = messageSchema.safeParse(jsonOrUndefined(body.toString())).data;
    if (!message) return json({ error: { code: 'TriggerInputSchemaMismatch' } }, 400);
    this.cards.push(...message.attachments.map(({ content }) => content));
    return { status: 202 };
  }
}
