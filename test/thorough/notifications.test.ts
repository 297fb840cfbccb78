import { readFileSync } from 'node:fs';
import { HTTP } from 'cloudevents';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { loadSamples } from '../../src/local/samples.ts';
import { listen } from '../../src/local/server.ts';
import { onlyFlows, startApp } from '../support/app.ts';
import { batchFile } from '../support/batches.ts';
import { account, product } from '../support/company.ts';
import { messagesOf } from '../support/messages.ts';
import { numbered } from '../support/orders.ts';
import { startPeers } from '../support/peers.ts';
import { qtsFor } from '../support/qts.ts';
import { quoteFor, running } from '../support/quotes.ts';
import { quotingApp } from '../support/quoting-app.ts';

const peers = await startPeers();
afterAll(() => peers.stop());
const SIGNATURE = 'the-signature-of-the-workflow';
const { storage, app, quotes, newAccount } = await quotingApp({
  ...peers.env,
  ...peers.mailEnv,
  ...onlyFlows('notification', 'delivery', 'order', 'batch'),
  WEBHOOK_SECRET_TEAMS: `${peers.url}/teams?sig=${SIGNATURE}`,
  PUBLIC_URL: 'https://qts.example.com',
  RETRY_BASE_SECONDS: '0.1',
});
const messages = messagesOf(app);
const subscribe = (...rows) => app.post('/api/config/subscriptions?replace=true', rows);
beforeEach(async () => {
  await peers.heal();
  await subscribe({ id: 'nobody', kind: 'email', target: 'nobody@example.com', types: '*', active: false });
});

const PM1 = 'pm1@example.com';
const HOSTILE = '<img src=x onerror=alert(1)> [click](https://evil.example) {{DATE(2027-01-01T00:00:00Z)}}';
const notifications = (status = '') => app.all(`/api/ops/messages?flow=notification${status && `&status=${status}`}`);
const allSent = () =>
  expect
    .poll(async () =>
      (await notifications()).filter(({ nextAttemptAt, status }) => nextAttemptAt || status === 'processing'),
    )
    .toEqual([]);
async function mailsAbout(text) {
  await allSent();
  return (await peers.call('GET', '/mail')).filter(({ subject }) => subject.includes(text));
}
const told = async (text) =>
  (await mailsAbout(text))
    .map(({ to, subject }) => `${to} ${subject.replace(/The quote \S+ for Account \S+ /, '')}`)
    .sort();
const submit = async (id, body) => [await quotes.create(id, body), await quotes.act(id, 'submit')];

