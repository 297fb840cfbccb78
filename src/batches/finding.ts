import pMap from 'p-map';
import * as z from 'zod';
import { askingNow } from '../platform/peers/failure.ts';
import { compareText, identifier, LONGEST_BATCH_ID } from '../rules/index.ts';
import { aliasFor } from './aliases.ts';
import { claimantOf } from './claims.ts';
import { creationsOf } from './creations.ts';
import { keyOfRecord, Tenant } from './hub.ts';
import type { BatchServices } from './services.ts';

const MOST_EXAMINED = 10_000;

export const batchQuery = z.strictObject({
  id: identifier.describe('A long id is found under its alias.'),
  material: identifier,
  plant: identifier,
});

export const whereaboutsSchema = z
  .object({
    state: z.enum(['staged', 'active', 'absent']),
    values: z.record(z.string(), z.unknown()).nullable().describe('Its latest version, as the hub has it now.'),
    upload: z.string().nullable().describe('Null if none of ours had it.'),
    correlationIdentifier: z.string().nullable(),
  })
  .meta({ id: 'BatchWhereabouts' });

export const activationPreviewSchema = z
  .object({
    staged: z.int().describe('All that an activation would take.'),
    ours: z.int().describe('Of those examined, the ones that an upload of ours had.'),
    examined: z.int().describe(`At most ${MOST_EXAMINED}.`),
  })
  .meta({ id: 'BatchActivationPreview' });

export function findBatch(
  services: BatchServices,
  { id, material, plant }: z.output<typeof batchQuery>,
): Promise<z.output<typeof whereaboutsSchema>> {
  return askingNow(async () => {
    const ID = id.length > LONGEST_BATCH_ID ? (await aliasFor(services.storage, id, false)).alias : id;
    const named = { ID, material_ID: material, plant_ID: plant };
    const tenant = await Tenant.of(services.brh, services.settings);
    const [ours] = (await creationsOf(services.storage, named)).sort((one, other) =>
      compareText(other.sourceModifiedAt, one.sourceModifiedAt),
    );
    const timeOf = ({ record }: { record: Record<string, unknown> }): string => keyOfRecord(record).sourceModifiedAt;
    const byKey = ours && (await tenant.locate({ ...named, sourceModifiedAt: ours.sourceModifiedAt }));
    const found =
      byKey ?? (await tenant.search(named)).sort((one, other) => compareText(timeOf(other), timeOf(one)))[0];
    const kept = { upload: ours?.upload ?? null, correlationIdentifier: ours?.correlationIdentifier ?? null };
    if (!found) return { state: 'absent', values: null, ...kept };
    const { correlationIdentifier, '@odata.context': _, ...values } = found.record;
    return {
      state: found.state,
      values,
      upload: byKey ? kept.upload : ((await claimantOf(services, keyOfRecord(values))) ?? null),
      correlationIdentifier:
        typeof correlationIdentifier === 'string' ? correlationIdentifier : byKey ? kept.correlationIdentifier : null,
    };
  });
}

export function previewActivation(services: BatchServices): Promise<z.output<typeof activationPreviewSchema>> {
  return askingNow(async () => {
    const tenant = await Tenant.of(services.brh, services.settings);
    let [examined, ours] = [0, 0];
    for (;;) {
      const { keys, count } = await tenant.staged(examined);
      ours += (await pMap(keys, (key) => claimantOf(services, key), { concurrency: 16 })).filter(Boolean).length;
      examined += keys.length;
      if (keys.length === 0 || examined >= Math.min(count, MOST_EXAMINED)) return { staged: count, ours, examined };
    }
  });
}
