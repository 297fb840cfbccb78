import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';
import { consoleOf } from '../support/browser.ts';
import { event, messagesOf } from '../support/messages.ts';
import { edited, numbered, revised, SAMPLE, UNKNOWN_ROWS } from '../support/orders.ts';

const app = await startApp({ env: { RETRY_MAX_ATTEMPTS: '1' } });
afterAll(() => app.stop());
const messages = messagesOf(app);
const open = await consoleOf(app);
const fault = (body) => app.send('POST', '/local/sandbox/faults', body);
const order = async (xml) => messages.settled((await app.post('/api/orders', xml)).body.id);
// An outbound delivery is created once, and changed any number of times.
const sample = (name) => ({
  ...JSON.parse(
    readFileSync(`samples/events/${name}.json`, 'utf8').replace('OutboundDelivery.Created', 'OutboundDelivery.Changed'),
  ),
  id: crypto.randomUUID(),
});

test('/ leads to the console, where each view of a new installation says that it is empty', async () => {
  const ui = await open('');
  for (const [view, words] of Object.entries({
    overview: 'No sweep has run yet',
    'dead-letters': 'There are no dead letters',
    messages: 'No message matches',
    quotes: 'No quote matches',
    inbox: 'No quote waits',
    sweep: 'No quote would expire',
    orders: 'No order matches',
    deliveries: 'Nothing that was sent matches',
    'why?delivery=1': 'No event of this delivery has reached us',
    batches: 'Nothing has been uploaded yet',
    'table/event-types': 'no rows yet',
    'import/event-types': 'Drop it here',
    'history/event-types': 'never been changed',
    nonsense: 'No such page',
  })) {
    await ui.goto(view);
    await ui.see(words);
    await ui.inspect(`empty-${view.replace(/\W.*/, '')}`);
  }
});

test('the overview shows health, the days, the oldest waiting message and the last sweep', async () => {
  for (const [daysAgo, count] of [
    [6, 3],
    [5, 7],
    [3, 5],
    [2, 9],
    [1, 6],
    [0, 4],
  ]) {
    await app.setClock(new Date(Date.now() - daysAgo * 86_400_000).toISOString());
    const names = Array.from({ length: count }, (_, at) => (at % 3 === 1 ? 'skipped-no-assignment' : 'sent-created'));
    for (const name of names) await messages.outcomeOf(sample(name));
  }
  await Promise.all([order(SAMPLE), order(UNKNOWN_ROWS), app.runTimer('expireQuotes')]);
  const { days } = (await app.get('/api/ops/summary')).body.flows[0];
  expect(days.slice(-3).map(({ done, skipped }) => [done, skipped])).toEqual([
    [6, 3],
    [4, 2],
    [3, 1],
  ]);
  await fault({ peer: 's4', delayMs: 20000, times: 1 });
  const slow = await messages.post(sample('sent-return'));

  const ui = await open('overview');
  await ui.page.getByRole('row', { name: /Order Needs attention 1/ }).waitFor();
  expect(await ui.page.getByRole('img', { name: /Messages by UTC day/ }).getAttribute('aria-label')).toMatch(
    / 9, .* 6, .* 6$/,
  );
  expect(await ui.page.getByRole('link', { name: /second/ }).getAttribute('href')).toBe(`#/message/${slow}`);
  await ui.see('expireQuotes');
  await ui.inspect('overview');
});

test('a missing mapping: one click opens the table with the key filled in, and saving the last row replays', async () => {
  const ui = await open('messages');
  await ui.fill('Delivery or order number', '45001208');
  await ui.press('Search');
  await expect.poll(() => ui.page.getByRole('row').count()).toBe(2);
  await ui.follow('0045001208');
  await ui.see('Grünwald Werk Nord');
  await ui.inspect('message');
  await ui.follow('Add this row');
  expect(await ui.page.getByLabel('External ID').inputValue()).toBe('0300');
  await ui.fill('Customer', '20003');
  await ui.inspect('missing-row');
  await ui.press('Save and add the next');
  for (const [row, button] of [
    [2, 'Save and add the next'],
    [3, 'Save and replay'],
  ]) {
    await ui.see(`Add missing row ${row} of 3`);
    await ui.fill('Material', 'P4');
    await ui.press(button);
  }
  await ui.see('Created as the sales order');
  await ui.goto('orders');
  await ui.page.getByRole('row', { name: /0045001208.*Done 5000002/ }).waitFor();
  await ui.inspect('orders');
});

test('dead letters are grouped by cause, and a group is replayed with live progress', async () => {
  await fault({ peer: 'warehouses/NORTH', status: 503, times: 4, body: 'Down for stocktaking' });
  for (let count = 0; count < 4; count++) await messages.outcomeOf(sample('sent-created'));
  await order(numbered('AGAIN', '0045001209'));
  await order(numbered('AND AGAIN', '0045001209'));
  const ui = await open('dead-letters');
  await ui.see('Down for stocktaking');
  await ui.inspect('dead-letters');
  await ui.press('Replay group');
  await ui.choose('Messages a second', '1');
  await ui.press('Replay');
  await ui.see('Running');
  await expect.poll(() => ui.page.getByRole('row', { name: /Replayed Done/ }).count()).toBe(4);
  expect(await ui.page.getByRole('progressbar').getAttribute('value')).toBe('4');
  await ui.inspect('replay');
});

