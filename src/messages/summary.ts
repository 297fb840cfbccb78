import pMap from 'p-map';
import * as z from 'zod';
import { ifUnreadable } from '../platform/storage/formats.ts';
import { daysBefore } from '../platform/time/instants.ts';
import { compareText, groupBy } from '../rules/index.ts';
import { flowOfId } from './accept.ts';
import { type LedgerServices, retainedSince } from './ledger.ts';
import { listOfStatus } from './lists.ts';
import { codeOf, FINISHED, type Message, type MessageStatus, messageStatusSchema, OPEN } from './message.ts';

const DAYS_SHOWN = 14;

const daySchema = z.object({ date: z.iso.date(), done: z.int(), skipped: z.int(), discarded: z.int(), dead: z.int() });

const causeSchema = z.object({
  code: z.string(),
  count: z.int(),
  oldestReceivedAt: z.iso.datetime(),
  example: z.object({ id: z.string(), message: z.string().nullable() }).describe('The newest.'),
});

export const flowSummarySchema = z.object({
  flow: z.string(),
  counts: z.record(messageStatusSchema, z.int()),
  oldestWaitingSeconds: z.int().nullable(),
  oldestWaitingId: z.string().nullable(),
  days: z
    .array(daySchema)
    .describe(
      `The last ${DAYS_SHOWN} UTC days. What has finished counts on that day, and a dead letter on the day that it came.`,
    ),
  deadLetters: z.array(causeSchema).describe('The most frequent cause first.'),
});

export type FlowSummary = z.output<typeof flowSummarySchema>;
type Listed = Pick<Message, 'id' | 'flow' | 'receivedAt'> & { code: string };

/** Reads the lists of open and dead messages, and for finished ones only the tally. */
export async function summarize(services: LedgerServices, flows: readonly { name: string }[]): Promise<FlowSummary[]> {
  const unfinished = [...OPEN, 'dead' as const];
  const [finished, ...lists] = await Promise.all([
    services.ledger.tally.since(retainedSince(services).slice(0, 10)),
    ...unfinished.map((status) => listed(services, status)),
  ]);
  return pMap(flows, async ({ name: flow }) => {
    const having = (status: MessageStatus): Listed[] =>
      lists[unfinished.indexOf(status)]?.readable.filter((each) => each.flow === flow) ?? [];
    const damaged = (status: MessageStatus): number =>
      lists[unfinished.indexOf(status)]?.unreadable.filter((id) => flowOfId(id) === flow).length ?? 0;
    const countOf = (status: MessageStatus): number =>
      FINISHED.includes(status) ? finished(flow, status) : having(status).length + damaged(status);
    const [oldest] = OPEN.flatMap((status) => having(status).at(-1) ?? []).sort((one, other) =>
      compareText(one.receivedAt, other.receivedAt),
    );
    const deadOn = groupBy(having('dead'), ({ receivedAt }) => receivedAt.slice(0, 10));
    const days = Array.from({ length: DAYS_SHOWN }, (_, at) => {
      const date = daysBefore(services.clock.now(), DAYS_SHOWN - 1 - at).slice(0, 10);
      const on = (status: MessageStatus): number => finished(flow, status, date);
      return {
        date,
        done: on('done'),
        skipped: on('skipped'),
        discarded: on('discarded'),
        dead: deadOn.get(date)?.length ?? 0,
      };
    });
    const causes = await pMap(
      groupBy(having('dead'), ({ code }) => code),
      ([code, group]) => causeOf(services, code, group),
    );
    return {
      flow,
      counts: Object.fromEntries(
        messageStatusSchema.options.map((status) => [status, countOf(status)]),
      ) as FlowSummary['counts'],
      oldestWaitingSeconds: oldest
        ? Math.max(0, Math.floor((services.clock.now().getTime() - Date.parse(oldest.receivedAt)) / 1000))
        : null,
      oldestWaitingId: oldest?.id ?? null,
      days,
      deadLetters: causes.sort((one, other) => other.count - one.count),
    };
  });
}

/** Newest first. Only what the summary needs is kept, since a list can be long. */
async function listed(
  { ledger }: LedgerServices,
  status: MessageStatus,
): Promise<{ readable: Listed[]; unreadable: string[] }> {
  const [readable, unreadable]: [Listed[], string[]] = [[], []];
  for await (const { value, id } of ledger.find(listOfStatus(status))) {
    if (value)
      readable.push({ id: value.id, flow: value.flow, receivedAt: value.receivedAt, code: codeOf(value) ?? '' });
    else if (id) unreadable.push(id);
  }
  return { readable, unreadable };
}

async function causeOf(
  { ledger }: LedgerServices,
  code: string,
  group: Listed[],
): Promise<z.output<typeof causeSchema>> {
  const id = group[0]?.id ?? '';
  const example = await ledger.get(id).then((held) => held?.value.error, ifUnreadable);
  return {
    code,
    count: group.length,
    oldestReceivedAt: group.at(-1)?.receivedAt ?? '',
    example: { id, message: example?.message ?? null },
  };
}
