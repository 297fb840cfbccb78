import type { Capability } from '../capability.ts';
import type { FileJobServices } from '../messages/file-jobs.ts';
import { QUOTE_EVENTS, quoteExpiring } from './events.ts';
import { contractImportJob } from './imports/import-contracts.ts';
import { mailThoseConcerned } from './mail.ts';
import { searchQuotes } from './search.ts';
import type { QuoteServices } from './services.ts';
import type { SweepStore } from './sweep-store.ts';
import { approvers, deputies, endUseClusters, endUses, priceBrackets, pricingSettings } from './tables.ts';
import { quotesUpkeep } from './upkeep.ts';

export const quotes: Capability<QuoteServices & FileJobServices & { sweeps: SweepStore }> = {
  title: 'Quotes',
  purpose: 'Reference prices, end uses, and who approves what.',
  search: searchQuotes,
  flows: [contractImportJob.flow],
  tables: [pricingSettings, priceBrackets, endUses, endUseClusters, approvers, deputies],
  events: [...Object.values(QUOTE_EVENTS), quoteExpiring],
  upkeep: quotesUpkeep,
  listeners: [mailThoseConcerned],
};
