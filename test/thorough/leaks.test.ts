import { afterAll, expect, test } from 'vitest';
import { ROLES } from '../../src/platform/http/auth.ts';
import { startApp } from '../support/app.ts';
import { account } from '../support/company.ts';
import { csvOf, priceRun, sale } from '../support/price-history.ts';

// A telltale is planted, and then looked for in every GET route's answer and in every mail.

const app = await startApp({ env: { SMTP_URL: undefined } });
afterAll(() => app.stop());
const { paths } = (await app.get('/api/openapi.json')).body;
const mails = async () => (await app.send('GET', '/local/sandbox/mail')).body.items;

/** The routes that show the telltale to this caller. `values` fills in the parameters of those names, one value at a time. */
async function routesShowing(telltale, caller, values) {
  const showing = [];
  for (const [path, { get: read }] of Object.entries(paths).filter(([, { get: read }]) => read)) {
    const parameters = (read.parameters ?? []).filter((each) => each.in !== 'header');
    const needed = Object.fromEntries(
      parameters.filter(({ required }) => required).map(({ name }) => [name, values[name] ?? '1']),
    );
    const filters = parameters.filter(({ name, required }) => !required && name in values);
    for (const given of [needed, ...filters.map(({ name }) => ({ ...needed, [name]: values[name] }))]) {
      const query = new URLSearchParams(Object.entries(given).filter(([name]) => !path.includes(`{${name}}`)));
      const { status, text } = await caller.get(`${path.replace(/\{(\w+)\}/g, (_, name) => given[name])}?${query}`);
      // A refusal may repeat what was asked for.
      if (status < 300 && (telltale.test(text) || text.startsWith('%PDF'))) showing.push(path);
    }
  }
  return [...new Set(showing)];
}

test("a seller's quote reaches no other seller, and no role that the manual keeps from quotes", async () => {
  const [ann, approver] = ['ann@example.com', 'pm.resins@example.com'];
  const id = 'TELLTALE-1';
  const line = {
    product: 'P1',
    annualVolume: '12000',
    discount: '0.3',
    discountRationale: 'Competition',
    discountDescription: 'Telltale',
  };
  const quote = {
    account: 'A1',
    region: 'EMEA',
    currency: 'EUR',
    validFrom: '2027-01-01',
    validToInternal: '2030-12-31',
    validToExternal: '2030-12-31',
  };
  await app.setClock('2027-02-01T08:00:00Z');
  await app.as(ann).put(`/api/quotes/${id}`, { ...quote, lines: [line] });
  for (const [move, by] of [
    ['submit', ann],
    ['approve', approver],
    ['activate', ann],
  ]) {
    expect((await app.as(by).post(`/api/quotes/${id}/${move}`)).status).toBe(200);
    if (move === 'submit') await expect.poll(mails).toHaveLength(1);
  }
  const values = { id, q: 'TELLTALE', key: id, account: 'A1', product: 'P1', owner: ann, table: 'accounts' };
  const seenBy = (user, roles) => routesShowing(/telltale/i, app.as(user, roles), values);

  expect(await seenBy(ann, ['quotes.sell'])).toEqual(
    expect.arrayContaining(['/api/quotes', '/api/quotes/{id}/document', '/api/prices', '/api/search']),
  );
  const readers = ['quotes.write', 'quotes.approve', 'quotes.admin', 'prices.send', 'events.read', 'ops', 'ops.read'];
  expect(
    await seenBy(
      'bob@example.com',
      ROLES.filter((role) => !readers.includes(role)),
    ),
  ).toEqual([]);
  await expect.poll(async () => (await mails()).flatMap(({ to }) => to).sort()).toEqual([ann, approver]);
});

test('what the sales say of a confidential account reaches nobody, whatever their roles', async () => {
  await app.configure({
    accounts: [account('HUSH', { prsCode: '7700441', confidential: true })],
    subscriptions: [{ id: 'all', kind: 'email', target: 'ops@example.com', types: '*' }],
  });
  const rows = [
    sale('7700441', 7, { customerName: 'Quietwater SA', customerGroup: 'Quietwater Holding' }),
    ...[9, 10, 11].map((price) => sale(`C${price}`, price, { customerName: 'Loudwater Ltd' })),
  ];
  const { id } = await priceRun(app, csvOf(rows), { businessUnit: 'pharma' });
  const values = {
    id,
    q: 'water',
    customerName: 'water',
    businessUnit: 'pharma',
    customer: '7700441',
    product: 'P',
    table: 'accounts',
  };

  expect(await routesShowing(/Loudwater/, app, values)).toContain('/api/pricing/runs/{id}/cpcs');
  expect(await routesShowing(/Quietwater/, app, values)).toEqual([]);
  await expect.poll(async () => JSON.stringify(await mails())).toContain(id);
  expect(JSON.stringify(await mails())).not.toMatch(/Quietwater|7700441/);
});
