import type { Upkeep } from '../platform/storage/upkeep.ts';
import type { LedgerServices } from './ledger.ts';

export const ledgerUpkeep: Upkeep<LedgerServices> = {
  reindex: ({ ledger }) => ledger.reindex(),
  leftovers: [
    {
      container: 'messages',
      prefix: '',
      async isInUse(name, { ledger }) {
        const message = (await ledger.get(name.slice(0, name.indexOf('/'))))?.value;
        return Boolean(message && (name.endsWith('/answer') || message.payloads.some(({ blob }) => blob === name)));
      },
    },
  ],
};
