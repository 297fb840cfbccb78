import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import type { Client } from '../../client/index.ts';
import { deliver, takeOrders, uploadBatches } from './fulfilling.ts';
import { price, sell } from './selling.ts';

/** Fills a new store with invented business, through the API as any caller would. Its peers must be the sandbox's. */
export async function inventBusiness(api: Client, sandboxUrl: string, samples: string): Promise<void> {
  const { today } = await api.call('GET /api/sign-in');
  await sell(api, today);
  await uploadBatches(api, today);
  await deliver(api, sandboxUrl, await takeOrders(api, today, samples));
  await price(api, today);
  await convertRecipes(api, join(samples, 'recipes'));
}

async function convertRecipes(api: Client, folder: string): Promise<void> {
  const files = await Promise.all(
    (await readdir(folder)).map(async (name) => [name, await readFile(join(folder, name))]),
  );
  // The sample's process orders have fixed dates, so its day is fixed too.
  await api.call('POST /api/recipes/conversions', {
    body: zipSync(Object.fromEntries(files)),
    query: { source: 'ERP1', asOf: '2027-01-31' },
  });
}
