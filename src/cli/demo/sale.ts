import { randomInt, randomUUID } from 'node:crypto';
import { type Body, type Client, having } from '../../client/index.ts';
import { sentToSap } from '../commands/prices.ts';
import { askLocal } from '../connection.ts';
import { readSample } from '../package-folder.ts';
import { attempted } from '../waiting.ts';
import { configure, isSandbox, type Tell } from './steps.ts';

const CUSTOMER = '0000099999';
const SELLER = { 'X-Acting-User': 'demo.seller@example.com' };
const SALES_AREA = { salesOrganization: '1010', distributionChannel: '10' };

/** One sale, from its quote to its delivery. */
export async function selling(api: Client, tell: Tell, origin: string): Promise<void> {
  const quote = await quoting(api, tell);
  if (!(await isSandbox(api, 's4')))
    return tell('Send', true, 'The rest of the sale is left out, since S4_URL does not name the sandbox.');
  await sending(api, tell, quote);
  await delivering(api, tell, origin, await ordering(api, tell, quote));
}

async function quoting(api: Client, tell: Tell): Promise<string> {
  const [id, manager] = ['DEMO', 'demo.manager@example.com'];
  const place = { region: id, currency: 'EUR', validFrom: '2020-01-01' };
  await configure(api, {
    accounts: { id, name: 'Demo Customer', prsCode: CUSTOMER, reportingRegion: 'EMEA' },
    products: { id, name: 'Demo resin', productManager: manager },
    'pricing-settings': { id, product: id, ...place, validTo: '2099-12-31', incoterm: 'FCA', moq: '1000', unit: 'kg' },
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
  await api.call('PUT /api/quotes/{id}', { params, headers: SELLER, body: quote(2000) });
  const { awaitedApprovers } = await api.call('POST /api/quotes/{id}/submit', { params, headers: SELLER });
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
  return quoteId;
}

async function sending(api: Client, tell: Tell, id: string): Promise<void> {
  await configure(api, {
    'price-targets': { region: 'DEMO', ...SALES_AREA, conditionType: 'PR00', conditionTable: '305' },
  });
  await api.call('POST /api/quotes/{id}/send-to-sap', { params: { id } });
  const { status, records, error } = await sentToSap(api, id);
  tell(
    'Send',
    status === 'sent',
    error?.message ?? `SAP holds its price of 9.70 EUR a kg, as the condition record ${records}.`,
  );
}

/** Answers the sales order's number. */
async function ordering(api: Client, tell: Tell, quote: string): Promise<string> {
  const [soldTo, duns, number] = [CUSTOMER, '009900999', `DEMO-${randomUUID().slice(0, 8)}`];
  await configure(api, {
    'edi-senders': { headerDuns: duns, bodyDuns: duns, soldTo },
    'edi-sales-areas': { soldTo, sellerId: '009900001', ...SALES_AREA, division: '00', orderType: 'OR' },
    'edi-partners': { soldTo, partnerFunction: 'SH', externalId: '0300', customer: soldTo },
    'customer-materials': { soldTo, customerMaterial: 'DEMO', material: 'DEMO' },
  });
  const xml = (await readSample('orders/with-price.xml'))
    .toString()
    .replaceAll('00-990-0101', duns)
    .replace(/(?<=<DocumentIdentifier>)[^<]+/g, number)
    .replace('>0100<', '>0300<')
    .replace('000731', 'DEMO');
  const { id } = having(await api.call('POST /api/orders', { body: Buffer.from(xml) }), 'id');
  const { salesOrder, error, priceChecks } = await attempted(() =>
    api.call('GET /api/orders/{id}', { params: { id } }),
  );
  tell(
    'Order',
    salesOrder !== null,
    error?.message ?? `The customer's EDI order ${number} is the sales order ${salesOrder}.`,
  );
  const [check] = priceChecks;
  tell(
    'Price check',
    check?.outcome === 'matches' && check.quote === quote,
    `Its price of 9,700 EUR for 1,000 kg ${check?.outcome} the quote ${check?.quote}.`,
  );
  return salesOrder ?? '';
}

async function delivering(api: Client, tell: Tell, origin: string, salesOrder: string): Promise<void> {
  const delivery = String(randomInt(89_000_000, 90_000_000));
  const warehouse = `DEMO-${delivery}`;
  const items = [
    {
      DeliveryDocumentItem: '000010',
      Material: 'DEMO',
      ActualDeliveryQuantity: '1000.000',
      ReferenceSDDocument: salesOrder,
    },
  ];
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
    return outcomeOf(having(receipts, 'items').items[0]?.id);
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
    `The order's delivery ${delivery} cannot be sent. ${dead.error?.message}`,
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