describe('personal mail', () => {
  test("an approver gets the prices, the rationale and a link, and users' text stays text", async () => {
    await app.configure({ accounts: [account('HOSTILE', { name: 'Lack & Söhne\r\nBcc: spy@example.com' })] });
    await quotes.activated('earlier', quoteFor('HOSTILE', { price: '10.2' }));
    await submit('ask/1', quoteFor('HOSTILE', { price: '9.5', discountDescription: HOSTILE }));
    const [mail, ...others] = await mailsAbout('ask/1');
    expect([mail.to, others, mail.headers.bcc]).toEqual([[PM1], [], undefined]);
    expect(mail.subject).toBe('The quote ask/1 for Lack & Söhne Bcc: spy@example.com waits for your approval');
    expect(mail.text).toContain('Price: 9.5 EUR\nReference price: 10 EUR\nLast quoted: 10.2 EUR');
    expect(mail.text).toContain(`Rationale: Competition: ${HOSTILE}`);
    expect(mail.html).toContain('href="https://qts.example.com/api/console/#/quote/ask%2F1"');
    expect(mail.html).toContain('&lt;img src=x');
    expect(await mailsAbout('earlier')).toEqual([]);
    const page = await (await fetch(`${peers.url}/mail`, { headers: { accept: 'text/html' } })).text();
    expect([page.includes('ask/1'), page.includes('<img')]).toEqual([true, false]);
    await quotes.act('ask/1', 'recall');
  });

  test("the approver and today's deputy are reminded every two days, and the owner hears the verdict and the end", async () => {
    await app.configure({
      deputies: [{ approver: PM1, from: '2027-02-03', to: '2027-02-04', deputy: 'deputy@example.com' }],
    });
    await submit('slow', running('2027-01-01', '2027-03-10', quoteFor(await newAccount(), { price: '9.5' })));
    const nights = async (...days) => {
      for (const day of days) {
        await allSent();
        await app.setClock(`2027-02-${day}T00:30:00Z`);
        await app.runTimer('expireQuotes');
      }
    };
    await nights('02', '03', '03', '04', '05');
    await quotes.act('slow', 'approve', PM1);
    await quotes.act('slow', 'activate');
    await nights('07', '08', '09');
    expect(await told('slow')).toEqual([
      'deputy@example.com Reminder: waits for your approval',
      `${PM1} Reminder: waits for your approval`,
      `${PM1} Reminder: waits for your approval`,
      `${PM1} waits for your approval`,
      'sales@example.com ends on 2027-03-10',
      'sales@example.com was approved',
    ]);
  });

  test('a sign-in name that is no address is a warning in the history', async () => {
    await app.configure({ products: [product('P3', { productManager: 'CORP\\jdoe' })] });
    await submit('no-address', quoteFor('A1', { product: 'P3', price: '9.5' }));
    await quotes.act('no-address', 'reject', 'CORP\\jdoe', { comment: 'Too low' });
    expect((await quotes.history('no-address')).map(({ warnings }) => warnings)).toEqual([
      [],
      [expect.stringContaining('CORP\\jdoe gets no mail')],
      [],
    ]);
    expect(await mailsAbout('no-address')).toMatchObject([
      { to: ['sales@example.com'], text: expect.stringContaining('Comment: Too low') },
    ]);
  });

  test('a busy mail server is tried again, and a refusal is a dead letter that tells nobody', async () => {
    await subscribe({ id: 'all', kind: 'webhook', target: `${peers.url}/subscribers/dead`, types: 'message.dead' });
    await peers.fault({ peer: 'mail', times: 1, status: 451 });
    await peers.fault({ peer: 'mail', times: 1, status: 550, body: 'No such user' });
    await submit('bounced', quoteFor('A1', { price: '9.5' }));
    await allSent();
    const [dead] = await notifications('dead');
    expect(dead.attempts.map(({ error }) => error.code)).toEqual(['MAIL_UNAVAILABLE', 'MAIL_REFUSED']);
    await app.post(`/api/ops/messages/${dead.id}/replay`);
    expect([(await mailsAbout('bounced')).length, await peers.call('GET', '/subscribers/dead')]).toEqual([1, []]);
  });
});

