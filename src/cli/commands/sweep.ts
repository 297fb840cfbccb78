import type { Command } from 'commander';
import { type Client, having, type Page } from '../../client/index.ts';
import { type Report, runs } from '../command.ts';
import { table } from '../output.ts';
import { poll } from '../waiting.ts';

export function addSweep(qts: Command): void {
  const sweep = qts
    .command('sweep')
    .description('expire the quotes that are due, and wait until that is done')
    .option('--dry-run', 'list them and change nothing')
    .option('--as-of <date>', 'with --dry-run: the day to look at');
  runs<{ dryRun?: boolean; asOf?: string }>(
    sweep,
    'sweep --dry-run --as-of 2031-01-01',
    async (api, _, { dryRun, asOf }) => {
      if (dryRun) return preview(api, asOf);
      const { id } = having(await api.call('POST /api/ops/sweeps', { query: { asOf } }), 'id');
      const done = await poll(
        () => api.call('GET /api/ops/sweeps/{id}', { params: { id } }),
        ({ status }) => status === 'done',
      );
      const counts = `${done.businessDate}: ${done.quotesExpired} quotes expired, ${done.linesDeactivated} lines deactivated.`;
      return { data: done, ok: done.failures.length === 0, lines: [...table(done.failures), counts] };
    },
  );
}

async function preview(api: Client, asOf: string | undefined): Promise<Report> {
  const pages: Page<'POST /api/ops/sweeps'>[] = [];
  for await (const page of api.pages('POST /api/ops/sweeps', { query: { dryRun: true, asOf, limit: 1000 } }))
    pages.push(page);
  const items = pages.flatMap((page) => page.items);
  const failures = pages.flatMap((page) => page.failures);
  const linesDeactivated = items.reduce((sum, { activeLines }) => sum + activeLines, 0);
  const businessDate = pages[0]?.businessDate;
  return {
    data: { dryRun: true, businessDate, quotesExpired: items.length, linesDeactivated, failures, items },
    ok: failures.length === 0,
    lines: [
      ...table(
        items.map(({ id, account, status, validToInternal }) => ({ id, account, status, 'last day': validToInternal })),
      ),
      ...table(failures),
      `${businessDate}: ${items.length} quotes would expire, and ${linesDeactivated} lines be deactivated.`,
    ],
  };
}
