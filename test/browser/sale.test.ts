import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { consoleOf } from '../support/browser.ts';

const app = await startApp({ env: { LOCAL_BUSINESS: 'on' } });
afterAll(() => app.stop());
const open = await consoleOf(app);
const { today } = (await app.get('/api/sign-in')).body;
for (let done = []; done.length === 0; done = await app.all('/api/recipes/conversions'))
  await new Promise((resolve) => setTimeout(resolve, 500));
const line = (ui, number) => ui.page.getByRole('group', { name: `Line ${number}`, exact: true });
const fact = (within, name) => within.locator('dt', { hasText: name }).locator('+ dd').first().textContent();
const leave = (ui) => ui.page.on('dialog', (dialog) => dialog.accept());

test.each([
  ['wide', 'Żółty', '0000500103', false],
  ['on a phone', 'Işık', '0000500105', true],
])('%s, four people take one quote from empty to a matched order', async (width, customer, soldTo, isOnPhone) => {
  const id = `WALK-${soldTo}`;
  const seller = await open('', { person: 'Seller', isOnPhone });
  await seller.see('Too low for this volume');
  await seller.inspect('home');
  await seller.follow('New quote');
  await seller.fill('Account', customer);
  await seller.fill('Quote ID', id);
  await line(seller, 1).getByLabel('Product').fill('acrylic');
  await seller.page.keyboard.press('Tab');
  await seller.page.keyboard.type('20000');
  await seller.page.keyboard.press('Tab');
  await seller.page.keyboard.type('9.55');
  await seller.see('pm.resins@example.com');
  expect(await fact(line(seller, 1), 'Reference')).toBe('10.00\u00a0EUR/kg');
  await line(seller, 1).locator('.discountRationale .finding.bad').waitFor();
  await seller.inspect(`editor-${isOnPhone}`);
  await seller.fill('Discount rationale', 'Competition');
  await seller.fill('Discount description', 'A rival offers 9.50');
  await seller.see('Approval by: pm.resins@example.com');
  await seller.press('Save');
  await seller.press('Submit');
  await seller.press('Submit');
  await seller.see('Pending approval');

  const approver = await open('', { person: 'Approver', isOnPhone });
  const card = approver.page.locator('.card', { hasText: id });
  expect([await fact(card, 'Annual value'), await fact(card, 'Discount a year')]).toEqual([
    '191,000.00\u00a0EUR',
    '9,000.00\u00a0EUR',
  ]);
  await approver.see('A rival offers 9.50');
  await approver.inspect('approvals');
  await card.getByRole('button', { name: 'Approve' }).click();
  await approver.press('Approve');
  await card.waitFor({ state: 'detached' });

  await seller.page.reload();
  await seller.press('Activate');
  await seller.see('It ends no other price.');
  await seller.press('Activate');
  await seller.see('Sales started');
  expect((await seller.download('PDF for the customer')).bytes.subarray(0, 4).toString()).toBe('%PDF');

  const service = await open('', { person: 'Customer service', isOnPhone });
  await service.see(id);
  await service.inspect('to-send');
  await service.page.getByRole('row', { name: id }).getByRole('button').click();
  await service.see('Create P1');
  await service.inspect('send-preview');
  await service.press('Send');
  await service.see(/^Sent$/);
  await service.inspect('quote-sent');

  const duns = soldTo.slice(1);
  await app.configure({
    'edi-senders': [{ headerDuns: duns, bodyDuns: duns, soldTo }],
    'edi-sales-areas': [
      {
        soldTo,
        sellerId: '009900001',
        salesOrganization: '1010',
        distributionChannel: '10',
        division: '00',
        orderType: 'OR',
      },
    ],
    'edi-partners': [{ soldTo, partnerFunction: 'SH', externalId: '0100', customer: soldTo }],
  });
  const xml = readFileSync('samples/orders/with-price.xml', 'utf8')
    .replaceAll('00-990-0101', duns)
    .replace('0045001209', id)
    .replace('9700.00', '9550')
    .replace(/2027-02-\d\d/g, today);
  const order = (await app.post('/api/orders', xml, { 'content-type': 'application/xml' })).body;
  const operator = await open(`message/${order.id}`, { person: 'Operator', isOnPhone });
  await operator.follow('Add this row');
  await operator.fill('Material', 'P1');
  await operator.press('Save and replay');
  await operator.see(/^Done$/);

  if (isOnPhone) await service.press('Menu');
  await service.fill('Search everything', id);
  await service.page.keyboard.press('Enter');
  await service.see(`Purchase order ${id}`);
  await service.inspect('search');
  await service.follow(`Purchase order ${id}`);
  await service.see('Matches');
  await service.inspect('order');
  await service.follow(id);
  await service.see('Ordered so far');
  expect(await fact(service.page, 'Ordered so far'), width).toBe('1,000\u00a0kg');
});

