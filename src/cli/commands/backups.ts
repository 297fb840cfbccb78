import { type Command, Option } from 'commander';
import type { Client, Schemas } from '../../client/index.ts';
import { runs } from '../command.ts';
import { progress, table } from '../output.ts';
import { azureCliCredential } from '../token.ts';
import { isUnderWay, poll } from '../waiting.ts';

const total = (counts: Record<string, number>): number => Object.values(counts).reduce((sum, count) => sum + count, 0);

function linesOf(backups: readonly Schemas['Backup'][]): string[] {
  return table(
    backups.map(({ id, startedAt, finishedAt, tables, containers, bytes }) => ({
      id,
      started: startedAt,
      finished: finishedAt,
      rows: total(tables),
      blobs: total(containers),
      bytes,
    })),
  );
}

async function latestOf(api: Client): Promise<string> {
  const latest = (await api.call('GET /api/ops/backups')).items.find(({ finishedAt }) => finishedAt);
  if (!latest) throw new Error('No backup has finished yet. Run "qts backup create".');
  return latest.id;
}

export function addBackups(qts: Command): void {
  const backup = qts
    .command('backup')
    .description('copies of every table and blob')
    .addHelpText('after', '\nExample:\n  qts backup list');

  runs(backup.command('create').description('take a backup now, and wait for it'), 'backup create', async (api) => {
    const { id } = await api.call('POST /api/ops/backups');
    const data = await poll(
      () => api.call('GET /api/ops/messages/{id}', { params: { id } }),
      ({ status, error }) => !isUnderWay(status) && (status !== 'retrying' || error !== null),
    );
    return {
      data,
      ok: data.status === 'done',
      lines: [`${id} is ${data.status}. ${data.error?.message ?? data.detail}`],
    };
  });

  runs(backup.command('list').description('the backups that are kept, newest first'), 'backup list', async (api) => {
    const data = await api.list('GET /api/ops/backups');
    return {
      data,
      unreadable: data.unreadable,
      lines: data.items.length > 0 ? linesOf(data.items) : ['There is no backup yet.'],
    };
  });

  runs(
    backup
      .command('verify [id]')
      .description('read a backup back and compare it with its manifest; by default the latest'),
    'backup verify',
    async (api, [given]) => {
      const id = given ?? (await latestOf(api));
      const { items: parts } = await api.list('GET /api/ops/backups/{id}/verification', { params: { id } });
      const faulty = parts.filter(({ fault }) => fault);
      const verdict =
        faulty.length > 0
          ? `${faulty.length} of ${parts.length} parts are not whole. Take a new backup.`
          : `All ${parts.length} parts are whole.`;
      return {
        data: { id, parts: parts.length, faulty },
        ok: faulty.length === 0,
        lines: [...table(faulty), `${id}: ${verdict}`],
      };
    },
  );

  const store = (flag: string, what: string, variable: string): Option =>
    new Option(`${flag} <account>`, `${what}: a storage account's name, or a connection string`)
      .env(variable)
      .makeOptionMandatory();
  runs<{ from: string; to: string; dryRun?: boolean }>(
    qts
      .command('restore <backup>')
      .description('fill an empty store from a backup, given by its id or as "latest"; no app may run on that store')
      .addOption(store('--from', 'where the backups are', 'QTS_RESTORE_FROM'))
      .addOption(store('--to', 'the empty store', 'QTS_RESTORE_TO'))
      .option('--dry-run', 'check the backup and the store, and write nothing'),
    'restore latest --from stqtsbackups --to stqtsnew --dry-run',
    async (_api, [id = ''], { from, to, dryRun = false }) => {
      const { restoreStore } = await import('../../restore.ts');
      const report = (done: number, parts: number): void => progress('Restoring', done, parts);
      const data = await restoreStore({ backup: id, from, to, dryRun, credential: azureCliCredential(), report });
      const ending = dryRun
        ? 'The backup is whole, and the store is empty. Nothing was written.'
        : `Restored. These peers are paused: ${data.paused.join(', ')}. Read "After a restore" in the runbook before you resume them.`;
      return { data, lines: [...linesOf([data.backup]), ending] };
    },
  );
}
