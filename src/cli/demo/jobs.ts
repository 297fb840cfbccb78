import { type Client, having } from '../../client/index.ts';
import { readExtract } from '../commands/recipes.ts';
import { readSample, samplePath } from '../package-folder.ts';
import { ended } from '../waiting.ts';
import { configure, isSandbox, type Tell } from './steps.ts';

export async function uploading(api: Client, tell: Tell): Promise<void> {
  if (!(await isSandbox(api, 'brh')))
    return tell('Batches', true, 'Left out, since BRH_URL does not name the sandbox.');
  const row = {
    material_ID: 'DEMO',
    plant_ID: 'DEMO',
    sourceModifiedAt: new Date().toISOString(),
    status_ID: 'A',
    sourceIdentifier: 'DEMO',
  };
  const body = ['DEMO-1', 'DEMO-TOO-LONG'].map((ID) => ({ ID, ...row }));
  const { id } = having(await api.call('POST /api/batches/uploads', { body }), 'id');
  const params = { id };
  const { counts } = await ended(id, () => api.call('GET /api/batches/uploads/{id}', { params }));
  const [rejected] = (await api.list('GET /api/batches/uploads/{id}/rows', { params, query: { outcome: 'rejected' } }))
    .items;
  tell('Batches', counts.created === 1, `Of two batches ${counts.created} is staged. ${rejected?.errors[0]?.message}.`);
}

export async function pricing(api: Client, tell: Tell): Promise<void> {
  const call = { body: await readSample('pricing/history.csv'), query: { businessUnit: 'DEMO' } };
  const { id } = await api.call('POST /api/pricing/runs', call);
  await ended(id, () => api.call('GET /api/pricing/runs/{id}', { params: { id } }));
  const [top] = (await api.list('GET /api/pricing/runs/{id}/cpcs', { params: { id }, query: { limit: 1 } })).items;
  const advice = `${top?.customerName} pays ${top?.currentPrice} for ${top?.product}, and comparable customers ${top?.recommendedPrice}.`;
  tell('Pricing', Number(top?.impact) > 0, advice);
}

export async function converting(api: Client, tell: Tell): Promise<void> {
  await configure(api, { 'plant-mappings': { source: 'DEMO', plant: '1000', targetPlant: 'DEMO' } });
  const call = { body: await readExtract(samplePath('recipes')), query: { source: 'DEMO', asOf: '2027-01-31' } };
  const { id } = await api.call('POST /api/recipes/conversions', call);
  const { reconciliation, error } = await ended(id, () =>
    api.call('GET /api/recipes/conversions/{id}', { params: { id } }),
  );
  const { read, excluded, heldBack, ready = 0 } = reconciliation?.PLKO ?? {};
  tell(
    'Recipes',
    ready > 0,
    error?.message ?? `Of ${read} recipe headers ${excluded} are excluded, ${heldBack} held back and ${ready} ready.`,
  );
}