test('a renewal shows the last and the recommended price, and its activation the days that it leaves without one', async () => {
  const ui = await open('', { person: 'Seller' });
  await ui.page.getByRole('row', { name: 'Q-1001' }).getByRole('button', { name: 'Renew' }).click();
  await ui.fill('New quote ID', 'RENEWAL');
  await ui.fill('Valid from', today);
  await ui.fill('Valid to', today);
  await ui.press('Make the draft');
  await expect.poll(() => fact(line(ui, 1), 'Last quoted')).toBe('9.60\u00a0EUR/kg');
  expect(Number.parseFloat(await fact(line(ui, 1), 'Recommended'))).toBeGreaterThan(9.6);
  await line(ui, 1).getByLabel('Price', { exact: true }).fill('10');
  await line(ui, 1).getByRole('button', { name: 'Terms and order volumes' }).click();
  await ui.press('Add an order volume');
  await ui.press('Save');
  await ui.see('Line 1 cannot be saved as it is');
  await ui.fill('Orders from', '1000');
  await ui.fill('Up to', '4999');
  await ui.fill('At the price', '10.2');
  await ui.see('Approval by: nobody');
  await ui.inspect('editor-terms');
  await ui.press('Save');
  await ui.press('Submit');
  await ui.press('Submit');
  await ui.see(/^Approved$/);
  await ui.press('Activate');
  await ui.see(/Acrylic binder AB-40 is left without a price for 34 days/);
  await ui.inspect('activate-preview');
  expect((await app.get('/api/quotes/RENEWAL')).body.lines[0].orderVolumes).toEqual([
    { from: '1000', to: '4999', price: '10.2' },
  ]);
});

test("typing outlives a reload, and someone else's change is shown before it is overwritten", async () => {
  const ui = await open('edit/Q-1007', { person: 'Seller' });
  leave(ui);
  await ui.fill('Annual volume', '9500');
  await ui.see('208,050.00');
  await ui.page.reload();
  await ui.see('These are your changes that were not saved.');
  const { body, headers } = await app.get('/api/quotes/Q-1007');
  await app.put(
    '/api/quotes/Q-1007',
    { ...body, lines: [{ ...body.lines[0], price: '22.5' }] },
    { 'if-match': headers.get('etag') },
  );
  ui.expectRefusal(412);
  await ui.press('Save');
  await ui.see('Price of P2: 21.9 → 22.5');
  await ui.inspect('editor-conflict');
  await ui.press('Save mine over theirs');
  await ui.see('History');
  expect((await app.get('/api/quotes/Q-1007')).body.lines).toMatchObject([{ annualVolume: '9500', price: '21.9' }]);
});

test('200 lines are pasted from Excel, a doubtful figure is red, and a key press redraws one line', async () => {
  const ids = Array.from({ length: 198 }, (_, at) => `X${at}`);
  const ui = await open('edit', { person: 'Seller' });
  leave(ui);
  await ui.fill('Account', 'Rosenau');
  await ui.press('Paste from Excel');
  const rows = [
    'Product\tVolume\tPrice',
    'Epoxy hardener EH-7\t6.000,00\t22,75',
    'P1\t12,000\t10',
    ...ids.map((id) => `${id}\t100`),
  ];
  await ui.fill('Rows', rows.join('\r\n'));
  await ui.press('Add them');
  await expect.poll(() => fact(line(ui, 1), 'Quote price')).toBe('22.75\u00a0EUR/kg');
  expect(await line(ui, 2).locator('.annualVolume .finding').textContent()).toContain('no thousands mark');
  await line(ui, 200).locator('.finding.bad').first().waitFor({ state: 'attached' });
  await ui.page.evaluate(() => {
    window.touched = new Set();
    const note = (records) =>
      records.forEach(
        ({ target }) => void window.touched.add((target.closest ? target : target.parentElement)?.closest('.line')),
      );
    new MutationObserver(note).observe(document.querySelector('.lines'), {
      subtree: true,
      childList: true,
      characterData: true,
      attributes: true,
    });
  });
  await line(ui, 2).getByLabel('Annual volume').fill('12000');
  await expect.poll(() => fact(line(ui, 2), 'Quote price')).toBe('10.00\u00a0EUR/kg');
  expect(await ui.page.evaluate(() => [...window.touched].filter(Boolean).length)).toBe(1);
});

