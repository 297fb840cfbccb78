import { readRestore } from '../platform/storage/restores.ts';
import { type Check, passed } from '../platform/telemetry/diagnostics.ts';
import type { BackupServices } from './services.ts';

const HOURS_ALLOWED = 26;

export function backupCheck({ archive, storage, clock }: BackupServices): Check {
  return {
    name: 'backups',
    async run() {
      const [restore, latest] = await Promise.all([readRestore(storage), archive.latest()]);
      if (restore && !restore.isFinished)
        return {
          status: 'failed',
          detail: `The restore of ${restore.backup} was cut short. Stop the app, and run it again.`,
        };
      if (!latest?.finishedAt) return passed('Their container can be read. None has been taken yet.');
      const hours = Math.floor((clock.now().getTime() - Date.parse(latest.finishedAt)) / 3_600_000);
      if (hours < HOURS_ALLOWED) return passed(`The last one finished at ${latest.finishedAt}.`);
      return { status: 'warning', detail: `None has finished for ${hours} hours. Run "qts backup create".` };
    },
  };
}
