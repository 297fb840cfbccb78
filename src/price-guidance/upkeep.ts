import type { Upkeep } from '../platform/storage/upkeep.ts';
import { daysBefore } from '../platform/time/instants.ts';
import type { PricingServices } from './services.ts';
import { isBlobOfPart } from './stored-sales.ts';

export const pricingUpkeep: Upkeep<PricingServices> = {
  reindex: ({ pricingRuns }) => pricingRuns.records.reindex(),
  leftovers: [{ container: 'pricing', prefix: 'sales/', isInUse: isBlobOfPart }],
  async *expire({ pricingRuns, settings: { PRICING_RUN_DAYS: days }, clock }) {
    if (!days) return;
    const cutOff = daysBefore(clock.now(), days);
    for await (const { value: run } of pricingRuns.records.all()) {
      // Sellers are advised from the latest run, however old it is.
      if (run.startedAt < cutOff && (await pricingRuns.latest(run.businessUnit))?.id !== run.id)
        yield pricingRuns.remove(run);
    }
  },
};
