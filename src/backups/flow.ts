import { accept, type Sender } from '../messages/accept.ts';
import type { Attempt, Flow, Outcome } from '../messages/flow.ts';
import type { Upkeep } from '../platform/storage/upkeep.ts';
import { copyNextPage } from './copying.ts';
import { type Manifest, summaryOf } from './manifest.ts';
import type { BackupServices } from './services.ts';
import { type Chore, choresOf } from './tidying.ts';

/** How far our clock may be ahead of storage's. */
const CLOCK_SKEW_MS = 5 * 60_000;
const MS_BETWEEN_SAVES = 10_000;

const total = (counts: Record<string, number>): number => Object.values(counts).reduce((sum, count) => sum + count, 0);

/** A backup is a job on the ledger, which gives it its retries, its dead letter, and a new start after a time-out. */
export function backupFlowOf<Services extends BackupServices>(upkeep: readonly Upkeep<Services>[]): Flow<Services> {
  const chores = choresOf(upkeep);
  return {
    name: 'backup',
    isJob: true,
    isHeavy: true,
    keyOf: async () => null,
    async work(attempt, services): Promise<Outcome> {
      const deadline = performance.now() + services.settings.BACKUP_SECONDS * 1000;
      const isTimeUp = (): boolean => performance.now() > deadline;
      const manifest = await copy(services, attempt, isTimeUp);
      if (!manifest.finishedAt) return { status: 'waiting', detail: 'More is to be copied.', seconds: 0 };
      const progress = attempt.payload.headers.tidies ? await tidy(chores, services, attempt, isTimeUp) : undefined;
      if (progress) return { status: 'waiting', detail: 'Copied. More is to be tidied.', seconds: 0, progress };
      const { tables, containers } = summaryOf(manifest);
      return { status: 'done', detail: `${total(tables)} rows and ${total(containers)} blobs were copied.` };
    },
  };
}

/** Answers the id. The same identity again starts nothing. Only the nightly backup tidies the store afterwards. */
export async function startBackup<Services extends BackupServices>(
  services: Services,
  flow: Flow<Services>,
  { identity, tidies }: { identity: string; tidies: boolean },
  sender: Sender,
): Promise<string> {
  const payload = { bytes: new Uint8Array(), headers: tidies ? { tidies: 'true' } : ({} as Record<string, string>) };
  return (await accept(services, flow, { identity, payload }, sender)).id;
}

async function copy(
  services: BackupServices,
  { messageId: id, keepAlive, log }: Attempt,
  isTimeUp: () => boolean,
): Promise<Manifest> {
  const { archive, clock } = services;
  const manifest = (await archive.manifest(id)) ?? {
    id,
    startedAt: clock.now().toISOString(),
    changesSince: new Date(Date.now() - CLOCK_SKEW_MS).toISOString(),
    finishedAt: null,
    steps: [],
    parts: [],
  };
  if (manifest.finishedAt) return manifest;
  for (let savedAt = Number.NEGATIVE_INFINITY; ; ) {
    await copyNextPage(services, manifest);
    await keepAlive();
    const isOver = manifest.finishedAt !== null || isTimeUp();
    if (isOver || performance.now() - savedAt > MS_BETWEEN_SAVES) {
      await archive.save(manifest);
      savedAt = performance.now();
    }
    if (isOver) break;
  }
  // The alert missed-backup looks for this line.
  if (manifest.finishedAt) log.info('backup', { id, status: 'done', bytes: summaryOf(manifest).bytes });
  return manifest;
}

/** Answers where to go on, if time has run out. */
async function tidy<Services>(
  chores: readonly Chore<Services>[],
  services: Services,
  { progress, keepAlive }: Attempt,
  isTimeUp: () => boolean,
): Promise<Record<string, string> | undefined> {
  const first = Number(progress.chore ?? 0);
  for (const [at, chore] of [...chores.entries()].slice(first)) {
    for await (const after of chore(services, at === first ? (progress.after ?? '') : '')) {
      if (isTimeUp()) return { chore: String(at), after };
      await keepAlive();
    }
  }
  return undefined;
}
