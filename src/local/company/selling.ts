import type { Client } from '../../client/index.ts';
import { addDays } from '../../rules/index.ts';
import { PEOPLE } from '../people.ts';
import { BUSINESS, CUSTOMERS } from './customers.ts';

type Name = keyof typeof CUSTOMERS;
type Step = 'submit' | 'approve' | 'reject' | 'activate' | 'send-to-sap' | 'cancel';

const RUNNING: Step[] = ['submit', 'approve', 'activate', 'send-to-sap'];
/** Each with the day that it starts, counted from today, and what has become of it. Every quote runs for a year. */
const QUOTES: [id: string, customer: Name, start: number, steps: Step[]][] = [
  ['Q-1001', 'vantora', -330, RUNNING],
  ['Q-1002', 'norrsken', -40, RUNNING],
  ['Q-1003', 'rosenau', -5, RUNNING.slice(0, 3)],
  ['Q-1004', 'zolty', 10, ['submit']],
  ['Q-1005', 'isik', 14, ['submit', 'reject']],
  ['Q-1006', 'juniper', 7, ['submit', 'approve']],
  ['Q-1007', 'isik', 30, []],
  ['Q-1008', 'juniper', -20, ['cancel']],
];
const COMMENTS: Partial<Record<Step, string>> = {
  reject: 'Too low for this volume. Offer 22.30, or ask for more volume.',
  cancel: 'The customer has asked for a later start.',
};
const WHY = { discountRationale: 'Competition', discountDescription: "Matches another supplier's offer" };
const REFERENCE_PRICES = { P1: 10, P2: 22.75, P3: 6.4 };

export async function sell(api: Client, today: string): Promise<void> {
  const customers = Object.values(CUSTOMERS);
  const use = { matchType: 'hierarchy', endUse: 'Architectural paints', marketSegment: 'Construction' };
  const tables = {
    accounts: customers.map((each) => ({
      ...each,
      teamCluster: 'Industrial',
      reportingRegion: 'EMEA',
      paymentTerm: 'Net 30',
    })),
    'end-uses': customers.flatMap(({ id }) =>
      ['RESINS', 'ADDITIVES'].map((matchValue) => ({ account: id, matchValue, ...use })),
    ),
  };
  for (const [table, body] of Object.entries(tables))
    await api.call('POST /api/config/{table}', { params: { table }, body });

  for (const [id, customer, start, steps] of QUOTES) {
    const [params, validToInternal] = [{ id }, addDays(today, start + 364)];
    const as = (user: string): { 'X-Acting-User': string } => ({ 'X-Acting-User': user });
    const lines = BUSINESS[customer].map(([product, annualVolume, price]) => ({
      product,
      annualVolume,
      price,
      ...WHY,
    }));
    const period = { validFrom: addDays(today, start), validToInternal, validToExternal: validToInternal };
    const body = { account: CUSTOMERS[customer].id, region: 'EMEA', currency: 'EUR', ...period, lines };
    await api.call('PUT /api/quotes/{id}', { params, headers: as(PEOPLE.seller.user), body });
    for (const step of steps) {
      const { awaitedApprovers } = await api.call('GET /api/quotes/{id}', { params });
      const users = step === 'approve' || step === 'reject' ? awaitedApprovers : [PEOPLE.seller.user];
      if (step === 'send-to-sap')
        await api.call('POST /api/quotes/{id}/send-to-sap', { params, headers: as(PEOPLE.service.user) });
      else
        for (const user of users)
          await api.call(`POST /api/quotes/{id}/${step}`, {
            params,
            headers: as(user),
            body: { comment: COMMENTS[step] ?? '' },
          });
    }
  }
}

/** A year of sales: the customers above at their own prices, and others who pay about the price list. */
export async function price(api: Client, today: string): Promise<void> {
  const known = Object.entries(CUSTOMERS).flatMap(([name, customer]) =>
    BUSINESS[name as Name].map((line) => ({ customer, line })),
  );
  const others = Array.from({ length: 8 }, (_, at) => ({
    prsCode: `00005002${10 + at}`,
    name: `Paint works ${at + 1}`,
  })).flatMap((customer, at) =>
    Object.entries(REFERENCE_PRICES).map(([product, reference]) => ({
      customer,
      line: [
        product,
        Math.round((200_000 + 15_000 * at) / reference / 100) * 100,
        (reference * (1 - 0.005 * (at % 3))).toFixed(2),
      ] as const,
    })),
  );
  const body = [...known, ...others].flatMap(({ customer, line: [product, volume, paid] }) =>
    [-280, -190, -100, -10].map((day) => ({
      ...{
        customer: customer.prsCode,
        customerName: customer.name,
        product,
        family: product === 'P3' ? 'Additives' : 'Resins',
      },
      ...{ date: addDays(today, day), volume: volume / 4, unit: 'KG', price: paid, currency: 'EUR', region: 'EMEA' },
    })),
  );
  await api.call('PUT /api/pricing/sales/{businessUnit}/{part}', {
    params: { businessUnit: 'coatings', part: 'first year' },
    body,
  });
  await api.call('POST /api/pricing/runs', { query: { businessUnit: 'coatings', from: 'stored' } });
}
