import type { Command } from 'commander';
import type { Sweep, SweepPreview } from '../answers.ts';
import type { Api } from '../api.ts';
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
      const { id } = await api.json<Sweep>('POST', 'ops/sweeps', { query: { asOf } });
      const done = await poll(
        () => api.json<Sweep>('GET', `ops/sweeps/${id}`),
        ({ status }) => status === 'done',
      );
      const counts = `${done.businessDate}: ${done.quotesExpired} quotes expired, ${done.linesDeactivated} lines deactivated.`;
      return { data: done, ok: done.failures.length === 0, lines: [...table(done.failures), counts] };
    },
  );
}

async function preview(api: Api, asOf: string | undefined): Promise<Report> {
  const pages: SweepPreview[] = [];
  for await (const page of api.pages<SweepPreview>('POST', 'ops/sweeps', { dryRun: true, asOf, limit: 1000 }))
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
