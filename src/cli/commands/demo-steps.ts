import { randomInt, randomUUID } from 'node:crypto';
import { type Body, type Client, having } from '../../client/index.ts';
import { askLocal } from '../connection.ts';
import { readSample, samplePath } from '../package-folder.ts';
import { attempted, ended } from '../waiting.ts';
import { readExtract } from './recipes.ts';

/** Tells one step, and ends the demo if it did not go as it should. */
export type Tell = (step: string, isAsExpected: boolean, what: string) => void;

/** In the order in which they run. */
export const DEMO_STEPS: readonly ((api: Client, tell: Tell, origin: string) => Promise<void>)[] = [
  quoting,
  uploading,
  delivering,
  ordering,
  pricing,
  converting,
];

async function configure(api: Client, tables: Record<string, Body<'POST /api/config/{table}'>[number]>): Promise<void> {
  for (const [table, row] of Object.entries(tables))
    await api.call('POST /api/config/{table}', { params: { table }, body: [row] });
}

async function quoting(api: Client, tell: Tell): Promise<void> {
  const [id, manager] = ['DEMO', 'demo.manager@example.com'];
  const place = { region: 'EMEA', currency: 'EUR', validFrom: '2020-01-01' };
  await configure(api, {
    accounts: { id, name: 'Demo Customer', prsCode: '0000099999', reportingRegion: 'EMEA' },
    products: { id, name: 'Demo resin', productManager: manager },
    'pricing-settings': { id, product: id, ...place, validTo: '2099-12-31', incoterm: 'FCA', moq: '1000' },
    'price-brackets': {
      pricingSetting: id,
      fromVolume: '0',
      referencePrice: '10',
      productManagerThreshold: '3',
      salesDirectorThreshold: '8',
    },
  });
  const texts = {
    endUse: 'Paints',
    marketSegment: 'Building',
    discountRationale: 'Competition',
    discountDescription: 'Matches an offer',
  };
  const quote = (annualVolume: number): Body<'POST /api/quotes/validate'> => ({
    ...{ account: id, ...place, validToInternal: '2098-12-31', validToExternal: '2098-12-31' },
    lines: [{ product: id, annualVolume, price: '9.70', ...texts }],
  });
  const { canSubmit, findings } = await api.call('POST /api/quotes/validate', { body: quote(500) });
  tell('Validate', !canSubmit, `A quote is refused. ${findings[0]?.message}`);

  const quoteId = `DEMO-${randomUUID().slice(0, 8)}`;
  const params = { id: quoteId };
  await api.call('PUT /api/quotes/{id}', { params, body: quote(2000) });
  const { awaitedApprovers } = await api.call('POST /api/quotes/{id}/submit', { params });
  tell(
    'Submit',
    awaitedApprovers[0] === manager,
    `Corrected, ${quoteId} is 3% under the reference price and waits for ${awaitedApprovers}.`,
  );
  await api.call('POST /api/quotes/{id}/approve', { params, headers: { 'X-Acting-User': manager } });
  const { status } = having(await api.call('POST /api/quotes/{id}/activate', { params }), 'status');
  tell('Activate', status === 'closed_sales_started', `Approved and activated, it is ${status}.`);
  const query = { dryRun: true, asOf: '2099-01-01' };
  const { items: due } = await api.list('POST /api/ops/sweeps', { query });
  tell(
    'Sweep',
    due.some((each) => each.id === quoteId),
    `A preview shows that the sweep of ${query.asOf} would expire it.`,
  );
}

