import { extractText } from 'unpdf';
import { describe, expect, test } from 'vitest';
import { account } from '../support/company.ts';
import { quoteFor } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const { app, quotes } = await quotingApp({ COMPANY_NAME: 'Čeřený & Synové', COMPANY_ADDRESS: 'Náměstí 1; Plzeň' });
const NAME = 'Żółć Işıkdağ Šťáva';
await app.configure({ accounts: [account('PL', { name: NAME })] });
const textOf = async (id) =>
  (await extractText(new Uint8Array((await app.get(`/api/quotes/${id}/document`)).bytes))).text;
const discounted = { price: '9.61', discountRationale: 'Hush-rationale', discountDescription: 'Hush-description' };

test('the PDF has what the customer should see and nothing internal, and is a draft until it is approved', async () => {
  const { evaluation } = await quotes.create('DOC', { ...quoteFor('PL', discounted), validToExternal: '2027-11-29' });
  const [draft] = await textOf('DOC');
  for (const shown of ['DRAFT', NAME, 'Čeřený & Synové', 'Plzeň', '9.61 EUR', '2027-11-29'])
    expect(draft).toContain(shown);
  const [approver] = evaluation.approval.approvers;
  for (const hidden of ['Hush', approver, '2027-12-31', '10.00']) expect(draft).not.toContain(hidden);
  await quotes.act('DOC', 'submit');
  expect((await textOf('DOC'))[0]).toContain('DRAFT');
  await quotes.act('DOC', 'approve', approver);
  expect((await textOf('DOC'))[0]).not.toMatch(/DRAFT|not an offer/);
  await quotes.act('DOC', 'cancel', undefined, { comment: 'Lost' });
  expect((await textOf('DOC'))[0]).toContain('NO LONGER VALID');
});

test('a long quote goes over pages, each with its titles and its mark', async () => {
  await quotes.create('LONG', quoteFor('PL', ...Array.from({ length: 60 }, (_, at) => ({ product: `Item${at}x` }))));
  const pages = await textOf('LONG');
  expect(pages.length).toBeGreaterThan(1);
  expect(pages.filter((page) => !/Volume a year.*DRAFT/s.test(page))).toEqual([]);
  expect(new Set(pages.join().match(/Item\d+x/g)).size).toBe(60);
});

describe("a seller's reach", async () => {
  const [mine, theirs] = ['one', 'other'].map((name) => app.as(`${name}@example.com`, ['quotes.sell']));
  await mine.put('/api/quotes/FIND-1', quoteFor('PL', {}));
  const kinds = async (client, q) =>
    (await client.all(`/api/search?q=${encodeURIComponent(q)}`)).map(({ kind, id }) => `${kind} ${id}`);

  test('search and the PDF stop at their own quotes', async () => {
    expect([await kinds(mine, 'żółć'), await kinds(theirs, 'żółć'), await kinds(theirs, 'find')]).toEqual([
      ['quote FIND-1', 'account PL'],
      ['account PL'],
      [],
    ]);
    expect((await theirs.get('/api/quotes/FIND-1/document')).status).toBe(403);
    expect(await kinds(app.as('lab', ['batches.write']), 'żółć')).toEqual([]);
  });
});

test('an approver keeps their own deputies, and nobody else’s', async () => {
  const [one, other] = ['pm1', 'pm2'].map((name) => app.as(`${name}@example.com`, ['quotes.approve']));
  const [path, absence] = [
    '/api/approvals/deputies',
    { deputy: 'cover@example.com', from: '2027-02-01', to: '2027-02-05' },
  ];
  await one.post(path, absence);
  await other.delete(`${path}?from=2027-02-01`);
  expect([await one.all(path), await other.all(path)]).toEqual([[{ ...absence, approver: 'pm1@example.com' }], []]);
  expect((await one.post(path, { ...absence, deputy: 'PM1@example.com' })).status).toBe(400);
  expect((await one.post(path, { ...absence, approver: 'pm2@example.com' })).status).toBe(400);
  await one.delete(`${path}?from=2027-02-01`);
  expect(await one.all(path)).toEqual([]);
});
