import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { consoleOf } from '../support/browser.ts';

const app = await startApp();
afterAll(() => app.stop());
const open = await consoleOf(app);
const csv = (text) => ({ name: 'table.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
const row = (ui, name) => ui.page.getByRole('row', { name });
const sampleQuote = (name) => readFileSync(`samples/quotes/${name}.json`);

test('every table opens, with a form that is made from its definition', async () => {
  const ui = await open('config');
  await ui.see('Warehouse assignments');
  await ui.inspect('config');
  for (const { name, columns, description } of await app.all('/api/config')) {
    await ui.goto(`table/${name}`);
    await ui.see(description);
    await ui.press('Add a row');
    await ui.page.locator('dialog').waitFor();
    expect(await ui.page.locator('dialog :is(input, select)').count()).toBe(columns.length);
    await ui.page.keyboard.press('Escape');
  }
});

test('a row is found, edited, added and removed, and the history says by whom', async () => {
  const ui = await open('table/warehouse-assignments', { user: 'planner@example.com' });
  await ui.see('NORTH');
  await ui.inspect('table');
  await ui.fill('Any column contains', '0010');
  await ui.press('Search');
  await expect.poll(() => ui.page.getByRole('row').count()).toBe(2);
  await ui.press('Edit');
  await ui.choose('Active', 'no');
  await ui.inspect('editor');
  await ui.press('Save');
  await row(ui, /0010.*NORTH No/).waitFor();

  await ui.goto('table/warehouses');
  await ui.press('Add a row');
  ui.expectRefusal(400);
  for (const [label, value] of Object.entries({ ID: 'NORTH', Name: 'West depot', URL: 'http://west.example' }))
    await ui.fill(label, value);
  await ui.press('Save');
  await ui.see('Expected an https URL');
  await ui.fill('URL', 'https://west.example');
  await ui.press('Save');
  await ui.see('exists already');
  await ui.fill('ID', 'WEST');
  await ui.press('Save');
  await row(ui, /West depot/)
    .getByRole('button', { name: 'Remove' })
    .click();
  await ui.press('Remove');
  await row(ui, /West depot/).waitFor({ state: 'detached' });
  await ui.follow('History');
  await row(ui, /planner@example.com Removed WEST/).waitFor();
  await ui.inspect('history');
});

test("an edit does not overwrite someone else's", async () => {
  const ui = await open('table/products?keyStart=P4');
  await ui.press('Edit');
  await app.configure({ products: [{ id: 'P4', name: 'Renamed', productManager: 'pm@example.com' }] });
  await ui.press('Save');
  await ui.see('Someone has changed this row');
  expect(await app.all('/api/config/products?keyStart=P4')).toMatchObject([{ name: 'Renamed' }]);
});

test('an export is changed and imported, after a preview of the difference; a long table is paged', async () => {
  const ui = await open('import/end-use-clusters');
  const exported = await ui.download('Export as CSV');
  expect(exported.name).toBe('end-use-clusters.csv');
  const [header, first] = exported.bytes.toString().split('\r\n');
  const many = Array.from({ length: 70 }, (_, at) => `Use ${100 + at},Specialities`);
  await ui.drop(csv([header, `${first} and more`, ...many.slice(0, 3)].join('\n')));
  await ui.choose('Remove rows that the file lacks', 'yes');
  await ui.press('Preview again');
  await ui.see('Apply 7 changes');
  await ui.inspect('import');
  expect(await app.all('/api/config/end-use-clusters')).toHaveLength(4);
  await ui.choose('Remove rows that the file lacks', 'no');
  await ui.press('Preview again');
  await ui.drop(csv([header, ...many].join('\n')));
  await ui.press('Apply 70 changes');
  await ui.see('Imported: 70 added');
  await ui.see('Undo');
  await ui.follow('Rows');
  await ui.press('Next');
  await ui.see('Use 169');
  expect(await ui.page.getByRole('row').count()).toBe(25);
});

test('a quote shows red and orange findings beside their fields', async () => {
  await app.put(`/api/quotes/${encodeURIComponent('Q%2F7 & co')}`, sampleQuote('faulty'));
  const ui = await open('quotes');
  await ui.fill('Quote ID or customer', 'Q/7 & co');
  await ui.press('Search');
  await ui.follow('Q/7 & co');
  const beside = (field, tone) =>
    ui.page.locator('dt', { hasText: field }).locator(`+ dd .finding.${tone}`).first().textContent();
  expect(await beside('Annual volume', 'bad')).toMatch(/^Error: .*minimum order quantity/);
  expect(await beside('Final consignee', 'warn')).toMatch(/^Warning: .*P4/);
  const { findings } = (await app.post('/api/quotes/validate', sampleQuote('faulty'))).body;
  expect([await ui.page.locator('.finding').count(), await ui.buttons()]).toEqual([
    findings.length,
    ['PDF for the customer', 'Reassign', 'Cancel the quote'],
  ]);
  await ui.inspect('quote-faulty');
});

test("an approver sees why they are needed, and approves from their inbox; the sweep's preview has the quote", async () => {
  await app.put('/api/quotes/Q-2027-0142', sampleQuote('clean'));
  await app.post('/api/quotes/Q-2027-0142/submit');
  const ui = await open('inbox', { user: 'pm.resins@example.com', roles: ['quotes.approve', 'ops'] });
  await ui.see('Q-2027-0142');
  await ui.inspect('inbox');
  await ui.follow('Q-2027-0142');
  await ui.see(/under the reference price; the product manager approves from/);
  await ui.inspect('quote');
  await ui.press('Approve');
  await ui.press('Approve');
  await row(ui, /pm.resins@example.com Approve Approved/).waitFor();
  await ui.goto('quotes');
  await ui.choose('Status', 'approved');
  await ui.press('Search');
  await expect.poll(() => ui.page.getByRole('row').count()).toBe(2);
  await ui.inspect('quotes');
  await ui.follow('Next sweep');
  await ui.fill('Day of the sweep', '2099-01-01');
  await ui.press('Preview');
  await ui.see('Q-2027-0142');
  await ui.inspect('sweep');
});

test('a spreadsheet is checked, uploaded and watched, and its rejected rows are downloaded', async () => {
  const ui = await open('batches');
  ui.expectRefusal(400);
  await ui.drop(csv('Lot,Article\n1,2'));
  await ui.see('A header row must name the columns');
  await ui.drop('samples/batches/untidy.xlsx');
  await ui.fill('Profile', 'lab');
  await ui.press('Check again');
  await ui.see('Expected a number');
  await ui.inspect('batches');
  expect((await app.send('GET', '/local/sandbox/brh/created')).body.items).toEqual([]);
  await app.send('POST', '/local/sandbox/faults', { peer: 'brh', method: 'POST', delayMs: 1500 });
  await ui.press('Upload 6 valid rows');
  await ui.see('Running');
  await ui.see('10 of 10 rows');
  await ui.inspect('upload');
  const { name, bytes } = await ui.download('Download rejected rows');
  expect(name).toMatch(/\.xlsx$/);
  expect((await app.post('/api/batches/uploads?dryRun=true', bytes)).body.counts.total).toBe(5);
});
