import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { onlyFlows } from '../support/app.ts';
import { account, setting } from '../support/company.ts';
import { qtsFor } from '../support/qts.ts';
import { quotingApp } from '../support/quoting-app.ts';
import { OTHER_FORMATS } from '../support/workbooks.ts';

const { app, quotes, newAccount } = await quotingApp(onlyFlows('import', 'contract'));
const qts = qtsFor(app.url);
const send = (path, file, headers) => app.post(`/api/${path}`, file, { 'content-type': 'text/csv', ...headers });
const rowOf = async (table, id) => (await app.all(`/api/config/${table}`)).find((row) => row.id === id);
async function ended({ status, headers, text }) {
  expect(status, text).toBe(202);
  const read = async () => (await app.get(headers.get('location'))).body;
  await expect.poll(async () => (await read()).status).not.toBe('running');
  return read();
}

describe('an import of configuration', () => {
  test('never takes confidential off unasked, and counts what it clears', async () => {
    await app.configure({ accounts: [account('K1', { confidential: true, prsCode: '77' })] });
    const file = 'id,name,reportingRegion\nK1,Renamed,EMEA';
    expect((await send('config/accounts?dryRun=true', file)).body).toMatchObject({ id: null, cleared: { prsCode: 1 } });
    await send('config/accounts', file);
    expect(await rowOf('accounts', 'K1')).toMatchObject({ name: 'Renamed', prsCode: null, confidential: true });
    await send('config/accounts?merge=true', 'id,confidential\nK1,FALSCH');
    expect(await rowOf('accounts', 'K1')).toMatchObject({ name: 'Renamed', confidential: false });
  });

  test('that merges needs a whole row only for a new key', async () => {
    const { status, body } = await send('config/accounts?merge=true', 'id,prsCode\nA1,5\nNOBODY,6');
    expect([status, body.errors[0].message]).toEqual([400, expect.stringMatching(/^Row 3, name/)]);
  });

  test("takes the file's own titles, and a saved mapping", async () => {
    const file = (id) => `Account ID,Account Name,reportingRegion\n${id},Mapped,EMEA`;
    expect((await send('config/accounts', file('M1'))).body.titles).toContain('Account ID');
    await send('config/accounts?columns=id=Account ID,name=Account Name&saveMapping=crm', file('M1'));
    expect((await send('config/accounts?mapping=crm', file('M2'))).body.added).toBe(1);
    expect(await rowOf('accounts', 'M2')).toMatchObject({ name: 'Mapped' });
    expect((await send('config/accounts?columns=nmae=Account Name', file('M3'))).status).toBe(400);
  });

  test('is undone, but for a row that has changed since', async () => {
    await app.configure({ accounts: [account('U1', { name: 'Before' })] });
    const { id } = (await send('config/accounts', 'id,name,reportingRegion\nU1,a,EMEA\nU2,b,EMEA\nU3,c,EMEA')).body;
    await send('config/accounts?merge=true', 'id,name\nU3,Later');
    const { code, stdout } = await qts('config', 'undo', 'accounts', id);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/U3 has changed since[\s\S]*1 changed, 1 removed/)]);
    const rows = await Promise.all(['U1', 'U2', 'U3'].map((each) => rowOf('accounts', each)));
    expect(rows).toEqual([
      expect.objectContaining(account('U1', { name: 'Before' })),
      undefined,
      expect.objectContaining({ name: 'Later' }),
    ]);
    expect((await app.post('/api/config/accounts/imports/none/undo')).body.code).toBe('IMPORT_NOT_FOUND');
  });

  test('warns of what points at nothing, of overlapping periods, and of a name that nobody signs in with', async () => {
    const warningsOf = async (table, rows) => (await app.post(`/api/config/${table}?dryRun=true`, rows)).body.warnings;
    expect(await warningsOf('pricing-settings', [setting('S-X', { product: 'GHOST' })])).toContainEqual(
      expect.stringMatching(/products has no row.*GHOST/),
    );
    const [stored] = await app.all('/api/config/pricing-settings');
    expect(await warningsOf('pricing-settings', [{ ...stored, id: 'TWIN' }])).toContainEqual(
      expect.stringMatching(/TWIN.*overlap/),
    );
    expect(await warningsOf('products', [{ id: 'PX', name: 'X', productManager: 'The resins team' }])).toEqual([
      expect.stringMatching(/cannot be a sign-in name/),
    ]);
  });

  test("refuses a price in another currency than its setting's", async () => {
    const { id } = (await app.all('/api/config/pricing-settings')).find(({ currency }) => currency === 'EUR');
    const file = (price) =>
      `pricingSetting;fromVolume;referencePrice;productManagerThreshold;salesDirectorThreshold\n${id};77;${price};1;2`;
    expect((await send('config/price-brackets?dryRun=true', file('9,80 €'))).status).toBe(200);
    expect((await send('config/price-brackets', file('9,80 $'))).text).toMatch(/shown in \$, and its currency is EUR/);
  });

  test("reads SE16's descriptive titles and German partner functions", async () => {
    const file = (...codes) =>
      `Debitor;Partnerrolle;Externer Partner;Interner Partner\n${codes.map((code) => `1000;${code};X;2000`).join('\n')}`;
    const preview = async (...codes) => (await send('config/edi-partners?dryRun=true', file(...codes))).body;
    const { changes } = await preview('WE', 'RE', 'RG', 'SP', 'AG');
    expect(changes.map(({ after }) => after.partnerFunction).sort()).toEqual(['BP', 'CR', 'PY', 'SH']);
    expect((await preview('SH', 'SP')).added).toBe(1);
    expect((await preview('SP')).errors[0].message).toMatch(/carrier in German/);
  });

  test('is open to the role of its table alone', async () => {
    const clerk = app.as('clerk@example.com', ['config.write.accounts']);
    const answers = [
      await clerk.post('/api/config/accounts', [account('R1')]),
      await clerk.get('/api/config/accounts'),
      await clerk.post('/api/config/fx-rates', [{ from: 'CHF', to: 'EUR', rate: 1 }]),
      await clerk.get('/api/config/price-brackets'),
      await clerk.delete('/api/config/products?id=P1'),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 403, 403, 403]);
  });

  test('of a workbook in an older format is seen at once, though a thread of its own has read it', async () => {
    const file = OTHER_FORMATS.xls([
      ['id', 'name', 'reportingRegion'],
      ['X1', 'Old format', 'EMEA'],
    ]);
    expect((await send('config/accounts', file)).body.added).toBe(1);
    expect(await rowOf('accounts', 'X1')).toMatchObject({ name: 'Old format' });
    expect((await send('config/products', file)).body).toMatchObject({ status: 400, code: 'UNREADABLE_FILE' });
  });

  test('runs as a job, which names bad rows, and which qts uses for a large file', async () => {
    const failed = await ended(
      await send('config/accounts', 'id,name,reportingRegion\nJ1,,EMEA', { prefer: 'respond-async' }),
    );
    expect(failed).toMatchObject({ status: 'failed', errors: [{ message: expect.stringMatching(/^Row 2, name/) }] });
    const path = join(app.dataDir, 'large.csv');
    writeFileSync(
      path,
      `id,name,reportingRegion,note\n${['J1', 'J2'].map((id) => `${id},Job,EMEA,${'x'.repeat(2e5)}`).join('\n')}`,
    );
    expect((await qts('config', 'import', 'accounts', path)).stdout).toMatch(
      /2 added.*\n.*qts config undo accounts import-/,
    );
  });
});