describe('subscribers', () => {
  test('a webhook gets what the cloudevents and standardwebhooks libraries accept, while another hangs', async () => {
    const receiver = await listen(0);
    onTestFinished(() => receiver.close());
    const got = [];
    receiver.use(async ({ headers, body }) => {
      new Webhook(peers.env.WEBHOOK_SECRET_SANDBOX).verify(body, headers);
      const event = HTTP.toEvent({ headers, body: body.toString() });
      got.push(event.validate() && `${event.type} ${event.id === headers['webhook-id']}`);
      return { status: 204 };
    });
    await peers.fault({ peer: 'subscribers/slow', delayMs: 3000, times: 1 });
    await subscribe(
      { id: 'a-slow', kind: 'webhook', target: `${peers.url}/subscribers/slow`, types: 'quote.submitted' },
      {
        id: 'crm',
        kind: 'webhook',
        target: receiver.url,
        types: 'quote.act*; order.created',
        secretName: 'WEBHOOK_SECRET_SANDBOX',
      },
    );
    await quotes.activated('hooked', quoteFor(await newAccount(), {}));
    await expect.poll(() => got).toEqual(['quote-to-ship.quote.activated.v1 true']);
    await allSent();
  });

  test("Teams gets a card without Markdown, and a refusal does not show the webhook's URL", async () => {
    await subscribe({ id: 'channel', kind: 'teams', types: 'quote.closed', secretName: 'WEBHOOK_SECRET_TEAMS' });
    await quotes.create('carded', quoteFor('A1', {}));
    await quotes.act('carded', 'cancel', undefined, { comment: HOSTILE });
    await allSent();
    const [card] = await peers.call('GET', '/teams');
    expect(new Set(card.body.map(({ type }) => type))).toEqual(new Set(['RichTextBlock']));
    expect(JSON.stringify(card)).toMatch(/carded for Account A1 was cancelled.*\{ \{DATE.*#\/quote\/carded/);

    await peers.fault({ peer: 'teams', status: 401, body: `Bad signature ${SIGNATURE}`, times: 1 });
    const qts = qtsFor(app.url);
    expect(await qts('subscriptions', 'test', 'channel')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/Bad signature \[hidden\].*SUBSCRIBER_UNAUTHORIZED/),
    });
    expect((await qts('subscriptions', 'test', 'channel')).code).toBe(0);
    expect((await qts('events', '--type', 'quote.closed')).stdout).toMatch(/quote.closed.v1 +carded/);
  });

  test('a secret in the table, a bad address and an unknown event are each named', async () => {
    const { body, text } = await subscribe(
      { id: 'x', kind: 'teams', types: '*', target: `https://teams.example/${SIGNATURE}` },
      { id: 'y', kind: 'email', types: '*', target: 'a@example.com, b@example.com' },
    );
    expect([body.errors.length, text.includes(SIGNATURE)]).toEqual([3, false]);
    await subscribe({ id: 'typo', kind: 'email', target: 'a@example.com', types: 'quotes.*' });
    expect((await app.get('/api/ops/diagnostics')).body.checks).toEqual(
      expect.arrayContaining([
        { name: 'subscriptions', status: 'failed', detail: expect.stringContaining('quotes.* (in typo)') },
        expect.objectContaining({ name: 'mail', status: 'ok' }),
      ]),
    );
  });

  test('dead letters of one cause make one mail in 15 minutes, with the count, while a webhook gets each', async () => {
    await subscribe(
      { id: 'operators', kind: 'email', target: 'ops@example.com', types: 'message.dead' },
      { id: 'monitor', kind: 'webhook', target: `${peers.url}/subscribers/monitor`, types: 'message.*' },
    );
    let serial = 0;
    const flood = async (count) => {
      await messages.post(Array.from({ length: count }, () => ({ broken: serial++ })));
      await expect.poll(async () => (await peers.call('GET', '/subscribers/monitor')).length).toBe(serial);
    };
    await flood(20);
    expect(await told('dead letter')).toEqual([
      'ops@example.com 20 dead letters in the flow delivery: EVENT_UNREADABLE',
    ]);
    await flood(3);
    await expect.poll(() => notifications('queued')).toMatchObject([{ detail: expect.stringContaining('15 minutes') }]);
    await app.setClock('2027-02-01T12:20:00Z');
    await app.runTimer('recoverMessages');
    expect((await told('dead letter')).map((mail) => mail.split(' ')[1])).toEqual(['20', '23']);
  });

  test('orders and jobs are told of', async () => {
    await loadSamples('.', app.url, await app.token('samples'));
    await app.configure({ accounts: [account('BUYER', { prsCode: '10001' })] });
    await quotes.activated('for-orders', quoteFor('BUYER', { price: '20' }));
    await subscribe({ id: 'service', kind: 'email', target: 'service@example.com', types: 'order.*, job.finished' });
    await messages.settled(
      (await app.post('/api/orders', numbered('D1', 'PO-77', readFileSync('samples/orders/with-price.xml', 'utf8'))))
        .body.id,
    );
    await messages.settled(
      (await app.post('/api/batches/uploads', batchFile('M', 2), { 'content-type': 'text/csv' })).body.id,
    );
    await expect
      .poll(async () => [...(await told('PO-77')), ...(await told('batch upload'))])
      .toEqual([
        'service@example.com The purchase order PO-77 has another price than its quote',
        'service@example.com The purchase order PO-77 is the sales order 5000001',
        'service@example.com A batch upload is done',
      ]);
  });
});

test.each([
  ['no SMTP_URL', () => ({}), 'warning', /no mail is sent/],
  [
    'a wrong password',
    () => ({ ...peers.mailEnv, SMTP_URL: peers.mailEnv.SMTP_URL.replace('password', 'typo') }),
    'failed',
    /535.*Correct the credentials/,
  ],
  [
    'OAuth',
    () => ({
      ...peers.mailEnv,
      SMTP_URL: peers.mailEnv.SMTP_URL.replace(':sandbox-password', ''),
      SMTP_SERVICE_KEY: peers.env.BRH_SERVICE_KEY,
    }),
    'ok',
    /let us in/,
  ],
])('the doctor on mail with %s', async (_, env, status, detail) => {
  const another = await startApp({ storage, env: { ...onlyFlows(), ...env() } });
  onTestFinished(() => another.stop());
  expect((await another.get('/api/ops/diagnostics')).body.checks).toContainEqual({
    name: 'mail',
    status,
    detail: expect.stringMatching(detail),
  });
});
