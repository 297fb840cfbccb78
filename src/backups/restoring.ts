import pMap from 'p-map';
import type { Events } from '../events/events.ts';
import { paused } from '../messages/peers/state.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { noteRestore, RESTORES, readRestore } from '../platform/storage/restores.ts';
import type { Upkeep } from '../platform/storage/upkeep.ts';
import { someOf } from '../platform/telemetry/diagnostics.ts';
import { type Backup, type Manifest, summaryOf } from './manifest.ts';
import type { BackupServices } from './services.ts';
import { ownTables } from './steps.ts';
import { checkedParts } from './verifying.ts';

export interface Restoring<Services> {
  /** An id, or `latest`. */
  backup: string;
  dryRun: boolean;
  upkeep: readonly Upkeep<Services>[];
  peersOf(services: Services): Promise<string[]>;
  report(done: number, total: number): void;
}

export interface Restored {
  backup: Backup;
  dryRun: boolean;
  paused: string[];
}

/** Fills an empty store, on which no app is running. One that was cut short can be run again. */
export async function restore<Services extends BackupServices & { events: Events }>(
  services: Services,
  { backup, dryRun, upkeep, peersOf, report }: Restoring<Services>,
): Promise<Restored> {
  const { storage, archive, clock } = services;
  const id = backup === 'latest' ? (await archive.latest())?.id : backup;
  if (!id) throw new Error('No backup has finished there. Check --from.');
  const manifest = await archive.finished(id);
  const earlier = await readRestore(storage);
  const cutShort = earlier?.backup === id && !earlier.isFinished ? earlier : undefined;
  if (!cutShort) await assertEmpty(storage);
  for await (const { value } of checkedParts(archive, manifest))
    if (value?.fault)
      throw new Error(
        `A part of ${value.of} is not whole, so nothing was restored. Take another backup. ${value.fault}`,
      );
  if (dryRun) return { backup: summaryOf(manifest), dryRun, paused: [] };

  const begun = cutShort ?? { backup: id, startedAt: clock.now().toISOString(), isFinished: false };
  await noteRestore(storage, begun);
  await copyBack(services, manifest, report);
  for (const { reindex } of upkeep) await reindex?.(services);
  await services.events.feed.renumberAbove(Date.parse(begun.startedAt));
  const peers = await pauseAll(services, await peersOf(services), manifest);
  await noteRestore(storage, { ...begun, isFinished: true });
  return { backup: summaryOf(manifest), dryRun, paused: peers };
}

async function assertEmpty(storage: StorageAccount): Promise<void> {
  const hasRows = async (table: string): Promise<boolean> => {
    const { rows, next } = await storage.table(table).rawPage();
    return rows.length > 0 || next !== undefined;
  };
  const used = (
    await pMap(await ownTables(storage), async (table) => ((await hasRows(table)) ? table : []), { concurrency: 4 })
  ).flat();
  if (used.length > 0)
    throw new Error(
      `The store has rows in ${someOf(used)}, so nothing was restored. Restore into a new storage account, before an app runs on it.`,
    );
}

async function copyBack(
  { storage, archive }: BackupServices,
  { id, parts }: Manifest,
  report: Restoring<unknown>['report'],
): Promise<void> {
  for (const [at, part] of parts.entries()) {
    const { rows, blobs } = await archive.read(id, part);
    // The note of an earlier restore must not replace this one's.
    if (rows.length > 0 && part.of !== RESTORES) await storage.table(part.of).putRaw(rows);
    await pMap(blobs, ({ name, bytes }) => storage.blobs(part.of).putBytes(name, bytes), { concurrency: 16 });
    report(at + 1, parts.length);
  }
}

async function pauseAll(
  { peers, clock }: BackupServices,
  configured: readonly string[],
  { startedAt }: Manifest,
): Promise<string[]> {
  const names = [...new Set([...configured, ...(await peers.all()).map(({ peer }) => peer)])];
  const pause = {
    by: 'qts restore',
    comment: `Restored from the backup of ${startedAt}. See the runbook before you resume.`,
    until: null,
  };
  for (const name of names) await peers.change(name, (state) => paused(state, pause, clock.now()));
  return names;
}
