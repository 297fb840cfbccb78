import pMap from 'p-map';
import type { ListedBlob } from '../platform/storage/blobs.ts';
import { ifUnreadable } from '../platform/storage/formats.ts';
import type { Leftovers, Upkeep } from '../platform/storage/upkeep.ts';
import { daysBefore } from '../platform/time/instants.ts';
import type { BackupServices } from './services.ts';

/** No write is under way for this long, so an older blob's record has been stored or never will be. */
const DAYS_OF_GRACE = 1;

/** One piece of tidying, from a marker on. It yields the marker from which it could go on. */
export type Chore<Services> = (services: Services, after: string) => AsyncIterable<string>;

/** They follow a backup, so whatever they remove can be had again from that. */
export function choresOf<Services extends BackupServices>(upkeep: readonly Upkeep<Services>[]): Chore<Services>[] {
  const expiries = [expireBackups, ...upkeep.flatMap(({ expire }) => expire ?? [])];
  return [
    ...expiries.map(
      (expire): Chore<Services> =>
        async function* (services) {
          for await (const _ of expire(services)) yield '';
        },
    ),
    ...upkeep.flatMap(({ leftovers = [] }) => leftovers).map(removingLeftovers),
  ];
}

/** The last one that has finished stays, however old it is. */
async function* expireBackups({ archive, clock, settings }: BackupServices): AsyncIterable<unknown> {
  const cutOff = daysBefore(clock.now(), settings.BACKUP_DAYS);
  const backups = (await archive.list()).flatMap(({ value }) => value ?? []);
  const latest = backups.find(({ finishedAt }) => finishedAt);
  for (const backup of backups) if (backup !== latest && backup.startedAt < cutOff) yield* archive.remove(backup.id);
}

function removingLeftovers<Services extends BackupServices>({
  container,
  prefix,
  isInUse,
}: Leftovers<Services>): Chore<Services> {
  return async function* (services, after) {
    const blobs = services.storage.blobs(container);
    const cutOff = new Date(daysBefore(services.clock.now(), DAYS_OF_GRACE));
    const removeIfLeftOver = async ({ name, writtenAt }: ListedBlob): Promise<void> => {
      // A record that cannot be read keeps its blobs.
      const isKept = writtenAt > cutOff || (await isInUse(name, services).catch(ifUnreadable));
      if (!isKept) await blobs.remove(name);
    };
    for (let marker: string | undefined = after; marker !== undefined; ) {
      const page = await blobs.page(prefix, marker || undefined);
      await pMap(page.blobs, removeIfLeftOver, { concurrency: 8 });
      marker = page.next;
      if (marker) yield marker;
    }
  };
}
