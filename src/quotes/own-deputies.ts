import * as z from 'zod';
import type { ConfigServices } from '../config/apply.ts';
import { putRows } from '../config/maintain.ts';
import type { Actor } from '../platform/http/auth.ts';
import { parseInput } from '../platform/http/bodies.ts';
import { type Deputy, deputySchema, isoDate, sameText, text } from '../rules/index.ts';
import { deputies } from './tables.ts';

// An approver keeps their own rows of the table `deputies`. Its history names them as the author.

export const absenceSchema = z.strictObject({ deputy: text(), from: isoDate, to: isoDate });

/** Those that have not ended. */
export async function ownDeputies({ config, clock }: ConfigServices, { by }: Actor): Promise<Deputy[]> {
  const rows = await (await config.reader()).rows(deputies);
  return rows.filter(({ approver, to }) => sameText(approver, by) && to >= clock.today());
}

/** It takes the place of one that starts on the same day. Without `absence`, that one is only removed. */
export async function setOwnDeputy(
  services: ConfigServices,
  actor: Actor,
  from: string,
  absence: z.output<typeof absenceSchema> | undefined,
  dryRun: boolean,
): Promise<Deputy[]> {
  const own = await ownDeputies(services, actor);
  const approver = own.find((each) => each.from === from)?.approver ?? actor.by;
  const row = absence ? parseInput(deputySchema, { ...absence, approver }, 'body') : null;
  await putRows(services, deputies, [[{ approver, from }, row]], { actor, dryRun });
  return [...own.filter((each) => each.from !== from), ...(row ? [row] : [])];
}
