import type { Upkeep } from '../platform/storage/upkeep.ts';
import { daysBefore } from '../platform/time/instants.ts';
import type { DeliveryServices } from './services.ts';
import { transmissionsBefore } from './transmissions.ts';

export const deliveriesUpkeep: Upkeep<DeliveryServices> = {
  reindex: ({ transmissions }) => transmissions.reindex(),
  async *expire({ transmissions, settings: { TRANSMISSION_DAYS: days }, clock }) {
    if (!days) return;
    for await (const { read } of transmissionsBefore(transmissions, daysBefore(clock.now(), days))) {
      const held = await read();
      if (held) yield transmissions.remove(held);
    }
  },
};
