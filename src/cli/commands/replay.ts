import type { Command } from 'commander';
import type { Body, Client, Item } from '../../client/index.ts';
import { groupBy } from '../../rules/index.ts';
import { positiveNumber, type Report, readGivenFile, runs } from '../command.ts';
import { progress, table } from '../output.ts';
import { attempted, isUnderWay, poll, SECONDS_FOR_AN_ATTEMPT } from '../waiting.ts';
import { describeMessage } from './message-lines.ts';

interface Options extends Pick<Body<'POST /api/ops/replays'>, 'flow' | 'code' | 'status'> {
  all?: boolean;
  perSecond?: number;
  payload?: string;
  comment?: string;
  key?: string;
  peer?: string;
  from?: string;
  to?: string;
  force?: boolean;
  dryRun?: boolean;
  wait: boolean;
}

type Outcome = Item<'GET /api/ops/replays/{id}'>;

const ENDED_WELL = ['done', 'skipped'];

export function addReplay(messages: Command): void {
  const replay = messages
    .command('replay [ids...]')
    .description("run messages again with today's configuration, and tell how each ends")
    .option('--flow <name>', 'the dead letters of this flow')
    .option('--code <code>', 'the dead letters with this cause')
    .option('--peer <name>', 'those for this peer')
    .option('--key <key>', 'those with this business key')
    .option('--from <date>', 'those received on or after this date or time')
    .option('--to <date>', 'those received on or before it')
    .option('--status <status>', 'take the skipped or discarded messages instead of the dead')
    .option('--all', 'every dead letter')
    .option('--per-second <count>', 'the rate for a group (default: 10)', positiveNumber)
    .option('--payload <file>', 'a corrected payload, for one message')
    .option('--force', 'override the hold that one message last ended in, such as a duplicate or a price difference')
    .option('--comment <text>', 'for the record')
    .option('--dry-run', 'count them and replay nothing')
    .option('--no-wait', 'return once the app has taken the request');
  runs<Options>(replay, 'messages replay --code WAREHOUSE_UNAVAILABLE --per-second 20', (api, ids, options) => {
    const isFiltered =
      options.flow ??
      options.code ??
      options.status ??
      options.peer ??
      options.key ??
      options.from ??
      options.to ??
      options.all;
    const [id] = ids;
    if (!id && !isFiltered) throw new Error('Name the messages to replay: by id, or with --flow, --code or --all.');
    if (id && ids.length === 1 && !isFiltered && !options.dryRun) return replayOne(api, id, options);
    if (options.payload) throw new Error('--payload corrects one message, and has no dry run: name just its id.');
    if (options.force) throw new Error('--force is for one message, and has no dry run: name just its id.');
    return replayGroup(api, ids, options);
  });
}

async function replayOne(api: Client, id: string, { payload, comment, force, wait }: Options): Promise<Report> {
  const body = payload ? await readGivenFile(payload) : undefined;
  if (body && /^(\{\s*\})?$/.test(body.toString().trim()))
    throw new Error(`${payload} is empty. Put the corrected payload in it.`);
  const queued = await api.call('POST /api/ops/messages/{id}/replay', {
    params: { id },
    body,
    query: { comment, force },
  });
  const message = wait ? await attempted(() => api.call('GET /api/ops/messages/{id}', { params: { id } })) : queued;
  return { data: message, ok: !wait || ENDED_WELL.includes(message.status), lines: [describeMessage(message)] };
}

async function replayGroup(api: Client, ids: readonly string[], options: Options): Promise<Report> {
  const { flow, code, status, key, peer, from, to, perSecond, comment, dryRun, wait } = options;
  const body = {
    flow,
    code,
    status,
    key,
    peer,
    from,
    to,
    perSecond,
    comment,
    ids: ids.length > 0 ? [...ids] : undefined,
  };
  const started = await api.call('POST /api/ops/replays', { body, query: { dryRun } });
  if (started.total === 0) return { data: started, lines: [`No ${status ?? 'dead'} message matches.`] };
  if (dryRun) return { data: started, lines: [`${started.total} messages would be replayed.`] };
  if (!wait) return { data: started, lines: [`${started.id} is replaying ${started.total} messages.`] };

  const params = { id: started.id ?? '' };
  const replay = await poll(
    async () => {
      const now = await api.call('GET /api/ops/replays/{id}', { params, query: { limit: 1 } });
      progress('Replaying', now.replayed + now.refused, now.total);
      return now;
    },
    ({ status, replayed, refused, total }) => status !== 'running' || replayed + refused === total,
  );
  const items = await outcomesOf(api, params, replay.total);
  const endings = groupBy(items, ({ outcome, status, code }) =>
    [outcome, status ?? 'unknown', code ?? ''].join(' ').trim(),
  );
  return {
    data: { ...replay, items, next: null },
    ok: items.every(({ outcome, status }) => outcome === 'replayed' && ENDED_WELL.includes(status ?? '')),
    lines: [
      ...table([...endings].map(([ending, group]) => ({ ending, count: group.length, example: group[0]?.id }))),
      `${replay.id}: ${replay.replayed} of ${replay.total} messages replayed, ${replay.refused} refused.`,
    ],
  };
}

/** Page by page, each once its messages have had their attempt. */
async function outcomesOf(api: Client, params: { id: string }, total: number): Promise<Outcome[]> {
  const items: Outcome[] = [];
  let cursor: string | null = null;
  do {
    const query: { cursor: string | null; limit: number } = { cursor, limit: 50 };
    const page = await poll(
      () => api.call('GET /api/ops/replays/{id}', { params, query }),
      (each) => !each.items.some(({ status }) => isUnderWay(status)),
      SECONDS_FOR_AN_ATTEMPT,
    );
    progress('Working  ', items.push(...page.items), total);
    cursor = page.next;
  } while (cursor);
  return items;
}
