import type { Command } from 'commander';
import type { Query } from '../../client/index.ts';
import { positiveNumber, runs } from '../command.ts';
import { table } from '../output.ts';
import { attempted } from '../waiting.ts';
import { describeMessage } from './message-lines.ts';
import { addReplay } from './replay.ts';

export function addMessages(qts: Command): void {
  const messages = qts.command('messages').description('find, replay and discard messages');

  const summary = messages.command('summary').description('count messages by status, and dead letters by cause');
  runs(summary, 'messages summary', async (api) => {
    const data = await api.call('GET /api/ops/summary');
    const causes = data.flows.flatMap(({ flow, deadLetters }) =>
      deadLetters.map(({ code, count, example }) => ({ flow, cause: code, count, example: example.message })),
    );
    const counts = data.flows.map(({ flow, counts, oldestWaitingSeconds }) => ({
      flow,
      ...counts,
      'oldest (s)': oldestWaitingSeconds,
    }));
    const sweep = data.lastSweep ? `${data.lastSweep.businessDate}, ${data.lastSweep.status}` : 'none yet';
    return { data, lines: [...table(counts), ...table(causes), `Last sweep: ${sweep}.`] };
  });

  const list = messages
    .command('list')
    .description('search messages, newest first')
    .option('--flow <name>', 'such as delivery')
    .option('--status <status>', 'queued, processing, retrying, done, skipped, dead or discarded')
    .option('--key <key>', 'such as a delivery number')
    .option('--code <code>', "an error's code, or the reason for skipping")
    .option('--peer <name>', 'such as s4 or warehouse:NORTH')
    .option('--from <date>', 'received on or after this date or time')
    .option('--to <date>', 'received on or before it')
    .option('--limit <count>', 'how many at most', positiveNumber, 50);
  type Filters = Query<'GET /api/ops/messages'> & { limit: number };
  runs<Filters>(
    list,
    'messages list --status dead --flow delivery',
    async (api, _, { flow, status, key, code, peer, from, to, limit }) => {
      const query = { flow, status, key, code, peer, from, to, limit };
      const { items, unreadable } = await api.list('GET /api/ops/messages', { query });
      const rows = items.map(({ id, key, status, error, reason, receivedAt }) => ({
        id,
        key,
        status,
        code: error?.code ?? reason,
        received: receivedAt,
      }));
      const more = items.length === limit ? [`There may be more than these ${limit}: raise --limit.`] : [];
      return {
        data: { items },
        unreadable,
        lines: items.length > 0 ? [...table(rows), ...more] : ['No message matches.'],
      };
    },
  );

  const show = messages
    .command('show <id>')
    .description('show a message with its attempts and what operators have done')
    .option('--payload', 'write its original payload instead, byte for byte')
    .option('--latest', 'with --payload: its last correction, which is what a replay runs');
  runs<{ payload?: boolean; latest?: boolean }>(
    show,
    'messages show delivery-0f3a --payload > event.json',
    async (api, [id = ''], { payload, latest }) => {
      const params = { id };
      if (payload) {
        const query = { version: latest ? 'latest' : 'original' } as const;
        return void process.stdout.write(
          (await api.download('GET /api/ops/messages/{id}/payload', { params, query })).bytes,
        );
      }
      const message = await api.call('GET /api/ops/messages/{id}', { params });
      const events = [
        ...message.attempts.map(({ at, outcome, error }) => ({
          at,
          what: `attempt: ${outcome}`,
          detail: error?.message,
        })),
        ...message.actions.map(({ at, action, by, comment, corrected, forced }) => ({
          at,
          what: `${action}${corrected ? ' (corrected)' : ''}${forced ? ' (forced)' : ''} by ${by}`,
          detail: comment,
        })),
      ].sort((one, other) => one.at.localeCompare(other.at));
      const received = `Received ${message.receivedAt}, correlation id ${message.correlationId}.`;
      return { data: message, lines: [describeMessage(message), received, ...table(events)] };
    },
  );

  addReplay(messages);

  runs(
    messages.command('retry <id>').description('make the next attempt at a retrying message now'),
    'messages retry delivery-0f3a',
    async (api, [id = '']) => {
      await api.call('POST /api/ops/messages/{id}/retry', { params: { id } });
      const message = await attempted(() => api.call('GET /api/ops/messages/{id}', { params: { id } }));
      return { data: message, ok: ['done', 'skipped'].includes(message.status), lines: [describeMessage(message)] };
    },
  );

  const discard = messages
    .command('discard <id>')
    .description('give up on a message; it can still be replayed')
    .requiredOption('--comment <text>', 'why');
  runs<{ comment: string }>(
    discard,
    'messages discard delivery-0f3a --comment "Keyed in by hand"',
    async (api, [id = ''], { comment }) => {
      const message = await api.call('POST /api/ops/messages/{id}/discard', { params: { id }, body: { comment } });
      return { data: message, lines: [`${message.id} is discarded.`] };
    },
  );
}
