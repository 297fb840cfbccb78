import { partsOf } from '../platform/storage/keys.ts';
import type { Upkeep } from '../platform/storage/upkeep.ts';
import type { QuoteServices } from './services.ts';
import type { SweepStore } from './sweep-store.ts';

export const quotesUpkeep: Upkeep<QuoteServices & { sweeps: SweepStore }> = {
  async reindex({ quotes, sweeps }) {
    await quotes.records.reindex();
    await sweeps.reindex();
  },
  leftovers: [
    {
      container: 'quotes',
      prefix: '',
      // Every save writes a new blob.
      async isInUse(name, { quotes }) {
        const [id = ''] = partsOf(name.slice(0, name.indexOf('/')));
        // The key of a very long id is cut short, and cannot be traced back to its quote.
        return id.endsWith('…') || (await quotes.records.get(id))?.value.content === name;
      },
    },
  ],
};
