import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, having } from '../../client/index.ts';
import { addDays } from '../../rules/index.ts';
import { SANDBOX_PATH } from '../sandbox/sandbox.ts';
import { CUSTOMERS, type Customer } from './customers.ts';

interface Order {
  customer: Customer;
  number: string;
  /** For 1,000 kg. */
  price: string;
  quantity?: string;
  revision?: string;
  material?: string;
}

const { vantora, norrsken } = CUSTOMERS;
const ORDERS: Order[] = [
  { customer: vantora, number: 'VP-7101', price: '9600' },
  { customer: norrsken, number: 'NF-2040', price: '9200' },
  { customer: norrsken, number: 'NF-2051', price: '9500' },
  { customer: norrsken, number: 'NF-2051', price: '9500', quantity: '1500', revision: '2' },
  // No row says what this material is, so the order is a dead letter.
  { customer: vantora, number: 'VP-7118', price: '6400', material: 'ANTIFOAM' },
];
const dunsOf = ({ prsCode }: Customer): string => prsCode.slice(1);

export async function takeOrders(api: Client, today: string, samples: string): Promise<string[]> {
  const each = <Row>(row: (soldTo: string, duns: string) => Row): Row[] =>
    [vantora, norrsken].map((customer) => row(customer.prsCode, dunsOf(customer)));
  const area = {
    sellerId: '009900001',
    salesOrganization: '1010',
    distributionChannel: '10',
    division: '00',
    orderType: 'OR',
  };
  const tables = {
    'edi-senders': each((soldTo, duns) => ({ headerDuns: duns, bodyDuns: duns, soldTo, applyChanges: true })),
    'edi-sales-areas': each((soldTo) => ({ soldTo, ...area })),
    'edi-partners': each((soldTo) => ({ soldTo, partnerFunction: 'SH', externalId: '0100', customer: soldTo })),
    'customer-materials': each((soldTo) => ({ soldTo, customerMaterial: 'BINDER', material: 'P1' })),
  };
  for (const [table, body] of Object.entries(tables))
    await api.call('POST /api/config/{table}', { params: { table }, body });

  const sample = await readFile(join(samples, 'orders', 'with-price.xml'), 'utf8');
  const salesOrders = new Set<string>();
  for (const { customer, number, price, quantity = '1000', revision = '1', material = 'BINDER' } of ORDERS) {
    const xml = sample
      .replaceAll('00-990-0101', dunsOf(customer))
      .replace(/Grünwald[^<]*/g, customer.name)
      .replace('GFL-270208-0999', `${number}-${revision}`)
      .replace('0045001209', number)
      .replaceAll('2027-02-08', today)
      .replace('2027-02-24', addDays(today, 14))
      .replace('<BuyerSequenceNumber>1', `<BuyerSequenceNumber>${revision}`)
      .replace('<MeasurementValue>1000', `<MeasurementValue>${quantity}`)
      .replace('9700.00', price)
      .replace('000731', material);
    const params = having(await api.call('POST /api/orders', { body: Buffer.from(xml) }), 'id');
    for (let tries = 0; tries < 100; tries++) {
      const { status, salesOrder } = await api.call('GET /api/orders/{id}', { params });
      if (salesOrder) salesOrders.add(salesOrder);
      if (status === 'done' || status === 'dead') break;
      await sleep(300);
    }
  }
  return [...salesOrders];
}

export async function deliver(api: Client, sandboxUrl: string, salesOrders: readonly string[]): Promise<void> {
  for (const [at, ReferenceSDDocument] of salesOrders.slice(0, 2).entries()) {
    const number = String(80_500_001 + at);
    const item = {
      DeliveryDocumentItem: '000010',
      Material: 'P1',
      ActualDeliveryQuantity: '1000.000',
      ReferenceSDDocument,
    };
    const inSap = { DeliveryDocumentType: 'LF', ShippingPoint: '0020', to_DeliveryDocumentItem: [item] };
    await fetch(`${sandboxUrl}${SANDBOX_PATH}/s4/deliveries/${number}`, { method: 'PUT', body: JSON.stringify(inSap) });
    const type = 'sap.s4.beh.outbounddelivery.v1.OutboundDelivery.Created.v1';
    await api.call('POST /api/deliveries/events', {
      body: { specversion: '1.0', id: number, source: '/samples', type, data: { OutboundDelivery: number } },
    });
  }
}

export async function uploadBatches(api: Client, today: string): Promise<void> {
  const body = ['P1', 'P1', 'P2', 'P3'].map((material_ID, at) => ({
    ...{ ID: `B-${501 + at}`, material_ID, plant_ID: '1000', status_ID: 'A', sourceIdentifier: 'LAB' },
    sourceModifiedAt: `${addDays(today, at - 5)}T08:00:00Z`,
  }));
  await api.call('POST /api/batches/uploads', { body });
}
