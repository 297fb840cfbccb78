import pMap from 'p-map';
import { inChunks } from '../platform/scheduling/chunks.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { Candidate } from '../platform/storage/indexed-records.ts';
import type { Log } from '../platform/telemetry/log.ts';
import { NOT_UPGRADED } from './lists.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

const TIME_ALLOWED_MS = 4 * 60_000;

/** Writes quotes of version 1 again, which puts them on the lists that filters read. Until then each filter reads them all. */
export async function upgradeQuotes({ quotes }: QuoteServices, log: Log): Promise<void> {
  const deadline = performance.now() + TIME_ALLOWED_MS;
  const upgrade = async ({ id, read }: Candidate<QuoteRecord>): Promise<void> => {
    try {
      const held = await read();
      if (held) await quotes.save(held, { record: held.value, entries: [] });
    } catch (error) {
      // After a Conflict another writer has upgraded it.
      if (!(error instanceof Conflict)) log.warn('quote not upgraded', { quote: id, error });
    }
  };
  for await (const chunk of inChunks(quotes.records.candidates(NOT_UPGRADED), 100)) {
    await pMap(chunk, upgrade, { concurrency: 8 });
    if (performance.now() > deadline) return;
  }
}
