import type { Command } from 'commander';
import type { Schemas } from '../../client/index.ts';
import { runs } from '../command.ts';
import { table } from '../output.ts';

function linesOf(peers: readonly Schemas['Peer'][]): string[] {
  return table(
    peers.map(({ peer, state, since, waiting, lastError, pause }) => ({
      peer,
      state,
      since,
      waiting,
      why: pause
        ? `${pause.comment} (${pause.by}${pause.until ? `, until ${pause.until}` : ''})`
        : state === 'down' || waiting > 0
          ? lastError?.message
          : null,
    })),
  );
}

export function addPeers(qts: Command): void {
  const peers = qts
    .command('peers')
    .description('the systems that we call; alone, it lists them')
    .addHelpText('after', '\nExample:\n  qts peers');
  runs(
    peers.command('list', { isDefault: true }).description("each peer's state, and how many messages wait for it"),
    'peers list',
    async (api) => {
      const { items } = await api.call('GET /api/ops/peers');
      return { data: { items }, lines: linesOf(items) };
    },
  );

  const pause = peers
    .command('pause <peer>')
    .description('stop calling a peer; its messages wait')
    .requiredOption('--comment <text>', 'why')
    .option('--until <time>', 'when it resumes by itself');
  runs<{ comment: string; until?: string }>(
    pause,
    'peers pause s4 --comment Upgrade --until 2027-03-01T06:00:00+01:00',
    async (api, [peer = ''], { comment, until }) => {
      const data = await api.call('POST /api/ops/peers/{peer}/pause', { params: { peer }, body: { comment, until } });
      return { data, lines: linesOf([data]) };
    },
  );

  runs(
    peers.command('resume <peer>').description('let the backlog of a paused or down peer flow'),
    'peers resume s4',
    async (api, [peer = '']) => {
      const data = await api.call('POST /api/ops/peers/{peer}/resume', { params: { peer } });
      return { data, lines: linesOf([data]) };
    },
  );
}