describe('running contracts', () => {
  const fileOf = (...rows) =>
    ['quote,account,region,currency,validFrom,validToInternal,product,annualVolume,price,owner', ...rows].join('\n');
  const imported = async (file) => (await ended(await send('quotes/imports', file))).result;

  test('become active oldest first, unchecked and untold, and a second time change nothing', async () => {
    const id = await newAccount();
    const file = fileOf(
      `C-NEW,${id},EMEA,EUR,2027-01-01,2027-12-31,P1,100,0.5,owner@example.com`,
      `C-OLD,${id},EMEA,EUR,2026-01-01,2027-06-30,P1,100,2,`,
      `C-OLD,${id},EMEA,EUR,2026-01-01,2027-06-30,P2,100,3,`,
      `C-BAD,${id},EMEA,EUR,2026-01-01,2027-06-30,GHOST,100,3,`,
      'C-WHO,NOBODY,EMEA,EUR,2026-01-01,2027-06-30,P1,100,3,',
    );
    const counts = { imported: 2, unchanged: 0, heldBack: 2 };
    expect((await send('quotes/imports?dryRun=true', file)).body.counts).toEqual(counts);
    expect((await app.get('/api/quotes/C-NEW')).status).toBe(404);

    expect(await imported(file)).toMatchObject({
      counts,
      heldBack: [
        { quote: 'C-BAD', row: 5, reasons: [expect.stringMatching(/^UNKNOWN_PRODUCT/)] },
        { quote: 'C-WHO', reasons: [expect.stringMatching(/^UNKNOWN_ACCOUNT/)] },
      ],
    });
    const prices = await app.all(`/api/prices?account=${id}`);
    expect(prices.map(({ product, quote, price }) => `${product} ${quote} ${price}`).sort()).toEqual([
      'P1 C-NEW 0.5',
      'P2 C-OLD 3',
    ]);
    const before = await quotes.get('C-NEW');
    expect(before).toMatchObject({ status: 'closed_sales_started', owner: 'owner@example.com' });
    expect((await app.all('/api/quotes/C-NEW/history'))[0].action).toBe('imported');
    expect((await app.all('/api/events')).filter(({ type }) => /\.(quote|price)\./.test(type))).toEqual([]);

    expect((await imported(`${file}\n`)).counts).toEqual({ ...counts, imported: 0, unchanged: 2 });
    expect(await quotes.get('C-NEW')).toEqual(before);
    const changed = await imported(fileOf(`C-NEW,${id},EMEA,EUR,2027-01-01,2027-12-31,P1,100,9,`));
    expect(changed.heldBack[0].reasons[0]).toMatch(/exists, with other content/);
    const older = await imported(fileOf(`C-LATE,${id},EMEA,EUR,2026-06-01,2027-12-31,P1,100,9,`));
    expect(older.heldBack[0].reasons[0]).toMatch(/C-NEW has a later price/);
  });

  test('need quotes.admin, and qts takes the sample', async () => {
    const seller = app.as('seller@example.com', ['quotes.write']);
    expect((await seller.post('/api/quotes/imports', fileOf())).status).toBe(403);
    const { stdout } = await qts('quotes', 'import', 'samples/quotes/contracts.csv', '--dry-run');
    expect(stdout).toMatch(/^Dry run\. Quotes: \d imported/m);
  });
});