async function uploading(api: Client, tell: Tell): Promise<void> {
  await api.call('GET /api/ops/diagnostics');
  const requests = (await askLocal(api, '/local/sandbox/requests')) ?? '';
  // The diagnostics have just asked Batch Release Hub for its metadata. A real one deletes nothing, so no demo data may reach it.
  if (!requests.includes('"peer":"brh"'))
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

async function delivering(api: Client, tell: Tell, origin: string): Promise<void> {
  const delivery = String(randomInt(89_000_000, 90_000_000));
  const warehouse = `DEMO-${delivery}`;
  const items = [{ DeliveryDocumentItem: '000010', Material: 'DEMO', ActualDeliveryQuantity: '2000.000' }];
  const inSap = { DeliveryDocumentType: 'LF', ShippingPoint: 'DEMO', to_DeliveryDocumentItem: items };
  await askLocal(api, `/local/sandbox/s4/deliveries/${delivery}`, { method: 'PUT', body: JSON.stringify(inSap) });
  await configure(api, {
    'warehouse-assignments': { orgType: 'VSTEL', orgValue: 'DEMO', docType: 'DELIVERY', warehouse, active: true },
    'delivery-events': { shippingPoint: 'DEMO', deliveryType: 'LF', event: 'CREATED' },
  });
  const outcomeOf = (id = '') => attempted(() => api.call('GET /api/ops/messages/{id}', { params: { id } }));
  const raise = async (name: string) => {
    const type = `sap.s4.beh.outbounddelivery.v1.OutboundDelivery.${name}.v1`;
    const body = { specversion: '1.0', id: randomUUID(), source: '/demo', type, data: { OutboundDelivery: delivery } };
    const receipts = await api.call('POST /api/deliveries/events', { body });
    return outcomeOf(receipts.items[0]?.id);
  };

  const skipped = await raise('PackgStatusChanged');
  tell(
    'Filter',
    skipped.status === 'skipped',
    `A packing event is ${skipped.status}. ${skipped.error?.message ?? skipped.detail}`,
  );
  const dead = await raise('Created');
  tell(
    'Dead letter',
    dead.error?.code === 'MAPPING_MISSING',
    `The delivery ${delivery} cannot be sent. ${dead.error?.message}`,
  );
  await configure(api, {
    warehouses: { id: warehouse, name: 'Demo warehouse', url: `${origin}/local/sandbox/warehouses/DEMO` },
  });
  await api.call('POST /api/ops/messages/{id}/replay', {
    params: { id: dead.id },
    query: { comment: 'The demo has added the row' },
  });
  const replayed = await outcomeOf(dead.id);
  tell(
    'Replay',
    replayed.status === 'done',
    `With the row added, it is ${replayed.status}. ${replayed.error?.message ?? replayed.detail}`,
  );
  const { items: sent } = await api.list('GET /api/deliveries/transmissions', { query: { docId: delivery } });
  tell('Monitoring', sent.length === 1, `The table has ${sent.length} transmission of it, at ${sent[0]?.timeSent}.`);
}

/** Comes after the delivery, which has shown that S4_URL names the sandbox. */
async function ordering(api: Client, tell: Tell): Promise<void> {
  const [soldTo, duns, number] = ['DEMO', '009900999', `DEMO-${randomUUID().slice(0, 8)}`];
  const area = { salesOrganization: '1010', distributionChannel: '10', division: '00', orderType: 'OR' };
  await configure(api, {
    'edi-senders': { headerDuns: duns, bodyDuns: duns, soldTo },
    'edi-sales-areas': { soldTo, sellerId: '009900001', ...area },
    'edi-partners': { soldTo, partnerFunction: 'SH', externalId: '0300', customer: soldTo },
    'customer-materials': { soldTo, customerMaterial: 'DEMO', material: 'DEMO' },
  });
  const xml = (await readSample('orders/unknown-rows.xml'))
    .toString()
    .replaceAll('00-990-0101', duns)
    .replace(/(?<=<DocumentIdentifier>)[^<]+/g, number)
    .replace(/00084\d/g, 'DEMO');
  const { id } = having(await api.call('POST /api/orders', { body: Buffer.from(xml) }), 'id');
  const { salesOrder, error } = await attempted(() => api.call('GET /api/orders/{id}', { params: { id } }));
  tell('Order', salesOrder !== null, error?.message ?? `The EDI order ${number} is the sales order ${salesOrder}.`);
}

async function pricing(api: Client, tell: Tell): Promise<void> {
  const call = { body: await readSample('pricing/history.csv'), query: { businessUnit: 'DEMO' } };
  const { id } = await api.call('POST /api/pricing/runs', call);
  await ended(id, () => api.call('GET /api/pricing/runs/{id}', { params: { id } }));
  const [top] = (await api.list('GET /api/pricing/runs/{id}/cpcs', { params: { id }, query: { limit: 1 } })).items;
  const advice = `${top?.customerName} pays ${top?.currentPrice} for ${top?.product}, and comparable customers ${top?.recommendedPrice}.`;
  tell('Pricing', Number(top?.impact) > 0, advice);
}

async function converting(api: Client, tell: Tell): Promise<void> {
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
