import type { Command } from 'commander';
import { runs } from '../command.ts';
import { table } from '../output.ts';

export function addSearch(qts: Command): void {
  const command = qts.command('search <text>').description('find a quote, account, order, delivery or batch');
  runs(command, 'search Brennholt', async (api, [q = '']) => {
    const { items } = await api.call('GET /api/search', { query: { q } });
    return {
      data: items,
      lines: items.length > 0 ? table(items) : ['Nothing that you may read has that name or number.'],
    };
  });
}
