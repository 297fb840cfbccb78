import type { ConfigReader } from '../config/config.ts';
import { Failure } from '../platform/peers/failure.ts';
import { type Webhook, webhookTo } from '../platform/peers/webhooks.ts';
import type { Settings } from '../platform/settings/settings.ts';
import { warehouses } from './tables.ts';

/** Throws a Failure if the warehouse's configuration does not allow sending. */
export async function endpointOf(id: string, config: ConfigReader, settings: Settings): Promise<Webhook> {
  const warehouse = await config.row(warehouses, id);
  if (!warehouse) {
    const missingRows = [{ table: warehouses.name, key: { id } }];
    throw new Failure('MAPPING_MISSING', `Add the row ${id} to the table warehouses, then replay.`, { missingRows });
  }
  return webhookTo(
    { code: 'WAREHOUSE', name: `The warehouse ${id}`, timeoutSeconds: settings.PEER_TIMEOUT_SECONDS },
    warehouse,
    settings,
  );
}