test('an approver names a deputy in one step', async () => {
  const ui = await open('', { person: 'Approver', isOnPhone: true });
  await ui.press('Name a deputy');
  await ui.fill('Deputy', 'stand.in@example.com');
  await ui.press('Save');
  await ui.see('stand.in@example.com approves from');
  expect(await app.as('stand.in@example.com', ['quotes.approve']).all('/api/approvals')).toMatchObject([
    { id: 'Q-1004' },
  ]);
});

test('quality finds a batch, and activates after a preview', async () => {
  const ui = await open('', { person: 'Quality' });
  for (const [label, value] of Object.entries({ Batch: 'B-501', Material: 'P1', Plant: '1000' }))
    await ui.fill(label, value);
  await ui.press('Find');
  await ui.see(/^Staged$/);
  await ui.inspect('batch-find');
  await ui.press('Activate');
  await ui.see('Staged batches: 4.');
  await ui.press('Activate');
  await ui.see('Activation');
  await expect
    .poll(async () => (await app.get('/api/batches?id=B-501&material=P1&plant=1000')).body.state)
    .toBe('active');
});

test('with two orders that lack the same row, the second goes on past it', async () => {
  const xml = (number) =>
    readFileSync('samples/orders/with-price.xml', 'utf8')
      .replace('000731', 'TWICE')
      .replace(/(?<=<DocumentIdentifier>)[^<]+/g, number);
  const ids = [];
  for (const number of ['TWICE-1', 'TWICE-2'])
    ids.push((await app.post('/api/orders', xml(number), { 'content-type': 'application/xml' })).body.id);
  const statuses = () => Promise.all(ids.map(async (id) => (await app.get(`/api/orders/${id}`)).body.status));
  await expect.poll(statuses).toEqual(['dead', 'dead']);
  await app.configure({ 'customer-materials': [{ soldTo: '0000010001', customerMaterial: 'TWICE', material: 'P1' }] });
  const ui = await open(`message/${ids[1]}`, { person: 'Operator' });
  await ui.follow('Add this row');
  await ui.see('has been added since');
  await ui.press('Replay');
  await expect.poll(statuses).toEqual(['dead', 'done']);
});

test("the other views open, times are in the reader's zone, and a section's code comes when it is opened", async () => {
  const ui = await open('orders', { timeZone: 'Asia/Kolkata' });
  const [{ receivedAt }] = await app.all('/api/orders');
  await ui.see(new Date(receivedAt).toLocaleString('sv', { timeZone: 'Asia/Kolkata' }));
  const hasEditor = () =>
    ui.page.evaluate(() => performance.getEntriesByType('resource').some(({ name }) => name.includes('/editor-')));
  expect(await hasEditor()).toBe(false);
  const [[run], [conversion]] = [
    await app.all('/api/pricing/runs?businessUnit=coatings'),
    await app.all('/api/recipes/conversions'),
  ];
  const again = (await app.post(`/api/recipes/conversions/${conversion.id}/repeat`)).body;
  const views = {
    prices: 'Vantora Pinturas',
    'price-differences': 'SAP holds every price',
    'quote-admin': 'No quote needs another approver',
    deliveries: '80500001',
    'pricing?businessUnit=coatings': 'first year',
    [`run/${run.id}`]: 'Vantora Pinturas',
    [`changes/${run.id}?with=${run.id}`]: 'Share realised',
    [`conversion/${again.id}?tab=comparison`]: 'Nothing has changed',
    [`conversion/${again.id}?tab=overrides`]: 'The laboratory has replaced',
    [`conversion/${again.id}?tab=warnings`]: 'The recipe has no phase',
    edit: 'Add a line',
  };
  for (const [view, text] of Object.entries(views)) {
    await ui.goto(view);
    await ui.see(text);
    await ui.inspect(`view-${view.replace(/\/[^?]*|\W(?!\w*$)|=.{20,}/g, '-').replace(/\W/g, '-')}`);
  }
  expect(await hasEditor()).toBe(true);
});

test('the API reference tries a call with the signed-in token', async () => {
  const { page } = await open('', { person: 'Approver' });
  await page.getByRole('link', { name: 'API reference' }).click();
  await page.locator('[data-tag=approvals]').click();
  await page.locator('.opblock-summary-control', { hasText: 'The quotes that wait for the caller' }).click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  await expect.poll(() => page.locator('.live-responses-table').textContent()).toContain('Q-1004');
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/reference.png` });
});