test('by keyboard alone, a message is discarded and replayed; its markup stays text', async () => {
  const markup = '<img src=x onerror=alert(1)><script>alert(2)</script>';
  await fault({ peer: 'warehouses/NORTH', status: 400, times: 1, body: markup });
  const { id } = await messages.outcomeOf(event('Changed', '80000001', { note: markup }));
  const ui = await open(`message/${id}`, { user: `<b>${markup}` });
  const { keyboard } = ui.page;
  const tabTo = async (words) => {
    for (let tabs = 0; (await ui.page.evaluate(() => document.activeElement.textContent)) !== words; tabs++) {
      expect(tabs).toBeLessThan(40);
      await keyboard.press('Tab');
    }
    await keyboard.press('Enter');
  };
  await ui.see('Correct and replay');
  await tabTo('Discard');
  await ui.page.locator('dialog input:focus').waitFor();
  await keyboard.type(markup);
  await keyboard.press('Enter');
  await ui.see(`By <b>${markup}: ${markup}`);
  expect(await ui.page.locator('pre').textContent()).toContain(markup);
  expect(await ui.page.locator('main img, main script, b').count()).toBe(0);
  await tabTo('Replay');
  await ui.see('Sent to the warehouse');
  const policy = (await app.send('GET', '/api/console/')).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';/);
});

test('a payload in Latin-1 is corrected and replayed with its letters intact, and a duplicate is forced', async () => {
  const xml = edited(numbered('LATIN', '0045001210'), ['UTF-8', 'ISO-8859-1'], ['>P2<', '>UNKNOWN-2<']);
  const ui = await open(`message/${(await order(Buffer.from(xml, 'latin1'))).id}`);
  await ui.press('Correct and replay');
  await ui.fill('Payload', (await ui.page.locator('textarea').inputValue()).replace('UNKNOWN-2', 'P2'));
  await ui.inspect('correction');
  await ui.press('Replay');
  await ui.see('Created as the sales order');
  expect((await app.send('GET', '/local/sandbox/s4/sales-orders')).body.items.at(-1).to_Text[0].LongText).toContain(
    'für Tankzüge',
  );
  expect((await ui.download('Download the original')).bytes).toEqual(Buffer.from(xml, 'latin1'));

  await ui.goto(`message/${(await order(numbered('TWICE', '0045001210'))).id}`);
  await ui.press('Create anyway');
  await ui.fill('Why', 'A second truck');
  await ui.press('Create it');
  await ui.see('Replay, forced');
});

test('the monitoring table, and why a delivery was not sent', async () => {
  const ui = await open('deliveries');
  await ui.page
    .getByRole('row', { name: /80000001 NORTH CREATED/ })
    .first()
    .waitFor();
  await ui.inspect('deliveries');
  const { key } = await messages.outcomeOf(sample('skipped-interface-inactive'));
  await ui.fill('Delivery', key);
  await ui.press('Search');
  await ui.follow('Find out why');
  await ui.see('is not active');
  await ui.fill('Shipping point', '0999');
  await ui.press('Check');
  await ui.see('warehouse-assignments has no row VSTEL, 0999');
  await ui.inspect('why');
  await ui.goto('messages');
  await ui.see('Sent to the warehouse');
  await ui.inspect('messages');
});

test('a view shows that it is loading, then what went wrong, and can try again', async () => {
  const ui = await open('overview');
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  await ui.page.route('**/api/orders?*', (route) => held.then(() => route.abort()), { times: 1 });
  ui.expectRefusal('(404|ERR_FAILED)');
  await ui.goto('orders');
  await ui.see('Loading…');
  release();
  await ui.see('The app did not answer');
  await ui.inspect('error');
  await ui.press('Try again');
  await ui.see('0045001207');
  await ui.goto('message/none');
  await ui.see('There is no message none');
});

test('a list names the rows that could not be read, beside the others', async () => {
  const ui = await open('overview');
  const unreadable = [{ id: 'order-damaged', code: 'RECORD_DAMAGED', message: 'It is not JSON.' }];
  await ui.page.route('**/api/orders?*', async (route) =>
    route.fulfill({ json: { ...(await (await route.fetch()).json()), unreadable } }),
  );
  await ui.goto('orders');
  await ui.see('order-damaged: It is not JSON.');
  await ui.see('0045001207');
  expect(await ui.page.locator('tbody tr').count()).toBeGreaterThan(0);
});

test('what a role may not do is not offered, and signing out ends it', async () => {
  const sections = (ui) => ui.page.getByRole('navigation', { name: 'Sections' }).getByRole('link').allTextContents();
  const approver = await open('dead-letters', { roles: ['quotes.approve'] });
  await approver.see('Not available to you');
  expect(await sections(approver)).toEqual(['My approvals', 'Quotes', 'Prices']);

  const operator = await open('table/warehouses', { roles: ['ops'] });
  await operator.see('NORTH');
  expect(await operator.buttons()).toEqual(['Export to Excel', 'Export as CSV', 'Search']);
  await operator.goto('batches');
  await operator.see('Uploads and activations');
  expect(await operator.page.locator('input[type=file]').count()).toBe(0);
  await operator.press('Sign out');
  await operator.see('between your CRM');
  await operator.inspect('welcome');
});

test("a buyer's change shows its difference, and one button applies it", async () => {
  await order(revised('OrderCreate', 'REVISED', 1, [[1, 100]]));
  const ui = await open(
    `message/${
      (
        await order(
          revised('OrderChange', 'REVISED', 2, [
            [1, 150],
            [2, 20],
          ]),
        )
      ).id
    }`,
  );
  await ui.page.getByRole('row', { name: '1 Quantity 100 150' }).waitFor();
  await ui.inspect('order-change');
  await ui.page.getByRole('button', { name: 'Apply the change' }).click();
  await ui.see('Applied to the sales order');
  const { items } = (await app.send('GET', '/local/sandbox/s4/sales-orders')).body;
  expect(items.at(-1).to_Item.map(({ RequestedQuantity }) => RequestedQuantity)).toEqual(['150', '20']);
});
