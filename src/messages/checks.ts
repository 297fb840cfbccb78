import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Queues } from '../platform/queues/queues.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { remove, save } from '../platform/storage/table.ts';
import { type Check, passed } from '../platform/telemetry/diagnostics.ts';
import { queueOf } from './ledger.ts';
import { WATCH } from './peers/watch.ts';

const probeFormat = { name: 'probe', version: 1, schema: z.string() };

/** Each is a queue `messages-NAME` with a function `NAMEWorker`. */
export function queueNamesOf(flows: readonly { name: string }[]): string[] {
  return [...flows.map(({ name }) => name), WATCH];
}

/** What the ledger stands on: tables, blobs and each flow's queue. */
export function ledgerChecks(
  { storage, queues }: { storage: StorageAccount; queues: Queues },
  flows: readonly { name: string }[],
): Check[] {
  const probe = keyOf(randomUUID());
  return [
    {
      name: 'table storage',
      async run() {
        const table = storage.table('diagnostics');
        await table.commit(probe, [save(probeFormat, probe, 'probe')]);
        await table.get(probeFormat, probe, probe);
        await table.commit(probe, [remove(probe)]);
        return passed('A row was written, read and removed.');
      },
    },
    {
      name: 'blob storage',
      async run() {
        const blobs = storage.blobs('diagnostics');
        await blobs.put(probeFormat, probe, 'probe');
        await blobs.get(probeFormat, probe);
        await blobs.remove(probe);
        return passed('A blob was written, read and removed.');
      },
    },
    ...queueNamesOf(flows).map((name) => ({
      name: `queue ${queueOf(name)}`,
      run: () => queues.check(queueOf(name)).then(() => passed(`It is there, on ${queues.broker}.`)),
    })),
  ];
}
